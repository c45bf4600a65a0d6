// One run of the table. Its arguments are the family's name, the run as JSON, and an empty folder.
import { basename, join } from 'node:path';
import { optimiseLater } from '../../dist/cli/jobs.js';
import { timedGenerate, writeDescription } from '../measure.mjs';
import { loadFamily } from './families.mjs';
import { resynthesise } from './resynthesise.mjs';
import { shuffle } from './shuffle.mjs';

const preparing = (kind) => (kind === 'copy' ? shuffle : kind && ((file, folder) => resynthesise(file, folder, kind)));

const [family, run, folder] = process.argv.slice(2);
try {
  const { circuit, netlist, settings } = JSON.parse(run);
  writeDescription(folder, circuit, { ...settings, prepare: preparing(netlist) });
  optimiseLater();
  const result = await timedGenerate(folder);
  const figures = (await loadFamily(family)).figures(result, join(folder, 'out'), { netlist, settings });
  console.log(
    JSON.stringify({ figures, seconds: Math.round(result.seconds), megabytes: Math.round(result.megabytes) }),
  );
} catch (error) {
  // The page must not show this machine's folders.
  const cause = error.message.split('\n')[0].replace(/\/[^\s'":]+/g, (path) => basename(path));
  console.log(JSON.stringify({ failure: `failed: ${cause}` }));
}

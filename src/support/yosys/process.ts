import { text } from 'node:stream/consumers';
import { Exit, runYosys } from '@yowasp/yosys';
import type { YosysReply, YosysRequest } from './run.js';

const SCRIPT = 'yosys.script';
const LOG = 'yosys.log';

async function run({ script, files }: YosysRequest): Promise<YosysReply> {
  const given: YosysRequest['files'] = { ...files, [SCRIPT]: script };
  const printed: Uint8Array[] = [];
  const stdout = (bytes: Uint8Array | null): void => {
    if (bytes) printed.push(bytes.slice());
  };
  try {
    const tree = await runYosys(['-q', '-L', LOG, '-s', SCRIPT], given, { stdout, stderr: null });
    const written = Object.entries(tree ?? {}).flatMap(([name, content]) =>
      typeof content === 'string' && name !== LOG && content !== given[name] ? [[name, content]] : [],
    );
    return { written: { ...Object.fromEntries(written), '-': Buffer.concat(printed).toString() } };
  } catch (error) {
    const lines = error instanceof Exit ? `${error.files[LOG]}`.split('\n') : [];
    const at = lines.findLastIndex((line) => line.includes('ERROR:'));
    return { failure: lines[at] ?? `${error}`, lastStep: lines[at - 1] ?? '' };
  }
}

// Node would otherwise wait for the WebAssembly that it is still optimising.
process.stdout.write(JSON.stringify(await run(JSON.parse(await text(process.stdin)))), () => process.exit());

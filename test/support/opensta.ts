import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { linesOf, readIn, run } from './evidence-tools.js';

/** Has OpenSTA time a mapped output folder under one SDC file. Gives its errors and warnings, and the worst slack. */
export function timeOutput(folder, liberty, sdc) {
  const libraries = liberty.map((file, index) => {
    const bytes = readFileSync(file);
    writeFileSync(join(folder, `${index}.lib`), file.endsWith('.gz') ? gunzipSync(bytes) : bytes);
    return `read_liberty ${index}.lib`;
  });
  const script = [
    ...libraries,
    ...linesOf(folder, 'rtl.f').map((file) => `read_verilog ${file}`),
    `link_design ${JSON.parse(readIn(folder, 'report.json')).top}`,
    'puts CONSTRAINTS',
    `read_sdc ${sdc}`,
    'report_checks -digits 4 -path_delay max -format end',
  ];
  writeFileSync(join(folder, 'timing.tcl'), `${script.join('\n')}\n`);
  const [reading, timing] = run(folder, 'sh', '-c', 'sta -no_splash -exit timing.tcl 2>&1').split('CONSTRAINTS');
  const slacks = [...timing.matchAll(/(-?[\d.]+) \((?:MET|VIOLATED)\)/g)].map(([, slack]) => Number(slack));
  return {
    problems: [...(reading.match(/^Error.*/gm) ?? []), ...(timing.match(/^(Error|Warning).*/gm) ?? [])],
    slack: Math.min(...slacks),
  };
}

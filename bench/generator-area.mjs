import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { libertyOf } from './measure.mjs';

/** The area of a method's whole module, stored data included, in the Nangate 45 nm library. Needs Yosys. */
export function generatorArea(folder, { name }) {
  const top = `${name}_bist_generator`;
  const files = readdirSync(join(folder, 'rtl')).filter((file) => file.startsWith(top));
  if (files.length === 0) return { area: 0 };
  writeFileSync(join(folder, 'cells.lib'), gunzipSync(readFileSync(libertyOf('nangate45'))));
  const script = `read_liberty -lib cells.lib; read_verilog ${files.map((file) => `rtl/${file}`).join(' ')}; synth -flatten -top ${top};
    dfflibmap -liberty cells.lib; abc -liberty cells.lib -script +strash;dch;map,-a; opt_clean; stat -liberty cells.lib`;
  const printed = execFileSync('yosys', ['-p', script], { cwd: folder, encoding: 'utf8', maxBuffer: 2 ** 28 });
  return { area: Number(/Chip area for .*: ([\d.]+)/.exec(printed)?.[1] ?? 0) };
}

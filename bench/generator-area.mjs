import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { libertyOf } from './measure.mjs';

/** The area of a method's whole module, stored data included, without the source. */
export const generatorArea = (folder, { name }) => ({ area: moduleArea(folder, `${name}_bist_generator`) });

/** In the Nangate 45 nm library, with the modules whose names start with that of `top`. Needs Yosys. */
export function moduleArea(folder, top) {
  const files = readdirSync(join(folder, 'rtl')).filter((file) => file.startsWith(top));
  if (files.length === 0) return 0;
  writeFileSync(join(folder, 'cells.lib'), gunzipSync(readFileSync(libertyOf('nangate45'))));
  const script = `read_liberty -lib cells.lib; read_verilog ${files.map((file) => `rtl/${file}`).join(' ')}; synth -flatten -top ${top};
    dfflibmap -liberty cells.lib; abc -liberty cells.lib -script +strash;dch;map,-a; opt_clean; stat -liberty cells.lib`;
  const printed = execFileSync('yosys', ['-p', script], { cwd: folder, encoding: 'utf8', maxBuffer: 2 ** 28 });
  return Number(/Chip area for .*: ([\d.]+)/.exec(printed)?.[1] ?? 0);
}

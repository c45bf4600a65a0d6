import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

const GATES = `GATE zero 0 O=CONST0; GATE one 0 O=CONST1; GATE buf 1 O=a; PIN * NONINV 1 999 1 0 1 0
GATE inv 1 O=!a; PIN * INV 1 999 1 0 1 0
${[2, 3, 4].flatMap((size) => ['*', '+'].map((operator) => `GATE n${operator === '*' ? 'and' : 'or'}${size} ${size} O=!(${[...'abcd'].slice(0, size).join(operator)}); PIN * INV 1 999 1 0 1 0`)).join('\n')}
`;

/** Has Yosys's ABC map a .bench netlist to NAND and NOR gates for area and merge equal flip-flops, as SIS did. Gives the new file. */
export function resynthesise(netlist, folder) {
  writeFileSync(join(folder, 'gates.genlib'), GATES);
  const script = `read_library gates.genlib; read_bench "${netlist}"; strash; scleanup -c; dc2; dch; amap; unmap; write_blif design.blif`;
  execFileSync('yosys-abc', ['-q', script], { cwd: folder });
  return join(folder, 'design.blif');
}

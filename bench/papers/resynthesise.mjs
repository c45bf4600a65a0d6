import { execFileSync } from 'node:child_process';
import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const gate = (name, operator, size) =>
  `GATE ${name}${size} ${size} O=!(${[...'abcd'].slice(0, size).join(operator)}); PIN * INV 1 999 1 0 1 0`;
const GATES = `GATE zero 0 O=CONST0; GATE one 0 O=CONST1; GATE buf 1 O=a; PIN * NONINV 1 999 1 0 1 0
GATE inv 1 O=!a; PIN * INV 1 999 1 0 1 0
${[2, 3, 4].flatMap((size) => [gate('nand', '*', size), gate('nor', '+', size)]).join('\n')}
`;

/**
 * Has Yosys's ABC optimise a .bench netlist and map it to NAND and NOR gates for area, as SIS did for the papers. With
 * `isSequential` it first drops the flip-flops that are constant or equal to others after a reset to 0. Gives the new file.
 */
export function resynthesise(netlist, folder, isSequential) {
  writeFileSync(join(folder, 'gates.genlib'), GATES);
  copyFileSync(netlist, join(folder, 'design.bench'));
  const merge = isSequential ? 'init -z; scorr; ' : '';
  const script = `read_library gates.genlib; read_bench design.bench; strash; ${merge}dc2; dch; amap; unmap; write_blif design.blif`;
  execFileSync('yosys-abc', ['-q', script], { cwd: folder });
  return join(folder, 'design.blif');
}

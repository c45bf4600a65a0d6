import { execFileSync } from 'node:child_process';
import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const gate = (name, operator, size) =>
  `GATE ${name}${size} ${size} O=!(${[...'abcd'].slice(0, size).join(operator)}); PIN * INV 1 999 1 0 1 0`;
const GATES = `GATE zero 0 O=CONST0; GATE one 0 O=CONST1; GATE buf 1 O=a; PIN * NONINV 1 999 1 0 1 0
GATE inv 1 O=!a; PIN * INV 1 999 1 0 1 0
${[2, 3, 4].flatMap((size) => [gate('nand', '*', size), gate('nor', '+', size)]).join('\n')}
`;

/** What is done to the flip-flops first. */
const FLIP_FLOP_STEPS = {
  combinational: '',
  // Drops those that nothing observes, and merges those with the same input.
  swept: 'init -z; scleanup -c; ',
  // Also drops those that are constant or equal to others after a reset to 0.
  sequential: 'init -z; scorr; ',
};

/** Has Yosys's ABC optimise a .bench netlist and map it to NAND and NOR gates for area, as SIS did for the papers. */
export function resynthesise(netlist, folder, kind) {
  writeFileSync(join(folder, 'gates.genlib'), GATES);
  copyFileSync(netlist, join(folder, 'design.bench'));
  const script = `read_library gates.genlib; read_bench design.bench; strash; ${FLIP_FLOP_STEPS[kind]}dc2; dch; amap; unmap; write_blif design.blif`;
  execFileSync('yosys-abc', ['-q', script], { cwd: folder });
  return join(folder, 'design.blif');
}

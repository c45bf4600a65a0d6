// Measures the share of `generate` that the proof of normal operation takes.
// docs/results/equivalence.md has the table.
import { writeFileSync } from 'node:fs';
import { loadavg } from 'node:os';
import { dirname, join } from 'node:path';
import { PROOF_STEP } from '../dist/output/equivalence/prove.js';
import { packageFile } from '../dist/support/package-files.js';
import { measure } from './measure.mjs';
import { connectCopies, FORMATS, USUAL_MIX } from './scale-design.mjs';

function writeLargeDesign(_, folder) {
  const file = join(folder, 'chip.bench');
  writeFileSync(file, FORMATS.bench(connectCopies(USUAL_MIX, 100_000)));
  return file;
}

/** By name: a public circuit that gives the library, and what takes the place of its netlist. */
const DESIGNS = {
  packet_filter: ['s27', () => packageFile('configs/packet_filter.v')],
  tt_um_vga_clock: ['sky130hd_spm', (netlist) => join(dirname(netlist), '../tiny-tapeout/tt_um_vga_clock.v.gz')],
  s38417: ['s38417'],
  sky130hd_ibex: ['sky130hd_ibex'],
  '100,000 gates': ['s27', writeLargeDesign],
};

console.log('| design | storage cells | whole run, s | proof, s | share | load |');
for (const [name, [circuit, prepare]] of Object.entries(DESIGNS)) {
  // With no test points the rest of the run is at its shortest.
  const { report, seconds, steps } = measure(circuit, { prepare, effort: 'low', testPoints: { method: 'none' } });
  const { proven, storageCells } = report.equivalence;
  if (!proven) throw new Error(`${name} is not proven`);
  const proof = steps[PROOF_STEP];
  const share = `${((100 * proof) / seconds).toFixed(1)}%`;
  console.log(
    `| ${[name, storageCells, seconds.toFixed(1), proof.toFixed(2), share, loadavg()[0].toFixed(1)].join(' | ')} |`,
  );
}

import { dataFile } from '../support/environment.js';
import { describeEvidence } from '../support/evidence.js';

for (const [name, top] of [
  ['caravel_clocking', 'caravel_clocking'],
  ['latch_mem', 'tt_um_MichaelBell_latch_mem'],
]) {
  describeEvidence(`sky130hd_${name}, a finished layout`, {
    netlist: dataFile(`netlists/sky130hd_${name}.v`),
    top,
    liberty: dataFile('liberty/sky130hd_tt.lib.gz'),
    needs: ['data'],
  });
}

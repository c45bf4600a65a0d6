import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageFile } from '../../src/support/package-files.js';
import { dataFile } from '../support/environment.js';
import { describeEvidence } from '../support/evidence.js';
import { yosys } from '../support/evidence-tools.js';

describeEvidence('nangate45_gcd', {
  netlist: dataFile('netlists/nangate45_gcd.v'),
  top: 'gcd',
  liberty: dataFile('liberty/nangate45_typ.lib.gz'),
  needs: ['data'],
});

describeEvidence('sky130hd_spm, which has an asynchronous reset', {
  netlist: dataFile('netlists/sky130hd_spm.v'),
  top: 'spm',
  liberty: dataFile('liberty/sky130hd_tt.lib.gz'),
  settings: { test: { patterns: 8 } },
  needs: ['data'],
});

const OSU = '/usr/share/qflow/tech/osu018/osu018_stdcells';

/** The example, with a register whose bits are asynchronously set or cleared. */
const MONITOR = `
module monitor (
  input clk, rst_n, clear, learn, valid, input [31:0] address,
  output [15:0] accepted, dropped, output reg [7:0] history
);
  wire accept;
  packet_filter u_filter (.*);
  always @(posedge clk or negedge rst_n)
    if (!rst_n) history <= 8'h0f;
    else if (valid) history <= {history[6:0], accept};
endmodule`;

function mapToOsu(folder) {
  writeFileSync(join(folder, 'monitor.sv'), MONITOR);
  yosys(
    folder,
    `read_verilog -sv monitor.sv "${packageFile('configs/packet_filter.v')}"
    synth -flatten -top monitor; dfflibmap -liberty ${OSU}.lib; abc -liberty ${OSU}.lib; opt_clean -purge
    select -assert-count 8 t:DFFSR
    write_verilog -noattr monitor.v`,
  );
  return join(folder, 'monitor.v');
}

describeEvidence("a design mapped to OSU 0.18, simulated with the vendor's cell models", {
  netlist: mapToOsu,
  top: 'monitor',
  liberty: `${OSU}.lib`,
  vendorModels: [`${OSU}.v`],
  needs: [`${OSU}.lib`, `${OSU}.v`],
});

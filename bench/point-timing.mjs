// Confirms `maxDelayIncrease: 0` with OpenSTA: the emitted design with scan alone, with free points and with timed ones.
// Needs `yosys`, which flattens the output, and `sta`. Arguments choose circuits by name.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { designOf, measure } from './measure.mjs';

/** aes is given a short test, since it needs no point at the usual length. */
const DESIGNS = [
  { circuit: 'nangate45_aes', top: 'aes_cipher_top', patterns: 1000, max: 100, pinLoad: 1.2 },
  { circuit: 'sky130hd_ibex', top: 'ibex_core', patterns: 32000, max: 100, pinLoad: 0.002 },
];
const PERIOD = 100;

/** The longest whole-period path in normal operation. An observation point's port has the load of a flip-flop's pin. */
function criticalPath({ circuit, top, pinLoad }, cwd, { clocks: [clock] }) {
  writeFileSync(join(cwd, 'cells.lib'), gunzipSync(readFileSync(designOf(circuit).liberty[0])));
  const sources = readFileSync(join(cwd, 'rtl.f'), 'utf8').replaceAll('\n', ' ');
  const script = `read_liberty -lib cells.lib; read_verilog ${sources}; hierarchy -top ${top}; flatten; splitnets
    opt_clean -purge; write_verilog -noattr -noexpr -simple-lhs mapped.v`;
  execFileSync('yosys', ['-q', '-p', script], { cwd, stdio: 'pipe' });
  writeFileSync(
    join(cwd, 'run.tcl'),
    `read_liberty cells.lib; read_verilog mapped.v; link_design ${top}
    create_clock -name clk -period ${PERIOD} ${clock}
    set added [get_ports bist_*]
    set_input_delay 0 -clock clk [delete_from_list [delete_from_list [all_inputs] $added] [get_ports ${clock}]]
    set_output_delay 0 -clock clk [delete_from_list [all_outputs] $added]
    foreach port [get_ports -quiet bist_observe*] { set_load ${pinLoad} $port }
    report_checks -path_group clk -digits 4 -format end -group_count 100`,
  );
  const printed = execFileSync('sta', ['-no_splash', '-exit', 'run.tcl'], { cwd, encoding: 'utf8' });
  const paths = [...printed.matchAll(/(\S+) \(MET\)/g)].map(([, slack]) => PERIOD - Number(slack));
  return { sta: Math.max(...paths.filter((delay) => delay < PERIOD / 2)) };
}

const chosen = process.argv.slice(2);
console.log('| circuit | patterns | limit | points | efficiency, % | `withPoints` | `after` | OpenSTA | CPU s |');
console.log(`|${' --- |'.repeat(9)}`);
for (const design of DESIGNS.filter(({ circuit }) => chosen.length === 0 || chosen.includes(circuit))) {
  const { circuit, patterns, max } = design;
  for (const testPoints of [{ method: 'none' }, { max }, { max: 1.5 * max, maxDelayIncrease: 0 }]) {
    const { report, seconds, sta } = measure(
      circuit,
      { test: { patterns }, testPoints, output: { gateLevel: true } },
      (folder, made) => criticalPath(design, folder, made),
    );
    const limit = testPoints.maxDelayIncrease === undefined ? 'none' : '0%';
    const cells = [
      circuit,
      patterns,
      limit,
      report.testPoints.total,
      report.faults.efficiency,
      report.delay.withPoints,
      report.delay.after,
      sta.toFixed(4),
      seconds.toFixed(0),
    ];
    console.log(`| ${cells.join(' | ')} |`);
  }
}

// Runs `generate` on a public circuit in a fresh process on one thread, and measures it.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const self = fileURLToPath(import.meta.url);
export const data = process.env.BISTGEN_DATA ?? join(self, '../../../shared/data');
const LIBRARIES = { nangate45: 'nangate45_typ', sky130hd: 'sky130hd_tt' };

export const libertyOf = (library) => join(data, 'liberty', `${LIBRARIES[library]}.lib.gz`);

/** The `design` section for a circuit such as `c2670`, `b17` or `sky130hd_ibex`. */
export function designOf(circuit) {
  const [library] = circuit.split('_');
  if (library in LIBRARIES) return { netlist: join(data, 'netlists', `${circuit}.v`), liberty: [libertyOf(library)] };
  const pla = join(data, 'pla', `${circuit}.pla`);
  if (existsSync(pla)) return { netlist: pla };
  return { netlist: join(data, { b: 'itc99', c: 'iscas85', s: 'iscas89' }[circuit[0]], `${circuit}.bench`) };
}

/** Writes `bist.yaml`. `settings` are its sections, and `prepare`, which may make another netlist of the circuit's. */
export function writeDescription(folder, circuit, { prepare, ...settings }) {
  const design = { ...designOf(circuit), ...settings.design };
  if (prepare) design.netlist = prepare(design.netlist, folder);
  writeFileSync(join(folder, 'bist.yaml'), JSON.stringify({ ...settings, design }));
}

/** Generates into `out`. Gives the report, this process's CPU seconds in all and by progress step, and its peak megabytes. */
export async function timedGenerate(folder) {
  const { generate } = await import('../dist/index.js');
  const cpuSeconds = () => (process.cpuUsage().user + process.cpuUsage().system) / 1e6;
  const [starts, steps] = [{}, {}];
  const progress = (step) => {
    starts[step] ??= cpuSeconds();
    steps[step] = cpuSeconds() - starts[step];
  };
  const { report } = await generate(join(folder, 'bist.yaml'), { out: join(folder, 'out'), threads: 1, progress });
  return { report, seconds: cpuSeconds(), steps, megabytes: process.resourceUsage().maxRSS / 1024 };
}

/** `timedGenerate` in a process of its own. `inspect` sees the output folder, and adds to the result. */
export function measure(circuit, settings, inspect = () => ({})) {
  const folder = mkdtempSync(join(tmpdir(), 'bistgen-bench-'));
  try {
    writeDescription(folder, circuit, settings);
    const result = JSON.parse(execFileSync(process.execPath, [self, folder], { encoding: 'utf8', maxBuffer: 2 ** 28 }));
    return { ...result, ...inspect(join(folder, 'out'), result.report) };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

if (process.argv[1] === self) console.log(JSON.stringify(await timedGenerate(process.argv[2])));

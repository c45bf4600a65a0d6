import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { harnessText } from '../emit/testbench.js';
import { Random } from '../random.js';
import type { BackEnd, Observation } from './back-end.js';
import { buildCycleModel, type CycleModel, UnsupportedLogic } from './cycle-model.js';

/** Yosys reads the emitted Verilog, and 32 copies of what it makes run from different power-up states. */
export const bundled: BackEnd = async ({ folder, files, plan, stop }) => {
  const { runYosys } = await import('@yowasp/yosys');
  const top = `${plan.top}_harness`;
  const sources = [harnessText(plan), ...files.map((file) => readFileSync(join(folder, file), 'utf8'))];
  const script = `read_verilog all.v; hierarchy -check -top ${top}; proc; tribuf; flatten; opt_clean; tribuf -merge; simplemap; techmap; opt_clean -purge; write_json gates.json`;
  let log = '';
  const record = (bytes: Uint8Array | null): void => {
    log += Buffer.from(bytes ?? []).toString();
  };
  let gates: string;
  try {
    const written = await runYosys(
      ['-q', '-p', script],
      { 'all.v': sources.join('\n') },
      { stdout: record, stderr: record },
    );
    gates = written?.['gates.json'] as string;
  } catch (error) {
    return { failure: `Yosys rejects the Verilog: ${/ERROR:.*/.exec(log)?.[0] ?? error}` };
  }
  try {
    return runSelfTest(buildCycleModel(JSON.parse(gates).modules[top]), stop.cycles);
  } catch (error) {
    if (error instanceof UnsupportedLogic) return { failure: error.message };
    throw error;
  }
};

function runSelfTest({ settle, clock, words, ports }: CycleModel, cycles: number): Observation {
  const random = new Random(1);
  for (let slot = 1; slot < words.length; slot++) words[slot] = random.word();
  const [[noise], [start], [reset], [done]] = [ports.noise, ports.start, ports.rst_n, ports.done];
  for (let cycle = -3; cycle < cycles; cycle++) {
    words[reset] = cycle < -1 ? 0 : -1;
    words[start] = cycle < 0 ? 0 : -1;
    words[noise] = random.word();
    settle();
    if (words[done] !== 0) return { failure: 'bist_done rose early' };
    clock();
  }
  settle();
  const digits = (name: string): string =>
    ports[name]
      .map((slot) => (words[slot] === 0 ? '0' : words[slot] === -1 ? '1' : 'x'))
      .reverse()
      .join('');
  const bits = digits('signature');
  return {
    signature: bits.includes('x') ? 'x' : BigInt(`0b${bits}`).toString(16),
    done: digits('done') === '1',
    pass: digits('pass') === '1',
  };
}

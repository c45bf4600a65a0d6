import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { harnessText } from '../emit/testbench.js';
import { Random } from '../random.js';
import { YosysError } from '../yosys/run.js';
import type { Job, Observation } from './back-end.js';
import { buildCycleModel, type CycleModel } from './cycle-model.js';
import { UnsupportedLogic } from './gate-list.js';
import { readGates } from './read-gates.js';

/** The emitted Verilog is read as gates, and 32 copies of those run from different power-up states. */
export async function bundled({ folder, files, plan, stop }: Job, mostForYosys?: number): Promise<Observation> {
  const sources = [harnessText(plan), ...files.map((file) => readFileSync(join(folder, file), 'utf8'))];
  try {
    return runSelfTest(buildCycleModel(readGates(`${plan.top}_harness`, sources, mostForYosys)), stop.cycles);
  } catch (error) {
    if (error instanceof YosysError) return { failure: `Yosys rejects the Verilog: ${error.message}` };
    if (error instanceof UnsupportedLogic) return { failure: error.message };
    throw error;
  }
}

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

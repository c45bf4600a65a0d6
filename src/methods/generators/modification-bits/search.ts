import type { CubeStock } from '../search/cube-stock.js';
import { addUnknown, LinearSystem } from '../search/linear-system.js';
import type { Steering } from '../search/steering.js';
import type { InputCube, Workbench } from '../search/workbench.js';
import { flipsOf, type Modification } from './modification.js';

/** The faults with the most care bits are aimed at, each with a few cubes. The others mostly fall by the way. */
const AIMED_FAULTS = 24;
/** A cube is not tried with fewer unknowns than its care bits less this: it would fit too seldom. */
const MOST_SHORTAGE = 18;
/** A bit may take this many loads for each stage to reach every input. */
const PATIENCE = 4;

interface Window extends Pick<Modification, 'interval' | 'stages'> {
  /** The loads before the next bit. */
  readonly wait: number;
  readonly mostLoads: number;
}

/** The fewest further bits that make one of the cubes appear within `mostLoads`, and the loads up to that pattern. */
export function fewestBits(
  bench: Pick<Workbench, 'inputs' | 'random'>,
  steering: Pick<Steering, 'loads' | 'forms'>,
  cubes: readonly InputCube[],
  { wait, interval, stages, mostLoads }: Window,
): { bits: string; loads: number } | undefined {
  const careBits = Math.max(...cubes.map(({ length }) => length));
  for (let capacity = 32 * Math.ceil((careBits + 2) / 32) - 1; ; capacity = 2 * capacity + 1) {
    const system = new LinearSystem(capacity);
    const { words } = system;
    const forms = new Int32Array(bench.inputs * words);
    let state = steering.forms(words);
    for (let load = 0, count = 0; count < capacity; load++) {
      if (load >= mostLoads || count > PATIENCE * steering.loads.machine.width) return undefined;
      if (load >= wait && (load - wait) % interval === 0) {
        for (const stage of stages) addUnknown(state, words, stage, count);
        count++;
      }
      state = steering.loads.fill(state, forms);
      if (!cubes.some((cube) => cube.length <= count + MOST_SHORTAGE && system.embed(cube, forms))) continue;
      const solution = system.solve(bench.random);
      return {
        bits: Array.from({ length: count }, (_, bit) => (solution >> BigInt(bit)) & 1n).join(''),
        loads: load + 1,
      };
    }
  }
}

/** Novak and Nosek's modification step, repeated. Each takes whichever of many cubes the fewest bits can reach. */
export function addBits(bench: Workbench, steering: Steering, start: Modification, stock: CubeStock): Modification {
  const { firstLoad, interval, stages } = start;
  let { bits } = start;
  const total = steering.left.faults.length;
  while (!steering.isDone && steering.load < bench.problem.patterns) {
    const faults = stock.hardestFirst(steering.left.faults, AIMED_FAULTS);
    bench.context.progress?.('Solving modification bits', total - faults.length, total);
    const aimed = faults.slice(0, AIMED_FAULTS);
    const step = fewestBits(
      bench,
      steering,
      aimed.flatMap((fault) => stock.cubes(fault)),
      {
        wait: firstLoad + bits.length * interval - steering.load,
        interval,
        stages,
        mostLoads: bench.problem.patterns - steering.load,
      },
    );
    if (!step) {
      steering.left = bench.list(faults.slice(AIMED_FAULTS));
      continue;
    }
    bits += step.bits;
    steering.advance(step.loads, flipsOf({ ...start, bits }));
  }
  return { ...start, bits };
}

import type { CubeStock } from '../search/cube-stock.js';
import { addUnknown, LinearSystem } from '../search/linear-system.js';
import type { Steering } from '../search/steering.js';
import type { InputCube, Workbench } from '../search/workbench.js';
import { flipsOf, type Modification } from './modification.js';

/** The faults with the most care bits are aimed at, each with a few cubes. */
const AIMED_FAULTS = 24;
/** A cube is not tried with fewer unknowns than its care bits less this: it would fit too seldom. */
const MOST_SHORTAGE = 18;
/** A bit may take this many loads for each stage to reach every input. */
const PATIENCE = 4;

export interface Window extends Pick<Modification, 'interval' | 'stages'> {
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
): Step | undefined {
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

/** The bits for the next step, and the loads up to the pattern that they aim at. */
export type Step = { readonly bits: string; readonly loads: number };

/** How the next step is chosen. It aims at so many of the faults that are left, which come hardest first. */
export interface StepRule {
  readonly aimed: number;
  choose(
    bench: Workbench,
    steering: Steering,
    faults: readonly number[],
    stock: CubeStock,
    window: Window,
  ): Step | undefined;
}

/** Takes whichever of many cubes the fewest bits can reach. The other faults mostly fall by the way. */
export const NEAREST: StepRule = {
  aimed: AIMED_FAULTS,
  choose: (bench, steering, faults, stock, window) =>
    fewestBits(
      bench,
      steering,
      faults.slice(0, AIMED_FAULTS).flatMap((fault) => stock.cubes(fault)),
      window,
    ),
};

/** Novak and Nosek's modification step, repeated. */
export function addBits(
  bench: Workbench,
  steering: Steering,
  start: Modification,
  stock: CubeStock,
  rule: StepRule,
): Modification {
  const { firstLoad, interval, stages } = start;
  let { bits } = start;
  const total = steering.left.faults.length;
  while (!steering.isDone && steering.load < bench.problem.patterns) {
    const faults = stock.hardestFirst(steering.left.faults, rule.aimed);
    bench.context.progress?.('Solving modification bits', total - faults.length, total);
    const step = rule.choose(bench, steering, faults, stock, {
      wait: firstLoad + bits.length * interval - steering.load,
      interval,
      stages,
      mostLoads: bench.problem.patterns - steering.load,
    });
    if (!step) {
      steering.left = bench.list(faults.slice(rule.aimed));
      continue;
    }
    bits += step.bits;
    steering.advance(step.loads, flipsOf({ ...start, bits }));
  }
  return { ...start, bits };
}

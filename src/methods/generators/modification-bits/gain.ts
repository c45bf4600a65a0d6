import { firstOne, keepWhere, type Plane, planeOf, splitPlanes } from '../../../engines/engine/planes.js';
import type { Steering } from '../search/steering.js';
import type { InputCube } from '../search/workbench.js';
import { flipsOf } from './modification.js';
import { fewestBits, type Step, type StepRule, type Window } from './search.js';

/** As in the paper's experiments. */
const AIMED_CUBES = 3;

/**
 * The log2 of the paper's gain, which is -log2(1 - 2^-patterns) for each cube that a sequence of so many patterns meets.
 * The gain itself would be too small for a number.
 */
export function logGain(cubes: number, patterns: number): number {
  const chance = 2 ** -Math.min(patterns, 60);
  return Math.log2((cubes * -Math.log1p(-chance)) / Math.LN2 / chance) - patterns;
}

/** By input: the patterns of a step. */
function patternsOf(steering: Steering, inputs: number, step: Step, { wait, interval, stages }: Window): Plane[] {
  const { loads } = steering;
  const flips = flipsOf({ firstLoad: wait, interval, stages: [...stages], bits: step.bits });
  const state = steering.forms(1).reduceRight((bits, bit) => (bits << 1n) | BigInt(bit), 0n);
  const words = (step.loads + 31) >> 5;
  const planes = new Int32Array(inputs * words);
  loads.fill(loads.machine.slice(loads.states(state ^ (flips.get(0) ?? 0n), 32 * words, flips), words), planes);
  return splitPlanes(planes, words);
}

/** The paper's rule: it solves for each of the largest cubes on its own, and takes the bits with the most gain. */
export const BY_GAIN: StepRule = {
  aimed: AIMED_CUBES,
  choose(bench, steering, faults, stock, window) {
    const cubes = faults.map((fault) => stock.known(fault)[0]);
    const ranked = cubes.slice(0, AIMED_CUBES).flatMap((aim) => {
      const step = fewestBits(bench, steering, [aim], window);
      if (!step) return [];
      const patterns = patternsOf(steering, bench.inputs, step, window);
      const all = planeOf(step.loads, () => true);
      const isMet = (cube: InputCube): boolean => {
        const matches = all.slice();
        for (const literal of cube) keepWhere(matches, patterns[literal >> 1], literal & 1);
        return firstOne(matches) >= 0;
      };
      return [{ step, gain: logGain(cubes.filter(isMet).length, Math.max(1, step.bits.length * window.interval)) }];
    });
    return ranked.sort((a, b) => b.gain - a.gain)[0]?.step;
  },
};

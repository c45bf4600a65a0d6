import type { Checkpoint, RegisterPlan, ResetStep } from '../../../design/plan/plan.js';
import { hexOf } from '../../../support/bits.js';
import { add, Field, X } from './field.js';
import type { CellPosition, ScanLayout } from './layout.js';

/** The clocks rest for a cycle before a pulse, during it, and for one after it. */
const RESTING_CYCLES = 3;

/** A cell whose output is stuck, which spoils all that is shifted through it. */
export interface StuckCell extends CellPosition {
  readonly value: number;
}

/** One fill for each step, and one more to unload the last. */
export function resetTestCycles(steps: readonly ResetStep[], shiftCycles: number): number {
  return shiftCycles + steps.length * (RESTING_CYCLES + shiftCycles);
}

/** The level that enters the chains while a step's response leaves them. */
export const fillAfter = (steps: readonly ResetStep[], step: number): number => (steps[step + 1] ?? steps[step]).fill;

/** The patterns' checkpoints, with the cycles that the reset test takes and what it leaves in the signature register. */
export function afterResetTest(
  checkpoints: readonly Checkpoint[],
  steps: readonly ResetStep[],
  compactor: RegisterPlan,
  { shiftCycles, warmUp = 0 }: ScanLayout,
  stuck?: StuckCell,
): Checkpoint[] {
  if (steps.length === 0) return [...checkpoints];
  const field = new Field(compactor.polynomial);
  const [left, oneUnload] = [resetSignature(steps, compactor, shiftCycles, stuck), field.power(X, shiftCycles)];
  return checkpoints.map(({ patterns, cycles, signature }) => {
    const carried = field.multiply(left, field.power(oneUnload, Math.max(0, patterns - warmUp)));
    return {
      patterns,
      cycles: cycles + resetTestCycles(steps, shiftCycles),
      signature: hexOf(add(Number.parseInt(signature, 16), carried), field.width),
    };
  });
}

function resetSignature(
  steps: readonly ResetStep[],
  compactor: RegisterPlan,
  shiftCycles: number,
  stuck?: StuckCell,
): number {
  const field = new Field(compactor.polynomial);
  const inputs = compactor.taps.map((stages) => stages.reduce((sum, stage) => add(sum, 2 ** stage), 0));
  let signature = 0;
  steps.forEach(({ fill, forced }, step) => {
    const bitAt = (chain: number, depth: number): number => {
      const isBroken = chain === stuck?.chain;
      if (isBroken && depth <= stuck.depth) return stuck.value;
      if (depth < 0) return fillAfter(steps, step);
      return forced[chain][depth] === '-' ? (isBroken ? stuck.value : fill) : Number(forced[chain][depth]);
    };
    for (let shift = 0; shift < shiftCycles; shift++) {
      signature = field.multiply(signature, X);
      for (const [chain, { length }] of forced.entries())
        if (bitAt(chain, length - 1 - shift)) signature = add(signature, inputs[chain]);
    }
  });
  return signature;
}

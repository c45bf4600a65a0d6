import type { Plan } from '../../design/plan/plan.js';
import { BLOCK_PATTERNS, listedPatterns, planeBit } from '../../engines/engine/pattern-source.js';
import { Playback, type TestModel } from '../../planning/grading/playback.js';
import { render } from '../../support/render.js';
import { quote } from './stil.js';

/** STIL that applies patterns of the model's circuit to the emitted chip, through its external scan ports. */
export function scanStilText(plan: Plan, model: TestModel, patterns: readonly Uint8Array[]): string {
  const { chainLengths } = model.layout;
  const { shiftCycles } = plan;
  const inputAt = chainLengths.map((): (number | undefined)[] => []);
  for (const [input, { chain, depth }] of model.cells.entries()) inputAt[chain][depth] = input;
  const byShift = (bit: (shift: number) => string | number): string =>
    Array.from({ length: shiftCycles }, (_, shift) => bit(shift)).join('');
  const loads = patterns.map((pattern) =>
    inputAt.map((inputs) => byShift((shift) => pattern[inputs[shiftCycles - 1 - shift] ?? -1] ?? 0)),
  );
  const unloads = new Playback(model, plan).withResponses(
    (respond) => {
      let held: Int32Array[][] = [];
      return patterns.map((_, index) => {
        if (index % BLOCK_PATTERNS === 0) {
          const response = respond(index / BLOCK_PATTERNS);
          held = chainLengths.map((length, chain) =>
            Array.from({ length }, (_, shift) => response({ chain, depth: length - 1 - shift })),
          );
        }
        return held.map((planes) =>
          byShift((shift) => (planes[shift] ? 'LH'[planeBit(planes[shift], 0, index % BLOCK_PATTERNS)] : 'X')),
        );
      });
    },
    model.circuit,
    listedPatterns(patterns),
  );
  const steps = Array.from({ length: patterns.length + 1 }, (_, index) => ({
    chains: chainLengths.map((_, chain) => ({
      load: loads[index]?.[chain] ?? '0'.repeat(shiftCycles),
      unload: unloads[index - 1]?.[chain] ?? 'X'.repeat(shiftCycles),
    })),
    captures: new Array(index === patterns.length ? 0 : Math.min(2, plan.captureCycles)).fill(0),
  }));
  return render('hand-off/scan-patterns.stil', { top: plan.top, clock: quote(plan.clocks[0]), chainLengths, steps });
}

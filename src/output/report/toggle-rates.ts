import { percent } from '../../design/faults/counts.js';
import { BLOCK_PATTERNS, BLOCK_WORDS } from '../../engines/engine/pattern-source.js';
import { Playback, type Registers, type TestModel } from '../../planning/grading/playback.js';

/** The share of the scan cells, in %, that change at a clock edge. */
export interface ToggleRates {
  readonly shift: number;
  readonly capture: number;
}

/** Exact means over the first block of patterns. Under launch on capture, a capture counts what both edges leave changed. */
export function toggleRates(model: TestModel, registers: Registers): ToggleRates {
  const { chainLengths, shiftCycles } = model.layout;
  const lanes = Math.min(BLOCK_PATTERNS, registers.patterns);
  const playback = new Playback(model, registers);
  const differing = (a: Int32Array, b: Int32Array): number => {
    let count = 0;
    for (let word = 0; 32 * word < lanes; word++) {
      const mask = lanes - 32 * word >= 32 ? -1 : 2 ** (lanes - 32 * word) - 1;
      for (let bits = (a[word] ^ b[word]) & mask; bits !== 0; bits &= bits - 1) count++;
    }
    return count;
  };
  const cells = chainLengths.flatMap((_, chain) =>
    Array.from({ length: shiftCycles }, (_, depth) => ({ chain, depth })),
  );
  const load = playback.loaderFor(cells);
  const [loaded, next] = [0, 1].map((firstLoad) => {
    const planes = new Int32Array(cells.length * BLOCK_WORDS);
    load(firstLoad, planes);
    return (chain: number, depth: number): Int32Array => planes.subarray((chain * shiftCycles + depth) * BLOCK_WORDS);
  });
  return playback.withResponses((respond) => {
    const held = respond(0);
    let [shift, capture] = [0, 0];
    for (const [chain, length] of chainLengths.entries()) {
      // The stream that passes through the chain: the next load, and ahead of it the response.
      const response = Array.from({ length }, (_, depth) => held({ chain, depth }));
      const stream = [...Array.from({ length: shiftCycles }, (_, depth) => next(chain, depth)), ...response];
      for (let at = 0; at + 1 < stream.length; at++) {
        const cellsPassed = Math.min(length - 1, at) - Math.max(0, at + 1 - shiftCycles) + 1;
        shift += cellsPassed * differing(stream[at], stream[at + 1]);
      }
      for (const [depth, plane] of response.entries()) capture += differing(plane, loaded(chain, depth));
    }
    const chances = lanes * chainLengths.reduce((sum, length) => sum + length, 0);
    return { shift: percent(shift, chances * shiftCycles), capture: percent(capture, chances) };
  });
}

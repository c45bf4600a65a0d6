import type { Source } from '../../../design/plan/source.js';
import type { CellPosition } from './layout.js';

const TERMS = 3;

/**
 * One load of the chains as a list of sums over GF(2), for many copies of the source at once. A stage that only takes
 * its neighbour's value costs nothing here, so a sparse register needs about one sum for each shift and each cell.
 */
export class LoadProgram {
  /** For each sum its target, which is a slot or the complement of a cell's number, and the slots of its terms. */
  private readonly sums: Int32Array;
  /** By stage: the slot that holds it after the load. Before the load, stage n is in slot n. */
  private readonly lastSlots: readonly number[];
  private readonly slotCount: number;
  private slots = new Int32Array(0);

  /** `feeders` has the stages whose sum each stage takes at a clock, and `cellsByShift` the cells whose bits enter. */
  constructor(
    feeders: readonly (readonly number[])[],
    taps: Source['taps'],
    cells: readonly CellPosition[],
    cellsByShift: readonly (readonly number[])[],
  ) {
    const [zero, partial] = [feeders.length, feeders.length + 1];
    const sums: number[] = [];
    const free: number[] = [];
    let slotCount = partial + 1;
    let state = feeders.map((_, stage) => stage);
    const addSum = (target: number, stages: readonly number[]): number => {
      const terms = stages.map((stage) => state[stage]);
      while (terms.length > TERMS) sums.push(partial, ...terms.splice(0, TERMS, partial));
      sums.push(target, terms[0] ?? zero, terms[1] ?? zero, terms[2] ?? zero);
      return target;
    };
    for (const entering of cellsByShift) {
      for (const cell of entering) addSum(~cell, taps[cells[cell].chain]);
      const next = feeders.map((from) =>
        from.length === 1 ? state[from[0]] : addSum(free.pop() ?? slotCount++, from),
      );
      const inUse = new Set(next);
      free.push(...new Set(state.filter((slot) => !inUse.has(slot))));
      state = next;
    }
    this.sums = Int32Array.from(sums);
    this.lastSlots = state;
    this.slotCount = slotCount;
  }

  /** From a sliced state, writes a run of words for each cell. `after`, which may be `start`, gets the next state. */
  run(start: Int32Array, planes: Int32Array, after: Int32Array): void {
    const { sums, lastSlots } = this;
    const run = start.length / lastSlots.length;
    if (this.slots.length !== this.slotCount * run) this.slots = new Int32Array(this.slotCount * run);
    const { slots } = this;
    slots.set(start);
    for (let at = 0; at < sums.length; at += 1 + TERMS) {
      const target = sums[at] < 0 ? planes : slots;
      const to = (sums[at] < 0 ? ~sums[at] : sums[at]) * run;
      const a = sums[at + 1] * run;
      const b = sums[at + 2] * run;
      const c = sums[at + 3] * run;
      for (let word = 0; word < run; word++) target[to + word] = slots[a + word] ^ slots[b + word] ^ slots[c + word];
    }
    for (let stage = 0; stage < lastSlots.length; stage++) {
      for (let word = 0; word < run; word++) after[stage * run + word] = slots[lastSlots[stage] * run + word];
    }
  }
}

import type { Circuit } from '../../../design/netlist/circuit.js';
import { BLOCK_WORDS, blockCount, type PatternSource, type Planes } from '../../../engines/engine/pattern-source.js';
import { randomPatterns } from '../../../engines/engine/random-patterns.js';
import { sharedInts } from '../../../support/parallel/shared-arrays.js';
import { controls, hasCell, type Point } from '../point.js';
import { fillPhases } from '../point-patterns.js';

/** Points by their place in the plan. A gap keeps a removed point's scan cell, so the others keep their patterns. */
export type Slots = readonly (Point | undefined)[];

export const pointsIn = (slots: Slots): Point[] => slots.filter((point) => point !== undefined);

const MOST_CACHED_WORDS = 2 ** 26;

/** A stimulus as plain data, for other threads. */
export interface SharedStimulus {
  readonly id: number;
  readonly count: number;
  readonly cells: number;
  readonly seed: number;
  readonly blocks: Int32Array;
}

let sharedSoFar = 0;
/** One stimulus at a time lies in shared memory. Fresh memory would pile up, since workers seldom collect garbage. */
let room: { readonly words: Int32Array; readonly holder: Stimulus } | undefined;

/** Leaves that memory to the collector. */
export function dropSharedStimulus(): void {
  room = undefined;
}

/** The hardware's patterns for one number of added scan cells and one seed, for any points and any part of the circuit. */
export class Stimulus {
  readonly count: number;
  private readonly blocks: Planes[] = [];
  private uncached?: Planes;
  private readonly spare: PatternSource[] = [];
  private shared?: SharedStimulus;

  /** `source` gives the circuit's inputs, and then the cells. */
  constructor(
    private readonly circuit: Circuit,
    private readonly source: PatternSource,
    readonly cells: number,
    readonly seed: number,
    readonly start?: bigint,
  ) {
    this.count = source.count;
  }

  static from(circuit: Circuit, { count, cells, seed, blocks }: SharedStimulus): Stimulus {
    const words = blocks.length / blockCount(count);
    const blockAt = (block: number): Planes => blocks.subarray(block * words, (block + 1) * words);
    const stimulus = new Stimulus(circuit, { count, fill: (block, planes) => planes.set(blockAt(block)) }, cells, seed);
    for (let block = 0; block < blockCount(count); block++) stimulus.blocks.push(blockAt(block));
    return stimulus;
  }

  /** Whether the whole test is small enough to keep. */
  get canBeShared(): boolean {
    return blockCount(this.count) * this.signals * BLOCK_WORDS <= MOST_CACHED_WORDS;
  }

  share(): SharedStimulus {
    if (this.shared) return this.shared;
    const { count, cells, seed } = this;
    const words = this.signals * BLOCK_WORDS;
    const needed = blockCount(count) * words;
    room?.holder.forget();
    room = {
      words: room && room.words.length >= needed ? room.words : sharedInts(needed + (needed >> 4)),
      holder: this,
    };
    const blocks = room.words.subarray(0, needed);
    for (let block = 0; block < blockCount(count); block++) {
      const planes = blocks.subarray(block * words, (block + 1) * words);
      if (this.blocks[block]) planes.set(this.blocks[block]);
      else this.source.fill(block, planes);
      this.blocks[block] = planes;
    }
    this.shared = { id: sharedSoFar++, count, cells, seed, blocks };
    return this.shared;
  }

  /** For the circuit that `insertPoints` makes. Cells beyond the hardware's get stand-in patterns. */
  patterns(slots: Slots, within?: Uint8Array): PatternSource {
    const { inputs } = this.circuit;
    const wanted: (number | Point)[] = [];
    for (let input = 0; input < inputs.length; input++) if (!within || within[inputs[input]]) wanted.push(input);
    let cell = inputs.length;
    for (const point of slots) {
      if (point && controls(point) && !point.driver && (!within || within[point.node]))
        wanted.push(hasCell(point) ? cell : point);
      if (!point || hasCell(point)) cell++;
    }
    const loaded = this.signals;
    // Neighbouring planes are copied in one go, which is many times faster.
    const runs: { readonly from: number | Point; readonly plane: number; length: number }[] = [];
    wanted.forEach((from, plane) => {
      if (typeof from === 'number' && from < loaded && wanted[plane - 1] === from - 1) runs[runs.length - 1].length++;
      else runs.push({ from, plane, length: 1 });
    });
    const fill = (block: number, planes: Planes): void => {
      const all = this.block(block);
      for (const { from, plane, length } of runs) {
        if (typeof from !== 'number') fillPhases(from, this.count, block, planes, plane);
        else if (from >= loaded) this.spareCell(from - loaded).fill(block, planes.subarray(plane * BLOCK_WORDS));
        else planes.set(all.subarray(from * BLOCK_WORDS, (from + length) * BLOCK_WORDS), plane * BLOCK_WORDS);
      }
    };
    return { count: this.count, fill };
  }

  private forget(): void {
    this.blocks.length = 0;
    this.shared = undefined;
  }

  private get signals(): number {
    return this.circuit.inputs.length + this.cells;
  }

  private spareCell(index: number): PatternSource {
    this.spare[index] ??= randomPatterns(1, this.count, this.seed + index);
    return this.spare[index];
  }

  private block(block: number): Planes {
    if (this.blocks[block]) return this.blocks[block];
    const { signals } = this;
    const isKept = block * signals * BLOCK_WORDS < MOST_CACHED_WORDS;
    const planes = (!isKept && this.uncached) || new Int32Array(signals * BLOCK_WORDS);
    this.source.fill(block, planes);
    if (isKept) this.blocks[block] = planes;
    else this.uncached = planes;
    return planes;
  }
}

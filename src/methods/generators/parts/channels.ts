import type { Source } from '../../../design/plan/source.js';
import { BLOCK_WORDS, type Planes } from '../../../engines/engine/pattern-source.js';
import { Random } from '../../../support/random.js';
import type { CellPosition } from '../registers/layout.js';
import { cellLoader } from '../registers/scan-patterns.js';

/** Each a set of the source's stages, whose sum is a stream of random bits. */
export type Channels = readonly (readonly number[])[];

/** `perChain` channels for each chain, of which the first is the chain's own. */
export function channelsFor({ taps, width }: Source, perChain: number): Channels {
  const random = new Random(width);
  // Sets with the same spacing would be copies of each other, a few clocks apart.
  const shapeOf = (stages: readonly number[]): string => stages.map((stage) => stage - stages[0]).join();
  const shapes = new Set(taps.map(shapeOf));
  let refusals = 0;
  const another = (): number[] => {
    for (;;) {
      const size = Math.min(width, 3 + (refusals >> 6));
      const stages = [...new Set(Array.from({ length: size }, () => random.below(width)))].sort((a, b) => a - b);
      if (size === width || (stages.length >= 3 && shapes.size < shapes.add(shapeOf(stages)).size)) return stages;
      refusals++;
    }
  };
  return taps.flatMap((own) => [own, ...Array.from({ length: perChain - 1 }, another)]);
}

export const channelText = (stages: readonly number[], register = 'stage_i'): string =>
  stages.map((stage) => `${register}[${stage}]`).join(' ^ ');

/** What some channels carry at each shift of a block of loads. */
export class ChannelBits {
  readonly planes: Planes;
  private readonly fill: (firstLoad: number, planes: Planes) => void;

  /** Only the first `shifts` of each load are kept. */
  constructor(
    source: Source,
    channels: Channels,
    shiftCycles: number,
    private readonly shifts = shiftCycles,
  ) {
    const cells = channels.flatMap((_, chain) =>
      Array.from({ length: shifts }, (_, shift) => ({ chain, depth: shiftCycles - 1 - shift })),
    );
    this.fill = cellLoader({ ...source, taps: channels }, shiftCycles, cells);
    this.planes = new Int32Array(cells.length * BLOCK_WORDS);
  }

  load(firstLoad: number): Planes {
    this.fill(firstLoad, this.planes);
    return this.planes;
  }

  /** Where a plane begins in `planes`. */
  at(channel: number, shift: number): number {
    return (channel * this.shifts + shift) * BLOCK_WORDS;
  }
}

/** Copies each cell's plane out of `streams`, which has one for each shift of each chain in turn. */
export function pickCells(streams: Planes, shiftCycles: number, cells: readonly CellPosition[], planes: Planes): void {
  for (let index = 0; index < cells.length; index++) {
    const from = ((cells[index].chain + 1) * shiftCycles - 1 - cells[index].depth) * BLOCK_WORDS;
    for (let word = 0; word < BLOCK_WORDS; word++) planes[index * BLOCK_WORDS + word] = streams[from + word];
  }
}

/** The lanes from `first` up to `end`, within one word of a block. */
export function laneMask(word: number, first: number, end: number): number {
  const from = (lane: number): number => (lane <= 32 * word ? -1 : lane >= 32 * word + 32 ? 0 : -1 << (lane & 31));
  return from(first) & ~from(end);
}

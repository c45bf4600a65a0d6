import { z } from 'zod';
import type { Source } from '../../../design/plan/source.js';
import { BLOCK_PATTERNS, BLOCK_WORDS, type Planes } from '../../../engines/engine/pattern-source.js';
import { transpose } from '../../../support/bits.js';
import { natural } from '../../../support/schemas.js';
import type { Generator, Loader } from '../method.js';
import { ChannelBits, type Channels, channelsFor } from '../parts/channels.js';
import { storageKey } from '../parts/memory.js';
import { counterWidth } from '../registers/counters.js';
import type { CellPosition } from '../registers/layout.js';

export const vectorsSchema = z.object({
  storage: storageKey,
  /** Scan vectors that any chain may get, each with a bit for every depth that feeds the design. */
  vectors: z.array(z.string().regex(/^[01]+$/)).min(1),
  /** Random tests draw from the first so many vectors. */
  drawn: z.int().min(1),
  randomTests: natural,
  /** The stored tests, which follow the random ones. Each names a vector for every chain. */
  tests: z.array(z.array(natural)),
  /** The solutions on the way that no other beats: their bits, and the testable faults that they miss. */
  curve: z.array(z.object({ bits: natural, missed: natural })),
});
export type Vectors = z.output<typeof vectorsSchema>;

/** Of the patterns, this share is kept for stored tests, and at most so many. */
const STORED_SHARE = 1 / 4;
const MOST_STORED = 4000;

export const randomTestsOf = (patterns: number): number =>
  patterns - Math.min(MOST_STORED, Math.floor(patterns * STORED_SHARE));

export function storedBits({ vectors, tests }: Pick<Vectors, 'vectors' | 'tests'>): number {
  return vectors.length * vectors[0].length + tests.length * (tests[0]?.length ?? 0) * counterWidth(vectors.length);
}

/** For each chain, the bits of a random address, lowest first. They are read as a load begins. */
export const addressChannels = (source: Source, drawn: number): Channels => channelsFor(source, counterWidth(drawn));

/** A random address past the last vector wraps round, so the first vectors may come twice as often. */
export const drawsOf = (vector: number, drawn: number): number => (vector + drawn < 2 ** counterWidth(drawn) ? 2 : 1);

function wordOf(bits: string, first: number): number {
  let word = 0;
  for (let at = first; at < Math.min(bits.length, first + 32); at++) if (bits[at] === '1') word |= 1 << at;
  return word;
}

/** Turns a vector for each chain and lane into the cells' planes. Cells deeper than the vectors are long get 0. */
export function vectorFiller(
  vectors: readonly string[],
  chains: number,
  cells: readonly CellPosition[],
): (picks: Int32Array, planes: Planes) => void {
  const { length } = vectors[0];
  const parts = Array.from({ length: Math.ceil(length / 32) }, (_, part) =>
    Int32Array.from(vectors, (bits) => wordOf(bits, 32 * part)),
  );
  const cellsAt = Array.from({ length: chains * parts.length }, (): number[] => []);
  for (const [index, { chain, depth }] of cells.entries())
    if (depth < length) cellsAt[chain * parts.length + (depth >> 5)].push(index);
  const square = new Int32Array(32);
  return (picks, planes) => {
    planes.fill(0, 0, cells.length * BLOCK_WORDS);
    cellsAt.forEach((own, at) => {
      const [first, words] = [Math.floor(at / parts.length) * BLOCK_PATTERNS, parts[at % parts.length]];
      for (let word = 0; word < BLOCK_WORDS && own.length > 0; word++) {
        for (let lane = 0; lane < 32; lane++) square[lane] = words[picks[first + 32 * word + lane]];
        transpose(square);
        for (const cell of own) planes[cell * BLOCK_WORDS + word] = square[cells[cell].depth & 31];
      }
    });
  };
}

/** Gives the vector that each chain draws in each lane of a block of random tests. The array is used again. */
export function vectorDrawer(source: Source, drawn: number, shiftCycles: number): (firstLoad: number) => Int32Array {
  const [chains, addressBits] = [source.taps.length, counterWidth(drawn)];
  const random = new ChannelBits(source, addressChannels(source, drawn), shiftCycles, 1);
  const picks = new Int32Array(chains * BLOCK_PATTERNS);
  const square = new Int32Array(32);
  return (firstLoad) => {
    const bits = random.load(firstLoad);
    for (let chain = 0; chain < chains; chain++) {
      for (let word = 0; word < BLOCK_WORDS; word++) {
        square.fill(0);
        for (let bit = 0; bit < addressBits; bit++)
          square[bit] = bits[(chain * addressBits + bit) * BLOCK_WORDS + word];
        transpose(square);
        for (let lane = 0; lane < 32; lane++)
          picks[chain * BLOCK_PATTERNS + 32 * word + lane] = square[lane] < drawn ? square[lane] : square[lane] - drawn;
      }
    }
    return picks;
  };
}

export function vectorsLoader(
  { source, data }: Generator<Vectors>,
  shiftCycles: number,
  cells: readonly CellPosition[],
): Loader {
  const { vectors, drawn, randomTests, tests } = data;
  const draw = vectorDrawer(source, drawn, shiftCycles);
  const fill = vectorFiller(vectors, source.taps.length, cells);
  return (firstLoad, planes) => {
    const picks = draw(firstLoad);
    for (let lane = Math.max(0, randomTests - firstLoad); lane < BLOCK_PATTERNS && tests.length > 0; lane++) {
      for (const [chain, vector] of tests[Math.min(tests.length - 1, firstLoad + lane - randomTests)].entries())
        picks[chain * BLOCK_PATTERNS + lane] = vector;
    }
    fill(picks, planes);
  };
}

import { z } from 'zod';
import { BLOCK_PATTERNS, BLOCK_WORDS, type Planes } from '../../../engines/engine/pattern-source.js';
import { cached } from '../../../support/collections.js';
import { natural } from '../../../support/schemas.js';
import type { Generator, Loader } from '../method.js';
import { ChannelBits, channelsFor, laneMask, pickCells } from '../parts/channels.js';
import type { CellPosition } from '../registers/layout.js';

/**
 * The probabilities of one virtual chain in one phase: `16 * strength + ups`. The state is the last two bits, numbered
 * `2 * newer + older`. In state s the next bit is bit s of `ups` with probability 1/2, 3/4 or 7/8, by the strength.
 */
export type Setting = number;

/** In this phase, the chain's bits are inverted at the shifts whose bits under `mask` equal `value`. */
const term = z.object({ phase: natural, chain: natural, mask: natural, value: natural });
export type Term = z.output<typeof term>;

export const markovSchema = z.object({
  /** A phase lasts for 2^phaseBits patterns, and a virtual chain for 2^segmentBits shifts. */
  phaseBits: natural.max(31),
  segmentBits: natural.max(31),
  /** By phase, by chain and by virtual chain. */
  settings: z.array(z.array(z.array(natural.max(47)))).min(1),
  terms: z.array(term),
});
export type Markov = z.output<typeof markovSchema>;

export const RANDOM_BITS = 3;

/** By state: the chance that the next bit is 1. */
export function chancesOf(setting: Setting): number[] {
  const lean = [0.5, 0.75, 0.875][setting >> 4];
  return [0, 1, 2, 3].map((state) => ((setting >> state) & 1 ? lean : 1 - lean));
}

/** How often the source is in each state, in the long run. */
export function stationary([p02, p12, p23, p33]: readonly number[]): number[] {
  const shares = [(1 - p12) / p02, 1, 1, p23 / (1 - p33)];
  const total = shares.reduce((sum, share) => sum + share);
  return shares.map((share) => share / total);
}

export function inversionsOf(terms: readonly Term[], shiftCycles: number): Uint8Array {
  return Uint8Array.from({ length: shiftCycles }, (_, shift) =>
    Number(terms.some(({ mask, value }) => (shift & mask) === value)),
  );
}

/** The sources of all chains. Each load begins in state 0. */
export class Sources {
  private readonly streams: Planes;
  private readonly inversions = new Map<string, Uint8Array>();

  constructor(
    private readonly data: Markov,
    private readonly shiftCycles: number,
  ) {
    this.streams = new Int32Array(data.settings[0].length * shiftCycles * BLOCK_WORDS);
  }

  /** `random` has three channels for each chain. `ends` has, for each phase, the lane at which it is over. */
  run(random: Planes, ends: readonly number[]): Planes {
    const { data, shiftCycles, streams } = this;
    const perChannel = shiftCycles * BLOCK_WORDS;
    data.settings.forEach((chains, phase) => {
      const [first, end] = [Math.max(0, ends[phase - 1] ?? 0), Math.min(BLOCK_PATTERNS, ends[phase])];
      for (const [chain, settings] of first < end ? chains.entries() : []) {
        const own = (): Term[] => data.terms.filter((one) => one.phase === phase && one.chain === chain);
        const inverted = cached(this.inversions, `${phase} ${chain}`, () => inversionsOf(own(), shiftCycles));
        for (let word = first >> 5; 32 * word < end; word++) {
          const lanes = laneMask(word, first, end);
          for (let shift = 0, newer = 0, older = 0; shift < shiftCycles; shift++) {
            const setting = settings[shift >> data.segmentBits];
            const from = RANDOM_BITS * chain * perChannel + shift * BLOCK_WORDS + word;
            let bit = random[from];
            if (setting >= 16) {
              const afterZero = (older & -((setting >> 1) & 1)) | (~older & -(setting & 1));
              const afterOne = (older & -((setting >> 3) & 1)) | (~older & -((setting >> 2) & 1));
              const forced = random[from + perChannel] | (setting >= 32 ? random[from + 2 * perChannel] : 0);
              bit = (forced & ((newer & afterOne) | (~newer & afterZero))) | (~forced & bit);
            }
            older = newer;
            newer = bit;
            const to = chain * perChannel + shift * BLOCK_WORDS + word;
            streams[to] = (streams[to] & ~lanes) | ((bit ^ -inverted[shift]) & lanes);
          }
        }
      }
    });
    return streams;
  }
}

/** The first load of a phase. The pattern counter lags a load behind. */
export const phaseStart = (phase: number, phaseBits: number): number => (phase === 0 ? 0 : phase * 2 ** phaseBits + 1);

export function markovLoader(
  { source, data }: Generator<Markov>,
  shiftCycles: number,
  cells: readonly CellPosition[],
): Loader {
  const random = new ChannelBits(source, channelsFor(source, RANDOM_BITS), shiftCycles);
  const sources = new Sources(data, shiftCycles);
  const ends = data.settings.map((_, phase) =>
    phase + 1 < data.settings.length ? phaseStart(phase + 1, data.phaseBits) : Infinity,
  );
  return (firstLoad, planes) => {
    if (cells.length === 0) return;
    pickCells(
      sources.run(
        random.load(firstLoad),
        ends.map((end) => end - firstLoad),
      ),
      shiftCycles,
      cells,
      planes,
    );
  };
}

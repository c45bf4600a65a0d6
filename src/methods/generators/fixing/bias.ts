import { BLOCK_WORDS, type Planes } from '../../../engines/engine/pattern-source.js';
import type { Random } from '../../../support/random.js';
import { counterWidth } from '../registers/counters.js';
import { bit } from '../registers/network.js';
import type { Distribution } from '../search/hard-faults.js';
import type { InputCube } from '../search/workbench.js';
import type { Fix, FixModel } from './fixes.js';

/** A few bits of the pattern counter. Each of their values has a set of forced bits, most of them empty. */
export interface Bank {
  readonly firstBit: number;
  readonly bits: number;
  readonly firstSet: number;
  /** By value: the share of the patterns in which the bits have it. */
  readonly shares: readonly number[];
}

/** These have four sets that exclude one another, each with a decoder. The others have two, with none. */
const WIDE_BANKS = 2;
/** A top bit that is 1 more often than this counts as even. */
const NEARLY_EVEN = 0.4;

/** By bank, from the lowest bits up. An uneven top bit is worth a bank: it keeps a set active longer at no cost. */
function bankShares(patterns: number): number[][] {
  const width = counterWidth(patterns);
  const topShare = Math.max(0, 1 - 2 ** (width - 1) / patterns);
  const banks: number[][] = [];
  for (let left = topShare < NEARLY_EVEN ? width - 1 : width, bits = 0; left > 0; left -= bits) {
    bits = Math.min(left, banks.length < WIDE_BANKS ? 2 : 1);
    banks.push(new Array(2 ** bits).fill(2 ** -bits));
  }
  return topShare < NEARLY_EVEN ? [...banks, [1 - topShare, topShare]] : banks;
}

/** Added to a set's score for each bit that it forces against a cube. Each bit in the cube's favour adds 1. */
export const CLASH = 1024;
const GAINS = Float64Array.from({ length: CLASH }, (_, agreeing) => 2 ** Math.min(agreeing, 200));
/** How much likelier a cube is while a set with this score is active. Never quite 0, so that it can be divided out. */
export const gainOf = (score: number): number => (score < CLASH ? GAINS[score] : 2 ** -12);

/**
 * Forced bits that the pattern counter alone switches. Banks are independent, and a literal is forced by one bank only,
 * so a cube's probability is a product with a factor for each bank.
 */
export class Bias implements Distribution {
  readonly banks: Bank[] = [];
  readonly bankOf: Bank[] = [];
  /** By literal, `2 * input + value`: the sets that force it. */
  readonly setsOf: number[][];

  constructor(
    inputs: number,
    patterns: number,
    private readonly random: Random,
  ) {
    let firstBit = 0;
    for (const shares of bankShares(patterns)) {
      const bits = Math.log2(shares.length);
      const bank = { firstBit, bits, firstSet: this.bankOf.length, shares };
      this.banks.push(bank);
      for (let value = 0; value < 2 ** bits; value++) this.bankOf.push(bank);
      firstBit += bits;
    }
    this.setsOf = Array.from({ length: 2 * inputs }, () => []);
  }

  /** By set: the literals that it forces. */
  get sets(): number[][] {
    const sets = this.bankOf.map((): number[] => []);
    for (const [literal, forcers] of this.setsOf.entries()) for (const set of forcers) sets[set].push(literal);
    return sets;
  }

  scores(cube: InputCube): Int32Array {
    const scores = new Int32Array(this.bankOf.length);
    for (const literal of cube) {
      for (const set of this.setsOf[literal]) scores[set]++;
      for (const set of this.setsOf[literal ^ 1]) scores[set] += CLASH;
    }
    return scores;
  }

  chance(cube: InputCube): number {
    const scores = this.scores(cube);
    return this.banks.reduce((chance, bank) => chance * bankFactor(bank, scores, 0), 2 ** -Math.min(cube.length, 600));
  }

  shape(block: Planes): Planes {
    const active = new Int32Array(this.bankOf.length).fill(-1);
    for (let word = 0; word < BLOCK_WORDS; word++, active.fill(-1)) {
      for (const { bits, firstSet, shares } of this.banks) {
        for (let index = 0; index < bits; index++) {
          const lanes = shares[0] === shares[1] ? this.random.word() : -Number(this.random.fraction() < shares[1]);
          for (let value = 0; value < 2 ** bits; value++)
            active[firstSet + value] &= (value >> index) & 1 ? lanes : ~lanes;
        }
      }
      for (let literal = 0; literal < this.setsOf.length; literal++) {
        const at = (literal >> 1) * BLOCK_WORDS + word;
        for (const set of this.setsOf[literal])
          block[at] = literal & 1 ? block[at] | active[set] : block[at] & ~active[set];
      }
    }
    return block;
  }

  /** What is forced when one set is picked at random, and the other banks help the cube all they can. */
  favoured(cube: InputCube): InputCube {
    const { sets, random } = this;
    const scores = this.scores(cube);
    const used = [...sets.keys()].filter((set) => sets[set].length > 0);
    const picked = used[random.below(used.length)];
    const helping = used.filter((set) => scores[set] > 0 && scores[set] < CLASH).sort((a, b) => scores[a] - scores[b]);
    const chosen = new Map([...helping, ...(used.length > 0 ? [picked] : [])].map((set) => [this.bankOf[set], set]));
    const literals = new Set([...chosen.values()].flatMap((set) => sets[set]));
    return [...literals].filter((literal) => literal & 1 || !literals.has(literal + 1));
  }

  layer(model: FixModel): Fix[] {
    return this.sets.flatMap((forces, set) => {
      const { firstBit, bits, firstSet } = this.bankOf[set];
      const term = Array.from({ length: bits }, (_, index) =>
        bit('pattern', firstBit + index, ((set - firstSet) >> index) & 1),
      );
      return forces.length > 0 ? [model.fix([term], forces)] : [];
    });
  }
}

/** The mean gain of a bank's sets, whose scores stand from `scores[offset + firstSet]` on. */
export function bankFactor({ firstSet, shares }: Bank, scores: Int32Array, offset: number): number {
  let sum = 0;
  for (let value = 0; value < shares.length; value++) sum += shares[value] * gainOf(scores[offset + firstSet + value]);
  return sum;
}

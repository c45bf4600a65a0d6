import { countOnes, isSet } from '../../../engines/engine/planes.js';
import { lowestBit } from '../../../support/bits.js';
import type { Random } from '../../../support/random.js';
import { addImage, addWords } from '../sources/machine.js';
import type { InputCube } from './workbench.js';

/** An affine form over GF(2) takes this many words. Its bit 0 is the constant, and bit n + 1 goes with unknown n. */
const formWords = (unknowns: number): number => (unknowns >> 5) + 1;

/** Equations over GF(2), kept in echelon form as they come. */
export class LinearSystem {
  /** The independent equations so far. Setting it lower takes the later ones back. */
  rank = 0;
  readonly words: number;
  private readonly rows: Int32Array;
  private readonly pivots: Int32Array;
  /** What is left of each byte of a form once the first `tabled` equations are taken out. */
  private table?: Int32Array;
  private tabled = 0;

  constructor(readonly unknowns: number) {
    this.words = formWords(unknowns);
    this.rows = new Int32Array((unknowns + 1) * this.words);
    this.pivots = new Int32Array(unknowns + 1);
  }

  /** Runs a job that tries many equations on top of the present ones, which a table then takes out all at once. */
  withTable<Result>(job: () => Result): Result {
    const { words, rank } = this;
    this.table ??= new Int32Array(1024 * words * words);
    const { table } = this;
    for (let bit = 0; bit < 32 * words; bit++) {
      const first = 256 * (bit >> 3) * words;
      const size = (1 << (bit & 7)) * words;
      table.fill(0, first + size, first + size + words);
      table[first + size + (bit >> 5)] = 1 << (bit & 31);
      this.reduce(table, first + size, 0, rank);
      for (let at = words; at < size; at += words)
        for (let word = 0; word < words; word++)
          table[first + size + at + word] = table[first + at + word] ^ table[first + size + word];
    }
    this.tabled = rank;
    const result = job();
    this.tabled = 0;
    return result;
  }

  /** Takes the pivots of some rows out of the form at `forms[at]`. */
  private reduce(forms: Int32Array, at: number, from: number, to: number): void {
    const { rows, pivots, words } = this;
    for (let row = from; row < to; row++) {
      if ((forms[at + (pivots[row] >> 5)] >>> (pivots[row] & 31)) & 1) addWords(forms, at, rows, row * words, words);
    }
  }

  /** Demands that the form at `forms[from]` has this value. Gives false, and changes nothing, if it cannot. */
  require(forms: Int32Array, from: number, value: number): boolean {
    const { rows, pivots, words, rank, tabled, table } = this;
    const at = rank * words;
    for (let word = 0; word < words; word++) rows[at + word] = tabled > 0 ? 0 : forms[from + word];
    if (table && tabled > 0)
      for (let word = 0; word < words; word++)
        addImage(rows, at, table, 1024 * word * words, forms[from + word], words);
    rows[at] ^= value;
    this.reduce(rows, at, tabled, rank);
    for (let word = 0; word < words; word++) {
      const bits = word === 0 ? rows[at] & ~1 : rows[at + word];
      if (bits === 0) continue;
      pivots[this.rank++] = 32 * word + lowestBit(bits);
      return true;
    }
    return rows[at] === 0;
  }

  /** Demands all of a cube, within `mostRank`, or none of it. `forms` has a form for each input, from `first` on. */
  embed(cube: InputCube, forms: Int32Array, first = 0, mostRank = this.unknowns): boolean {
    const { rank, words } = this;
    if (words === 1) return this.embedInWord(cube, forms, first, mostRank);
    for (const literal of cube) {
      if (this.require(forms, first + (literal >> 1) * words, literal & 1) && this.rank <= mostRank) continue;
      this.rank = rank;
      return false;
    }
    return true;
  }

  /** The same for forms of one word, with no branch in the inner loop. */
  private embedInWord(cube: InputCube, forms: Int32Array, first: number, mostRank: number): boolean {
    const { rows, pivots } = this;
    let { rank } = this;
    for (let at = 0; at < cube.length; at++) {
      let form = forms[first + (cube[at] >> 1)] ^ (cube[at] & 1);
      for (let row = 0; row < rank; row++) form ^= rows[row] & -((form >>> pivots[row]) & 1);
      if (form === 0) continue;
      if (form === 1 || rank >= mostRank) return false;
      rows[rank] = form;
      pivots[rank++] = lowestBit(form & ~1);
    }
    this.rank = rank;
    return true;
  }

  /** A solution in which bit n is unknown n. Those that the equations leave open are random. */
  solve(random: Random): bigint {
    const { rows, pivots, words } = this;
    const values = Int32Array.from({ length: words }, (_, word) => random.word() | Number(word === 0));
    for (let row = this.rank - 1; row >= 0; row--) {
      const isWrong = countOnes(rows.subarray(row * words, (row + 1) * words), values) & 1;
      values[pivots[row] >> 5] ^= isWrong << (pivots[row] & 31);
    }
    let solution = 0n;
    for (let bit = this.unknowns; bit > 0; bit--) solution = (solution << 1n) | (isSet(values, bit) ? 1n : 0n);
    return solution;
  }
}

/** A known state, sliced as forms of `words` words that have only a constant. */
export function constantForms(state: bigint, width: number, words: number): Int32Array {
  const forms = new Int32Array(width * words);
  for (let stage = 0; stage < width; stage++) forms[stage * words] = Number((state >> BigInt(stage)) & 1n);
  return forms;
}

export function addUnknown(forms: Int32Array, words: number, stage: number, unknown: number): void {
  forms[stage * words + ((unknown + 1) >> 5)] ^= 1 << ((unknown + 1) & 31);
}

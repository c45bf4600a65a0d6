import { cached } from '../../../support/collections.js';
import { IntList } from '../../../support/int-list.js';

/** A scan vector, with a bit for each depth. */
export type Packed = Int32Array;

export const bitAt = (vector: Packed, depth: number): number => (vector[depth >> 5] >>> depth) & 1;

/** The distinct demands of cubes on one chain, packed like the vectors so that one comparison checks 32 bits. */
export class Pieces {
  /** By piece: its bits, each as `2 * depth + value`. */
  readonly bits: (readonly number[])[] = [];
  readonly words: number;
  private readonly numbers = new Map<string, number>();
  /** By piece and word: the depths that it sets, and then their values. */
  private readonly packed = new IntList();

  constructor(private readonly length: number) {
    this.words = Math.ceil(length / 32);
  }

  get count(): number {
    return this.bits.length;
  }

  /** The bits must be sorted. A new piece gets the next number. */
  numberOf(bits: readonly number[]): number {
    return cached(this.numbers, bits.join(), () => {
      const first = this.packed.length;
      for (let at = 0; at < 2 * this.words; at++) this.packed.push(0);
      for (const bit of bits) {
        this.packed.items[first + 2 * (bit >> 6)] |= 1 << (bit >> 1);
        this.packed.items[first + 2 * (bit >> 6) + 1] |= (bit & 1) << (bit >> 1);
      }
      return this.bits.push(bits) - 1;
    });
  }

  holds(vector: Packed, piece: number): boolean {
    const { items } = this.packed;
    for (let word = 0, at = 2 * this.words * piece; word < this.words; word++, at += 2)
      if ((vector[word] ^ items[at + 1]) & items[at]) return false;
    return true;
  }

  /** A vector with each piece that agrees with those before it, and otherwise the bits of `rest`. */
  merged(order: Iterable<number>, rest: Packed): Packed {
    const { words } = this;
    const { items } = this.packed;
    const [made, taken] = [rest.slice(), new Int32Array(words)];
    for (const piece of order) {
      const first = 2 * words * piece;
      let clash = 0;
      for (let word = 0, at = first; word < words; word++, at += 2)
        clash |= (made[word] ^ items[at + 1]) & items[at] & taken[word];
      for (let word = 0, at = first; word < words && !clash; word++, at += 2) {
        made[word] = (made[word] & ~items[at]) | items[at + 1];
        taken[word] |= items[at];
      }
    }
    return made;
  }

  /** By depth: the gains of the pieces that flipping this bit would win, less those that it would lose. */
  rises(vector: Packed, wanted: Int32Array, gains: Float64Array): Float64Array {
    const { words } = this;
    const { items } = this.packed;
    const rises = new Float64Array(this.length);
    for (let index = 0; index < wanted.length; index++) {
      const piece = wanted[index];
      let wrong = 0;
      let depth = 0;
      for (let word = 0, at = 2 * words * piece; word < words; word++, at += 2) {
        const differing = (vector[word] ^ items[at + 1]) & items[at];
        if (differing === 0) continue;
        wrong += differing & (differing - 1) ? 2 : 1;
        depth = 32 * word + 31 - Math.clz32(differing);
      }
      if (wrong === 1) rises[depth] += gains[piece];
      else if (wrong === 0) for (const bit of this.bits[piece]) rises[bit >> 1] -= gains[piece];
    }
    return rises;
  }
}

import { transpose } from '../../../support/bits.js';
import { lowBits, onesOf, unit } from './polynomial.js';
import { type Register, stepOf } from './source.js';

export function toWords(vector: bigint, words: number): Int32Array {
  return Int32Array.from({ length: words }, (_, word) => Number(lowBits(32, vector >> BigInt(32 * word))));
}

function fromWords(words: Int32Array): bigint {
  return words.reduceRight((vector, word) => (vector << 32n) | BigInt(word >>> 0), 0n);
}

export function addWords(target: Int32Array, to: number, source: Int32Array, from: number, count: number): void {
  for (let word = 0; word < count; word++) target[to + word] ^= source[from + word];
}

/** Adds what a linear map makes of one word. From `first` on, `table` has its `words` words for each byte and value. */
export function addImage(
  target: Int32Array,
  to: number,
  table: Int32Array,
  first: number,
  value: number,
  words: number,
): void {
  const a = first + (value & 255) * words;
  const b = first + (256 + ((value >>> 8) & 255)) * words;
  const c = first + (512 + ((value >>> 16) & 255)) * words;
  const d = first + (768 + (value >>> 24)) * words;
  for (let word = 0; word < words; word++)
    target[to + word] ^= table[a + word] ^ table[b + word] ^ table[c + word] ^ table[d + word];
}

/**
 * A register that is clocked `shiftCycles` times for each load. A packed state is `words` words. Sliced states are
 * many at once: each stage has a run of words, with one bit for each copy.
 */
export class Machine {
  readonly width: number;
  readonly words: number;
  /** By stage: the stages whose sum it takes at a clock. */
  readonly feeders: number[][];
  /** A short load mostly moves a wide shift register's bits up by so many stages. Otherwise it is 0. */
  private readonly slide: number;
  /** By byte of a packed state and its value: what that becomes after one load, apart from the slide. */
  private readonly afterLoad: Int32Array;
  /** The words of a state for which that is anything. */
  private readonly feeding: number[];

  constructor(register: Register, shiftCycles: number) {
    const { width } = register;
    const words = (width + 31) >> 5;
    const step = stepOf(register);
    [this.width, this.words] = [width, words];
    this.feeders = Array.from({ length: width }, () => []);
    this.afterLoad = new Int32Array(4 * words * 256 * words);
    const images = this.feeders.map((_, stage) => {
      let state = step(unit(stage));
      for (const reader of onesOf(state)) this.feeders[reader].push(stage);
      for (let shift = 1; shift < shiftCycles; shift++) state = step(state);
      return state;
    });
    const [lowest] = onesOf(images[0]);
    this.slide = words > 1 && lowest < 32 && images[0] === unit(lowest) ? lowest : 0;
    const feeding = new Set<number>();
    for (const [stage, whole] of images.entries()) {
      const rest = this.slide > 0 ? whole ^ unit(stage + this.slide) : whole;
      const image = toWords(rest, words);
      if (image.some((word) => word !== 0)) feeding.add(stage >> 5);
      for (let byte = 0; byte < 256; byte++) {
        if ((byte >> (stage & 7)) & 1) addWords(this.afterLoad, ((stage >> 3) * 256 + byte) * words, image, 0, words);
      }
    }
    this.feeding = [...feeding];
  }

  /** Adds, to the packed state after the one at `at`, what one load makes of that one. */
  advance(states: Int32Array, at: number): void {
    const { words, afterLoad, slide } = this;
    for (let word = 0, carry = 0; slide > 0 && word < words; word++) {
      states[at + words + word] ^= (states[at + word] << slide) | carry;
      carry = states[at + word] >>> (32 - slide);
    }
    for (const word of this.feeding)
      addImage(states, at + words, afterLoad, 1024 * word * words, states[at + word], words);
  }

  /** Fills in all the packed states after the first, which are zero until then. */
  advanceAll(states: Int32Array): Int32Array {
    const { words, afterLoad } = this;
    if (words > 1) for (let at = 0; at + words < states.length; at += words) this.advance(states, at);
    // Searches for a seed spend their time here, on registers of one word.
    else
      for (let at = 1, state = states[0]; at < states.length; at++) {
        state =
          afterLoad[state & 255] ^
          afterLoad[256 + ((state >>> 8) & 255)] ^
          afterLoad[512 + ((state >>> 16) & 255)] ^
          afterLoad[768 + (state >>> 24)];
        states[at] = state;
      }
    return states;
  }

  stateAt(states: Int32Array, index: number): bigint {
    return fromWords(states.subarray(index * this.words, (index + 1) * this.words));
  }

  /** Turns `32 * run` packed states into sliced ones. */
  slice(states: Int32Array, run: number): Int32Array {
    const { words } = this;
    const sliced = new Int32Array(32 * words * run);
    const square = new Int32Array(32);
    for (let group = 0; group < run; group++) {
      for (let word = 0; word < words; word++) {
        for (let lane = 0; lane < 32; lane++) square[lane] = states[(32 * group + lane) * words + word];
        transpose(square);
        for (let bit = 0; bit < 32; bit++) sliced[(32 * word + bit) * run + group] = square[bit];
      }
    }
    return sliced.subarray(0, this.width * run);
  }

  /** One clock of sliced states. */
  clock(sliced: Int32Array, next: Int32Array): void {
    const run = sliced.length / this.width;
    next.fill(0);
    for (let stage = 0; stage < this.width; stage++) {
      for (const feeder of this.feeders[stage]) addWords(next, stage * run, sliced, feeder * run, run);
    }
  }
}

import { BLOCK_PATTERNS, BLOCK_WORDS, type Planes } from '../../../engines/engine/pattern-source.js';
import { coefficient, type Field } from './field.js';

/** By bit of a lane's number within a word: the lanes that have it set. */
const LANES_WITH_BIT = [0xaaaaaaaa, 0xcccccccc, 0xf0f0f0f0, 0xff00ff00, 0xffff0000];

/** XORs one plane into another. */
export function addPlane(target: Planes, targetPlane: number, source: Planes, sourcePlane: number): void {
  const end = (targetPlane + 1) * BLOCK_WORDS;
  // Unrolled, because V8 checks both arrays anew in every turn.
  for (let to = end - BLOCK_WORDS, from = sourcePlane * BLOCK_WORDS; to < end; to += 4, from += 4) {
    target[to] ^= source[from];
    target[to + 1] ^= source[from + 1];
    target[to + 2] ^= source[from + 2];
    target[to + 3] ^= source[from + 3];
  }
}

/** Sets a plane to the sum of some others. Most taps of a phase shifter have three, which take one pass. */
export function sumPlanes(target: Planes, targetPlane: number, source: Planes, planes: readonly number[]): void {
  const to = targetPlane * BLOCK_WORDS;
  const summed = planes.length >= 3 ? 3 : 0;
  if (summed === 0) target.fill(0, to, to + BLOCK_WORDS);
  else {
    const [a, b, c] = [planes[0] * BLOCK_WORDS, planes[1] * BLOCK_WORDS, planes[2] * BLOCK_WORDS];
    for (let word = 0; word < BLOCK_WORDS; word++)
      target[to + word] = source[a + word] ^ source[b + word] ^ source[c + word];
  }
  for (let at = summed; at < planes.length; at++) addPlane(target, targetPlane, source, planes[at]);
}

/** One copy of a register for each pattern of a block (a lane), with one plane for each stage. All start at zero. */
export class SlicedRegister {
  /** One plane past the last stage catches the bit that a step shifts out. */
  readonly stages: Planes;

  constructor(private readonly field: Field) {
    this.stages = new Int32Array((field.width + 1) * BLOCK_WORDS);
  }

  /** Lane n holds `ratio` to the power n. */
  static powersOf(field: Field, ratio: number): SlicedRegister {
    const register = new SlicedRegister(field);
    register.stages.fill(-1, 0, BLOCK_WORDS);
    register.scaleByPowersOf(ratio);
    return register;
  }

  /** One clock, which multiplies every lane by x. */
  step(): void {
    const { polynomial, width } = this.field;
    this.stages.copyWithin(BLOCK_WORDS, 0).fill(0, 0, BLOCK_WORDS);
    for (let term = 1; term < polynomial.length; term++) addPlane(this.stages, polynomial[term], this.stages, width);
  }

  times(factor: number): SlicedRegister {
    const { width } = this.field;
    const product = new SlicedRegister(this.field);
    for (let exponent = width - 1; exponent >= 0; exponent--) {
      product.step();
      if (!coefficient(factor, exponent)) continue;
      for (let stage = 0; stage < width; stage++) addPlane(product.stages, stage, this.stages, stage);
    }
    return product;
  }

  clearBelow(lanes: number): void {
    for (let word = 0; lanes > 0 && word < this.stages.length; word++) {
      const cleared = lanes - 32 * (word % BLOCK_WORDS);
      if (cleared > 0) this.stages[word] &= cleared < 32 ? -1 << cleared : 0;
    }
  }

  /** Multiplies lane n by `ratio` to the power n, one bit of n at a time. */
  scaleByPowersOf(ratio: number): void {
    const { stages } = this;
    for (let bit = 0, factor = ratio; 2 ** bit < BLOCK_PATTERNS; bit++) {
      const scaled = this.times(factor).stages;
      const withinWord = bit < LANES_WITH_BIT.length;
      for (let word = 0; word < stages.length; word++) {
        const lanes = withinWord ? LANES_WITH_BIT[bit] : -((word >> (bit - LANES_WITH_BIT.length)) & 1);
        stages[word] ^= (stages[word] ^ scaled[word]) & lanes;
      }
      factor = this.field.multiply(factor, factor);
    }
  }

  /** The sum of the first `lanes` lanes' states. */
  sum(lanes: number): number {
    const wholeWords = lanes >> 5;
    let element = 0;
    for (let stage = this.field.width - 1; stage >= 0; stage--) {
      const start = stage * BLOCK_WORDS;
      let parity = this.stages[start + wholeWords] & ~(-1 << (lanes & 31));
      for (let word = 0; word < wholeWords; word++) parity ^= this.stages[start + word];
      for (let half = 16; half > 0; half >>= 1) parity ^= parity >>> half;
      element = element * 2 + (parity & 1);
    }
    return element;
  }
}

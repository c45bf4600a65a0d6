/** A small seeded generator (a Weyl sequence through an integer hash), so that searches repeat. */
export class Random {
  private state: number;

  constructor(seed: number) {
    this.state = mix(mix(seed >>> 0) + Math.floor(seed / 2 ** 32));
  }

  /** 32 random bits, as a signed integer. */
  word(): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    return mix(this.state);
  }

  /** Uniform in [0, 1). */
  fraction(): number {
    return (this.word() >>> 0) / 2 ** 32;
  }

  /** Uniform in 0 to `bound - 1`. */
  below(bound: number): number {
    return Math.floor(this.fraction() * bound);
  }

  pick<Item>(items: ArrayLike<Item>): Item {
    return items[this.below(items.length)];
  }
}

/** Scrambles 32 bits, one to one. */
export function mix(word: number): number {
  let x = Math.imul(word ^ (word >>> 16), 0x21f0aaad);
  x = Math.imul(x ^ (x >>> 15), 0x735a2d97);
  return x ^ (x >>> 15);
}

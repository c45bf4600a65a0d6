/** The nodes that wait in an event-driven sweep, each at most once. Taking from an empty queue gives -1. */
export class NodeQueue {
  private readonly words: Int32Array;
  private low: number;
  private high = -1;

  constructor(size: number) {
    this.words = new Int32Array((size + 31) >> 5);
    this.low = this.words.length;
  }

  add(node: number): void {
    const word = node >> 5;
    this.words[word] |= 1 << (node & 31);
    if (word < this.low) this.low = word;
    if (word > this.high) this.high = word;
  }

  takeLowest(): number {
    const { words } = this;
    while (this.low <= this.high && words[this.low] === 0) this.low++;
    return this.low > this.high ? this.reset() : this.take(this.low, words[this.low] & -words[this.low]);
  }

  takeHighest(): number {
    const { words } = this;
    while (this.low <= this.high && words[this.high] === 0) this.high--;
    return this.low > this.high ? this.reset() : this.take(this.high, words[this.high]);
  }

  /** Takes the highest of `bits`. */
  private take(word: number, bits: number): number {
    const bit = 31 - Math.clz32(bits);
    this.words[word] ^= 1 << bit;
    return 32 * word + bit;
  }

  private reset(): number {
    this.low = this.words.length;
    this.high = -1;
    return -1;
  }
}

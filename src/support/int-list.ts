/** A growing list of 32-bit integers, outside the heap that the collector walks. */
export class IntList {
  /** Valid up to `length`, until the next `push`. */
  items: Int32Array;
  length = 0;

  constructor(room = 16) {
    this.items = new Int32Array(Math.max(room, 16));
  }

  push(value: number): void {
    if (this.length === this.items.length) {
      const larger = new Int32Array(2 * this.length);
      larger.set(this.items);
      this.items = larger;
    }
    this.items[this.length++] = value;
  }

  /** A view, not a copy. */
  get all(): Int32Array {
    return this.items.subarray(0, this.length);
  }
}

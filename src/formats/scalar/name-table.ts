import { IntList } from '../../support/int-list.js';

/** The state of a hash before any character. Chosen anew in each run, so that no file can be made to collide. */
const EMPTY_HASH = (Math.random() * 2 ** 30) | 0;

/** Numbers the distinct names in a text in the order of their appearance, without making a string of any. */
export class NameTable {
  /** By name: its start, its end and its hash. */
  private readonly entries = new IntList();
  /** A name's number plus 1, or 0. */
  private slots = new Int32Array(1024);
  count = 0;

  constructor(private readonly text: string) {}

  /** The number of the text from `start` up to `end`. */
  numberOf(start: number, end: number): number {
    const { text, slots } = this;
    let hash = EMPTY_HASH;
    for (let at = start; at < end; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
    hash = (hash ^ (hash >>> 15)) & 0x3fffffff;
    const { items } = this.entries;
    const mask = slots.length - 1;
    let slot = hash & mask;
    for (; slots[slot] !== 0; slot = (slot + 1) & mask) {
      const entry = 3 * (slots[slot] - 1);
      if (items[entry + 2] !== hash || items[entry + 1] - items[entry] !== end - start) continue;
      let at = start;
      for (let other = items[entry]; at < end && text.charCodeAt(at) === text.charCodeAt(other); other++) at++;
      if (at === end) return slots[slot] - 1;
    }
    this.entries.push(start);
    this.entries.push(end);
    this.entries.push(hash);
    slots[slot] = ++this.count;
    if (2 * this.count > slots.length) this.grow();
    return this.count - 1;
  }

  textOf(name: number): string {
    return this.text.slice(this.entries.items[3 * name], this.entries.items[3 * name + 1]);
  }

  private grow(): void {
    const slots = new Int32Array(4 * this.slots.length);
    const { items } = this.entries;
    const mask = slots.length - 1;
    for (let name = 0; name < this.count; name++) {
      let slot = items[3 * name + 2] & mask;
      while (slots[slot] !== 0) slot = (slot + 1) & mask;
      slots[slot] = name + 1;
    }
    this.slots = slots;
  }
}

/** The nodes that wait in an event-driven sweep, each at most once. Taking from an empty queue gives -1. */
export class NodeQueue {
  private readonly words: Int32Array;
  /** A bit for each word in use, since the nodes of one sweep can lie far apart in a large circuit. */
  private readonly groups: Int32Array;
  private low: number;
  private high = -1;

  constructor(size: number) {
    this.words = new Int32Array((size + 31) >> 5);
    this.groups = new Int32Array((size + 1023) >> 10);
    this.low = this.groups.length;
  }

  add(node: number): void {
    const group = node >> 10;
    this.words[node >> 5] |= 1 << (node & 31);
    this.groups[group] |= 1 << ((node >> 5) & 31);
    if (group < this.low) this.low = group;
    if (group > this.high) this.high = group;
  }

  takeLowest(): number {
    const { words, groups } = this;
    while (this.low <= this.high && groups[this.low] === 0) this.low++;
    if (this.low > this.high) return this.reset();
    const word = 32 * this.low + lowestBit(groups[this.low]);
    return this.take(word, lowestBit(words[word]));
  }

  takeHighest(): number {
    const { words, groups } = this;
    while (this.low <= this.high && groups[this.high] === 0) this.high--;
    if (this.low > this.high) return this.reset();
    const word = 32 * this.high + highestBit(groups[this.high]);
    return this.take(word, highestBit(words[word]));
  }

  private take(word: number, bit: number): number {
    this.words[word] ^= 1 << bit;
    if (this.words[word] === 0) this.groups[word >> 5] ^= 1 << (word & 31);
    return 32 * word + bit;
  }

  private reset(): number {
    this.low = this.groups.length;
    this.high = -1;
    return -1;
  }
}

/** Lowest and highest are places in `order`. Across flip-flops, a sweep by number would pass the same gates many times. */
class OrderedQueue extends NodeQueue {
  private readonly places: Int32Array;

  constructor(private readonly order: Int32Array) {
    super(order.length);
    this.places = new Int32Array(order.length);
    for (let place = 0; place < order.length; place++) this.places[order[place]] = place;
  }

  override add(node: number): void {
    super.add(this.places[node]);
  }

  override takeLowest(): number {
    return this.nodeAt(super.takeLowest());
  }

  override takeHighest(): number {
    return this.nodeAt(super.takeHighest());
  }

  private nodeAt(place: number): number {
    return place < 0 ? place : this.order[place];
  }
}

export function queueFor(order: Int32Array): NodeQueue {
  return order.every((node, place) => node === place) ? new NodeQueue(order.length) : new OrderedQueue(order);
}

const highestBit = (bits: number): number => 31 - Math.clz32(bits);
const lowestBit = (bits: number): number => highestBit(bits & -bits);

import { Random } from '../../support/random.js';

/** Twice a node, plus 1 if inverted. */
export type Literal = number;

export const FALSE: Literal = 0;
export const TRUE: Literal = 1;

/** A node is its two operands, its values under 32 random patterns, and whether it depends on unread text. */
const [LEFT, RIGHT, SAMPLE, UNREAD, NODE_SIZE] = [0, 1, 2, 3, 4];
const FIRST_CAPACITY = 1 << 12;

/** An and-inverter graph that folds constants and shares gates, so that logic of one structure is one literal. */
export class LogicGraph {
  size = 1;
  private nodes = new Int32Array(NODE_SIZE * FIRST_CAPACITY);
  /** The gates, hashed by their operands. */
  private slots = new Int32Array(2 * FIRST_CAPACITY);
  private readonly variables = new Map<string, Literal>();
  private readonly random = new Random(1);

  /** A value that may be anything. It is the same value wherever the name is the same. */
  variable(name: string): Literal {
    let literal = this.variables.get(name);
    if (literal === undefined) {
      literal = this.add(FALSE, FALSE, this.random.word(), 0);
      this.variables.set(name, literal);
    }
    return literal;
  }

  /** A value that could not be worked out. A difference that depends on one refutes nothing. */
  unread(): Literal {
    return this.add(FALSE, FALSE, this.random.word(), 1);
  }

  and(a: Literal, b: Literal): Literal {
    const left = Math.min(a, b);
    const right = Math.max(a, b);
    if (left === FALSE || left === (right ^ 1)) return FALSE;
    if (left === TRUE || left === right) return right;
    const known = this.slots[this.slotOf(left, right)];
    if (known) return 2 * known;
    const isUnread = this.isUnread(left) || this.isUnread(right);
    const gate = this.add(left, right, this.sample(left) & this.sample(right), Number(isUnread));
    this.slots[this.slotOf(left, right)] = gate >> 1;
    return gate;
  }

  or(a: Literal, b: Literal): Literal {
    return this.and(a ^ 1, b ^ 1) ^ 1;
  }

  xor(a: Literal, b: Literal): Literal {
    return this.or(this.and(a, b ^ 1), this.and(a ^ 1, b));
  }

  select(condition: Literal, high: Literal, low: Literal): Literal {
    return high === low ? high : this.or(this.and(condition, high), this.and(condition ^ 1, low));
  }

  isGate(node: number): boolean {
    return this.left(node) !== FALSE;
  }

  left(node: number): Literal {
    return this.nodes[NODE_SIZE * node + LEFT];
  }

  right(node: number): Literal {
    return this.nodes[NODE_SIZE * node + RIGHT];
  }

  sample(literal: Literal): number {
    return this.nodes[NODE_SIZE * (literal >> 1) + SAMPLE] ^ -(literal & 1);
  }

  isUnread(literal: Literal): boolean {
    return this.nodes[NODE_SIZE * (literal >> 1) + UNREAD] === 1;
  }

  private add(left: Literal, right: Literal, sample: number, unread: number): Literal {
    if (NODE_SIZE * this.size === this.nodes.length) this.grow();
    const at = NODE_SIZE * this.size;
    this.nodes[at + LEFT] = left;
    this.nodes[at + RIGHT] = right;
    this.nodes[at + SAMPLE] = sample;
    this.nodes[at + UNREAD] = unread;
    return 2 * this.size++;
  }

  /** Where that gate is, or belongs. */
  private slotOf(left: Literal, right: Literal): number {
    const { slots } = this;
    const mixed = Math.imul(left, 0x9e3779b1) + Math.imul(right, 0x85ebca6b);
    for (let slot = mixed ^ (mixed >>> 15); ; slot++) {
      slot &= slots.length - 1;
      const node = slots[slot];
      if (node === 0 || (this.left(node) === left && this.right(node) === right)) return slot;
    }
  }

  private grow(): void {
    const nodes = new Int32Array(2 * this.nodes.length);
    nodes.set(this.nodes);
    this.nodes = nodes;
    this.slots = new Int32Array(2 * this.slots.length);
    for (let node = 1; node < this.size; node++) {
      if (this.isGate(node)) this.slots[this.slotOf(this.left(node), this.right(node))] = node;
    }
  }
}

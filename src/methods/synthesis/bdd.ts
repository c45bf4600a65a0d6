/** A function as `2 * node + complemented`. */
export type Fn = number;
export const TRUE: Fn = 0;
export const FALSE: Fn = 1;

/** Thrown when a diagram would pass its limit. */
export class TooLarge extends Error {}

const [AND, XOR] = [0, 1];
const LAST = 2 ** 30;

/** Reduced ordered binary decision diagrams, with variable 0 on top. Nothing is freed, so use one for one job. */
export class Bdd {
  size = 1;
  /** By node: its variable, then its low and its high function. The high one is never complemented. */
  private nodes = new Int32Array(3 * 1024).fill(LAST, 0, 1);
  private table = new Int32Array(2048);
  /** Each entry: operation, operands, result. */
  private cache = new Int32Array(4 * 1024);
  private readonly chances: number[] = [1];

  constructor(private readonly limit: number) {}

  variable(index: number): Fn {
    return this.node(index, FALSE, TRUE);
  }

  top(f: Fn): number {
    return this.nodes[3 * (f >> 1)];
  }

  /** With a variable at or above its top set to `value`. */
  given(f: Fn, variable: number, value: number): Fn {
    return this.top(f) === variable ? this.nodes[3 * (f >> 1) + 1 + value] ^ (f & 1) : f;
  }

  and(f: Fn, g: Fn): Fn {
    if (f === TRUE || f === g) return g;
    if (g === TRUE) return f;
    return f === FALSE || g === FALSE || f === (g ^ 1) ? FALSE : this.apply(AND, Math.min(f, g), Math.max(f, g));
  }

  or(f: Fn, g: Fn): Fn {
    return this.and(f ^ 1, g ^ 1) ^ 1;
  }

  xor(f: Fn, g: Fn): Fn {
    if (f <= FALSE || g <= FALSE || f >> 1 === g >> 1) return f ^ g ^ 1;
    return this.apply(XOR, Math.min(f, g) & ~1, Math.max(f, g) & ~1) ^ ((f ^ g) & 1);
  }

  /** The share of all inputs that make it true. Both polarities are summed apart, so a tiny share stays exact. */
  chance(f: Fn): number {
    if (f <= FALSE) return 1 - f;
    const variable = this.top(f);
    this.chances[f] ??= (this.chance(this.given(f, variable, 0)) + this.chance(this.given(f, variable, 1))) / 2;
    return this.chances[f];
  }

  node(variable: number, low: Fn, high: Fn): Fn {
    if (low === high) return low;
    if (high & 1) return this.node(variable, low ^ 1, high ^ 1) ^ 1;
    const slot = this.slotOf(variable, low, high);
    if (this.table[slot]) return 2 * this.table[slot];
    if (this.size >= this.limit) throw new TooLarge();
    const at = 3 * this.size;
    [this.nodes[at], this.nodes[at + 1], this.nodes[at + 2]] = [variable, low, high];
    this.table[slot] = this.size++;
    if (3 * this.size === this.nodes.length) this.grow();
    return 2 * (this.size - 1);
  }

  private apply(operation: number, f: Fn, g: Fn): Fn {
    const hash = 4 * mixed(operation, f, g);
    let at = hash & (this.cache.length - 1);
    if (this.cache[at + 1] === f && this.cache[at + 2] === g && this.cache[at] === operation) return this.cache[at + 3];
    const variable = Math.min(this.top(f), this.top(g));
    const [f0, g0, f1, g1] = [
      this.given(f, variable, 0),
      this.given(g, variable, 0),
      this.given(f, variable, 1),
      this.given(g, variable, 1),
    ];
    const result =
      operation === AND
        ? this.node(variable, this.and(f0, g0), this.and(f1, g1))
        : this.node(variable, this.xor(f0, g0), this.xor(f1, g1));
    const { cache } = this;
    at = hash & (cache.length - 1);
    cache[at] = operation;
    cache[at + 1] = f;
    cache[at + 2] = g;
    cache[at + 3] = result;
    return result;
  }

  private slotOf(variable: number, low: Fn, high: Fn): number {
    const { nodes, table } = this;
    let slot = mixed(variable, low, high) & (table.length - 1);
    for (
      let at = 3 * table[slot];
      at > 0 && (nodes[at] !== variable || nodes[at + 1] !== low || nodes[at + 2] !== high);
      at = 3 * table[slot]
    )
      slot = (slot + 1) & (table.length - 1);
    return slot;
  }

  private grow(): void {
    const nodes = new Int32Array(2 * this.nodes.length);
    nodes.set(this.nodes);
    [this.nodes, this.table] = [nodes, new Int32Array(2 * this.table.length)];
    this.cache = new Int32Array(Math.min(2 ** 22, 2 * this.cache.length));
    for (let node = 1; node < this.size; node++)
      this.table[this.slotOf(nodes[3 * node], nodes[3 * node + 1], nodes[3 * node + 2])] = node;
  }
}

function mixed(a: number, b: number, c: number): number {
  const hash = Math.imul(a, 0x9e3779b1) + Math.imul(b, 0x85ebca6b) + Math.imul(c, 0xc2b2ae35);
  return (hash ^ (hash >>> 15)) & 0xfffffff;
}

/** Gives undefined if a diagram gets too large. */
export function withinLimit<Result>(job: () => Result): Result | undefined {
  try {
    return job();
  } catch (error) {
    if (error instanceof TooLarge) return undefined;
    throw error;
  }
}

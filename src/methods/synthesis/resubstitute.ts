import type { Random } from '../../support/random.js';
import { Bdd, FALSE, type Fn, TRUE } from './bdd.js';
import type { Literal, Network } from './network.js';

const MOST_NODES = 4e6;
const FRESH_START = 1.5e6;

/**
 * Boolean clean-up by transduction: a gate may read any signal that is 1 wherever it must be 1, and drop any that it
 * then does not need. That also removes every redundancy. All inputs are free, so it suits a whole design only.
 */
export class Resubstitution {
  /** In diagram nodes made. */
  work = 0;
  private bdd = new Bdd(MOST_NODES);
  private functions: Fn[] = [];
  private order: number[] = [];
  private readonly variables: number[];

  constructor(
    public network: Network,
    private readonly random: Random,
  ) {
    this.variables = variableOrder(network);
    this.update();
  }

  /** Tries each gate once. A change that adds no literal is kept if `accepts` does, which learns what it saves. */
  pass(accepts: (changed: Network, saving: number) => boolean = () => true): void {
    let literals = this.network.literals();
    const gates = this.order.filter(
      (node) => this.network.nodes[node].editable && this.network.nodes[node].kind === 'and',
    );
    while (gates.length > 0) {
      const [gate] = gates.splice(this.random.below(gates.length), 1);
      const before = this.bdd.size;
      const changed = this.order.includes(gate) && this.rewired(gate);
      const now = changed ? changed.literals() : Infinity;
      if (changed && now <= literals && accepts(changed, literals - now)) {
        [this.network, literals] = [changed, now];
        this.update();
      }
      this.work += this.bdd.size - before + this.order.length;
      if (this.bdd.size < FRESH_START) continue;
      this.bdd = new Bdd(MOST_NODES);
      this.update();
    }
  }

  /** Gives two gates that read the same two signals or more one gate for those, which others may then use. */
  share(): void {
    const { network } = this;
    const gates = this.order.filter((node) => network.nodes[node].editable);
    const readers = network.readers(this.order);
    for (const gate of gates) {
      const { fanins } = network.nodes[gate];
      const common = gates.map((other) =>
        other === gate ? [] : fanins.filter((literal) => network.nodes[other].fanins.includes(literal)),
      );
      const most = common.reduce((best, own, at) => (own.length > common[best].length ? at : best), 0);
      const isWorthIt =
        common[most].length > 2 ||
        common[most].some((literal) => readers[literal >> 1] === 2) ||
        this.random.fraction() < 0.3;
      if (common[most].length < 2 || !isWorthIt) continue;
      const shared = network.add(common[most]);
      for (const other of gates) {
        const own = network.nodes[other].fanins;
        if (common[most].every((literal) => own.includes(literal)))
          network.set(other, [...own.filter((literal) => !common[most].includes(literal)), shared]);
      }
    }
    network.tidy();
    this.update();
  }

  private update(): void {
    this.order = this.network.order();
    this.functions = [];
    for (const node of this.order) this.functions[node] = this.evaluate(node, this.functions);
  }

  private evaluate(node: number, functions: readonly Fn[]): Fn {
    const { kind, fanins } = this.network.nodes[node];
    if (kind === 'input') return this.bdd.variable(this.variables[node]);
    let result = kind === 'and' ? TRUE : FALSE;
    for (const literal of fanins) result = this.bdd[kind](result, functions[literal >> 1] ^ (literal & 1));
    return result;
  }

  private rewired(gate: number): Network | undefined {
    const { bdd, network, order, functions } = this;
    const flipped = functions.with(gate, functions[gate] ^ 1);
    const behind = new Set([gate]);
    for (const node of order.slice(order.indexOf(gate) + 1)) {
      if (!network.nodes[node].fanins.some((literal) => behind.has(literal >> 1))) continue;
      behind.add(node);
      flipped[node] = this.evaluate(node, flipped);
    }
    const care = [...network.outputs, ...network.legs].reduce(
      (sum, literal) => bdd.or(sum, bdd.xor(functions[literal >> 1], flipped[literal >> 1])),
      FALSE,
    );
    const [on, off] = [0, 1].map((inverted) => bdd.and(care, functions[gate] ^ inverted));
    const old = network.nodes[gate].fanins;
    const changed = network.clone();
    if (on === FALSE) {
      changed.set(gate, [changed.add([]) ^ 1]);
      return changed.tidy();
    }
    const of = (literal: Literal): Fn => functions[literal >> 1] ^ (literal & 1);
    const samples = this.sample(on);
    const readers = network.readers(order);
    const price = (literal: Literal): number => {
      const isAlone = readers[literal >> 1] === 1 && network.nodes[literal >> 1].kind !== 'input';
      const own = old.includes(literal)
        ? isAlone
          ? this.privateSize(literal >> 1, readers)
          : 1 + 1 / readers[literal >> 1]
        : isAlone
          ? 1.6
          : 0.9;
      return own + 1.2 * this.random.fraction();
    };
    const usable = (node: number): boolean =>
      !behind.has(node) && (network.nodes[node].editable || network.nodes[node].kind === 'input');
    const candidates = order
      .flatMap((node) =>
        usable(node) && (samples[node] === 0 || samples[node] === -1) ? 2 * node + 1 + samples[node] : [],
      )
      .filter((literal) => !old.includes(literal) && bdd.and(on, of(literal) ^ 1) === FALSE);
    const dearestFirst = [...old, ...candidates]
      .map((literal) => ({ literal, price: price(literal) }))
      .sort((a, b) => b.price - a.price);
    const uncovered = [off];
    for (const { literal } of dearestFirst.toReversed()) uncovered.unshift(bdd.and(uncovered[0], of(literal)));
    let kept = TRUE;
    const fanins = dearestFirst.flatMap(({ literal }, rank) => {
      if (bdd.and(kept, uncovered[rank + 1]) === FALSE) return [];
      kept = bdd.and(kept, of(literal));
      return literal;
    });
    if (fanins.length === old.length && fanins.every((literal) => old.includes(literal))) return undefined;
    changed.set(gate, fanins);
    return changed.tidy();
  }

  private privateSize(node: number, readers: Int32Array): number {
    const { kind, fanins } = this.network.nodes[node];
    return kind === 'input' || readers[node] > 1
      ? 1
      : fanins.reduce((sum, literal) => sum + this.privateSize(literal >> 1, readers), 0);
  }

  /** By node: its values under 32 inputs that satisfy `wanted`, which rule out most candidates at once. */
  private sample(wanted: Fn): Int32Array {
    const { bdd, random, network } = this;
    const words = Int32Array.from({ length: network.nodes.length }, () => random.word());
    for (let lane = 0; lane < 32; lane++) {
      for (let f = wanted; f !== TRUE; ) {
        const variable = bdd.top(f);
        if (bdd.given(f, variable, (words[variable] >> lane) & 1) === FALSE) words[variable] ^= 1 << lane;
        f = bdd.given(f, variable, (words[variable] >> lane) & 1);
      }
    }
    const values = new Int32Array(network.nodes.length);
    for (const node of this.order) {
      const { kind, fanins } = network.nodes[node];
      values[node] = kind === 'input' ? words[this.variables[node]] : -Number(kind === 'and');
      for (const literal of fanins)
        values[node] =
          kind === 'and'
            ? values[node] & (values[literal >> 1] ^ -(literal & 1))
            : values[node] ^ values[literal >> 1] ^ -(literal & 1);
    }
    return values;
  }
}

/** By input node: its place in a diagram. Test inputs come first, and the others as the outputs meet them. */
function variableOrder(network: Network): number[] {
  const order = network.order();
  const inputs = order.filter((node) => network.nodes[node].kind === 'input');
  const places: number[] = [];
  for (const [place, node] of [...new Set([...network.testInputs, ...inputs])].entries()) places[node] = place;
  return places;
}

import { type Circuit, controllingValue, faninsOf, Gate, inverts } from '../../design/netlist/circuit.js';

/** `2 * node + inverted`. */
export type Literal = number;

/** An AND with no fan-in is the constant 1. Only `editable` nodes are rebuilt and counted. */
export interface Node {
  readonly kind: 'input' | 'and' | 'xor';
  readonly fanins: readonly Literal[];
  readonly editable: boolean;
  /** A buffer that hands editable logic to the rest. */
  readonly isRoot?: boolean;
}

/** Logic as AND and XOR gates with inversions on their pins, in the form that restructuring changes. */
export class Network {
  /** The inputs that rest at 0 outside the test, and the signals whose XOR is the test output. */
  testInputs: readonly number[] = [];
  legs: readonly Literal[] = [];

  constructor(
    readonly nodes: Node[],
    readonly outputs: readonly Literal[],
  ) {}

  /** Node for node. */
  static of(circuit: Circuit): Network {
    const nodes = Array.from(circuit.gate, (gate, node): Node => {
      const kind = gate === Gate.Input ? 'input' : gate === Gate.Xor || gate === Gate.Xnor ? 'xor' : 'and';
      const flip = Number(controllingValue(gate) === 1);
      return {
        kind,
        editable: false,
        fanins: Array.from(faninsOf(circuit, node), (fanin) => literalOf(circuit, fanin) ^ flip),
      };
    });
    return new Network(
      nodes,
      Array.from(circuit.outputs, (node) => 2 * node),
    );
  }

  clone(): Network {
    return Object.assign(new Network([...this.nodes], this.outputs), { testInputs: this.testInputs, legs: this.legs });
  }

  add(fanins: readonly Literal[], kind: Node['kind'] = 'and'): Literal {
    return 2 * (this.nodes.push({ kind, fanins, editable: true }) - 1);
  }

  or(fanins: readonly Literal[]): Literal {
    return this.add(fanins.map((literal) => literal ^ 1)) ^ 1;
  }

  set(node: number, fanins: readonly Literal[]): void {
    this.nodes[node] = { ...this.nodes[node], fanins };
  }

  /** The nodes that something observes, each after its fan-ins. */
  order(roots: readonly Literal[] = [...this.outputs, ...this.legs]): number[] {
    const order: number[] = [];
    const seen = new Uint8Array(this.nodes.length);
    for (const stack = roots.map((literal) => literal >> 1).reverse(); stack.length > 0; ) {
      const node = stack.pop() as number;
      if (node < 0) order.push(~node);
      if (node < 0 || seen[node]) continue;
      seen[node] = 1;
      stack.push(~node);
      for (const literal of this.nodes[node].fanins) if (!seen[literal >> 1]) stack.push(literal >> 1);
    }
    return order;
  }

  readers(order = this.order()): Int32Array {
    const counts = new Int32Array(this.nodes.length);
    for (const node of order) for (const literal of this.nodes[node].fanins) counts[literal >> 1]++;
    for (const literal of this.legs) counts[literal >> 1]++;
    return counts;
  }

  /** Of the editable logic in factored form: a gate with one reader is a bracket in that reader, and an XOR takes four. */
  literals(): number {
    const order = this.order();
    const readers = this.readers(order);
    const isGate = (literal: Literal): boolean =>
      this.nodes[literal >> 1].editable && this.nodes[literal >> 1].kind !== 'input';
    let count = 4 * Math.max(0, this.legs.length - 1);
    for (const node of order) {
      if (this.nodes[node].editable)
        count += this.nodes[node].fanins.filter((literal) => !isGate(literal) || readers[literal >> 1] > 1).length;
    }
    // A root that only repeats a leaf or another root is one literal.
    const roots = order.flatMap((node) => (this.nodes[node].isRoot ? this.nodes[node].fanins : []));
    count += roots.length - new Set(roots.filter(isGate).map((literal) => literal >> 1)).size;
    return count;
  }

  /** Removes constants, buffers and equal gates from the editable logic, and joins each AND to an AND that alone reads it. */
  tidy(): this {
    const { nodes } = this;
    for (let changed = true; changed; ) {
      changed = false;
      const order = this.order();
      const readers = this.readers(order);
      const same = new Map<number, Literal>();
      const known = new Map<string, number>();
      const resolve = (literal: Literal): Literal => (same.get(literal >> 1) ?? literal & ~1) ^ (literal & 1);
      const isOwnAnd = (literal: Literal): boolean =>
        nodes[literal >> 1].editable && nodes[literal >> 1].kind === 'and';
      for (const node of order) {
        const { fanins: old, editable, kind } = nodes[node];
        let fanins = old.some((literal) => same.has(literal >> 1)) ? old.map(resolve) : old;
        if (editable && kind === 'and') {
          const joins = (literal: Literal, pin: number): boolean =>
            !(literal & 1) &&
            isOwnAnd(literal) &&
            (nodes[literal >> 1].fanins.length === 0 || (readers[literal >> 1] === 1 && literal === old[pin]));
          const all = [
            ...new Set(fanins.flatMap((literal, pin) => (joins(literal, pin) ? nodes[literal >> 1].fanins : literal))),
          ].sort((a, b) => a - b);
          const isZero = all.some(
            (literal, pin) =>
              all[pin + 1] === (literal ^ 1) || (isOwnAnd(literal) && nodes[literal >> 1].fanins.length === 0),
          );
          const twin = known.get(all.join());
          if (isZero) same.set(node, this.add([]) ^ 1);
          else if (all.length === 1 || twin !== undefined) same.set(node, twin === undefined ? all[0] : 2 * twin);
          else known.set(all.join(), node);
          changed ||= same.has(node) || all.join() !== old.join();
          fanins = all;
        }
        if (fanins !== old) this.set(node, fanins);
      }
      this.legs = this.legs.map(resolve);
    }
    return this;
  }
}

/** The literal that a node of a circuit is in `Network.of`. */
export function literalOf({ gate }: Circuit, node: number): Literal {
  return 2 * node + Number((inverts(gate[node]) || gate[node] === Gate.Zero) !== (controllingValue(gate[node]) === 1));
}

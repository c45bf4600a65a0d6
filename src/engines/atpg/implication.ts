import { type Circuit, controllingValue, Gate, inverts, type Line, nodeOfLine } from '../../design/netlist/circuit.js';
import { IntList } from '../../support/int-list.js';
import { NodeQueue } from '../analysis/node-queue.js';
import type { Scoap } from '../analysis/scoap.js';

/** Care bits, each `2 * node + value` for an input node. */
export type Cube = readonly number[];

/**
 * A node's value is four bits: known 0 and known 1 in the good circuit, then the same in the faulty one.
 * Shifting a mask left by a logic value selects that value.
 */
export const GOOD = 0b0011;
const FAULTY = 0b1100;
export const ZEROS = 0b0101;
const ONES = 0b1010;

const WIDE = 256;

export const isSettled = (value: number): boolean => (value & GOOD) !== 0 && (value & FAULTY) !== 0;
export const isEffect = (value: number): boolean => value === 0b0110 || value === 0b1001;
const invert = (value: number): number => ((value & ZEROS) << 1) | ((value & ONES) >> 1);

/** By `256 * gate + 16 * all + any`, from the AND and the OR of the operands: the value of a gate that is no XOR. */
const OUTPUT = Uint8Array.from({ length: 256 * (Gate.Output + 1) }, (_, at) => {
  const [gate, all, any] = [at >> 8, (at >> 4) & 15, at & 15];
  if (gate === Gate.Zero || gate === Gate.One) return gate === Gate.One ? ONES : ZEROS;
  const value = controllingValue(gate) === 1 ? (any & ONES) | (all & ZEROS) : (all & ONES) | (any & ZEROS);
  return inverts(gate) ? invert(value) : value;
});

/** Three-valued simulation of the good and one faulty circuit, event-driven and with undo. */
export class Implication {
  readonly values: Uint8Array;
  /** The fan-ins of very wide gates that have been read so far, and that the circuit has. */
  wideReads = 0;
  readonly wideEdges: number;
  /** By node: if set, only those marked are kept up to date. */
  scope: Uint8Array | undefined = undefined;
  private readonly trail = new IntList(256);
  /** The sinks of the circuit's `fanout`. */
  private readonly readers: Int32Array;
  private readonly pending: NodeQueue;
  private line: Line = -1;
  /** The node that the fault enters first. */
  private site = -1;
  private stuckBits = 0;
  private readonly required: Uint8Array;

  constructor(
    private readonly circuit: Circuit,
    private readonly costs: Scoap,
  ) {
    this.values = new Uint8Array(circuit.size);
    this.pending = new NodeQueue(circuit.size);
    this.required = new Uint8Array(circuit.size);
    this.readers = new Int32Array(circuit.fanout.length);
    for (let at = 0; at < this.readers.length; at++) this.readers[at] = circuit.sink[circuit.fanout[at]];
    for (let node = 0; node < circuit.size; node++) this.values[node] = this.evaluate(node);
    this.wideEdges = this.wideReads;
  }

  /** The changes so far, which `undo` takes back. */
  get mark(): number {
    return this.trail.length;
  }

  undo(mark: number): void {
    const { trail, values } = this;
    const { items } = trail;
    for (let at = trail.length - 1; at >= mark; at--) values[items[at] >> 4] = items[at] & 15;
    trail.length = Math.min(mark, trail.length);
  }

  /** Goes back to a copy of `values`, which cannot be undone. */
  restore(values: Uint8Array): void {
    this.values.set(values);
    this.trail.length = 0;
  }

  /** Sets inputs that are still unknown. */
  assign(cube: Cube): void {
    for (const literal of cube) {
      const node = literal >> 1;
      if (this.values[node] & GOOD) continue;
      const value = ZEROS << (literal & 1);
      this.set(node, node === this.line ? (value & GOOD) | this.stuckBits : value, true);
    }
    this.propagate(true);
  }

  /** Runs `search` with the fault in place, then takes back all that was set meanwhile. */
  withFault<Result>(line: Line, stuck: number, search: () => Result): Result {
    const { mark, circuit } = this;
    this.line = line;
    this.stuckBits = (ZEROS << stuck) & FAULTY;
    this.site = nodeOfLine(circuit, line);
    this.set(this.site, this.evaluate(this.site), false);
    this.propagate(false);
    const result = search();
    this.undo(mark);
    this.line = -1;
    this.site = -1;
    return result;
  }

  /** The first output that shows the fault, among the nodes set since `mark`. */
  firstEffect(mark: number): number | undefined {
    const { trail, values, circuit } = this;
    let first: number | undefined;
    for (let at = mark; at < trail.length; at++) {
      const node = trail.items[at] >> 4;
      if (circuit.gate[node] === Gate.Output && isEffect(values[node])) first = Math.min(node, first ?? node);
    }
    return first;
  }

  edgeValue(edge: number): number {
    const value = this.values[this.circuit.fanin[edge]];
    return edge + this.circuit.size === this.line ? (value & GOOD) | this.stuckBits : value;
  }

  /**
   * The inputs that the fault effect at `output` and the conditions really rest on. Where one controlling input is
   * enough, it takes one that is free (`given`), already needed, or else cheapest to set.
   */
  justify(output: number, conditions: Iterable<number>, given: Uint8Array): number[] {
    const { circuit, values, required, pending } = this;
    const { gate, faninStart, fanin, size } = circuit;
    const cube: number[] = [];
    const require = (node: number, halves: number): void => {
      required[node] |= halves;
      pending.add(node);
    };
    require(output, GOOD | FAULTY);
    for (const literal of conditions) require(literal >> 1, GOOD);
    for (let node = pending.takeHighest(); node >= 0; node = pending.takeHighest()) {
      let halves = required[node];
      required[node] = 0;
      if (node === this.line) halves &= GOOD;
      else if (node < this.site) halves = GOOD;
      if (given[node] & GOOD) halves &= ~GOOD;
      if (gate[node] === Gate.Input) {
        if (halves && !(given[node] & GOOD)) cube.push(2 * node + ((values[node] >> 1) & 1));
        continue;
      }
      const controlling = controllingValue(gate[node]);
      for (let half = GOOD; half <= FAULTY; half <<= 2) {
        if (!(halves & half)) continue;
        let [chosen, least] = [-1, Number.POSITIVE_INFINITY];
        for (let edge = faninStart[node]; controlling >= 0 && edge < faninStart[node + 1]; edge++) {
          if (!(this.edgeValue(edge) & half & (ZEROS << controlling))) continue;
          const from = fanin[edge];
          const isFree = required[from] || given[from] & GOOD || (half === FAULTY && edge + size === this.line);
          const cost = isFree ? -1 : this.costs.control[2 * from + controlling];
          if (cost < least) [chosen, least] = [edge, cost];
        }
        for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
          const isForced = half === FAULTY && edge + size === this.line;
          if ((chosen < 0 || edge === chosen) && !isForced) require(fanin[edge], half);
        }
      }
    }
    return cube;
  }

  /** While values only get more definite (`refining`), a settled node cannot change. */
  private set(node: number, value: number, refining: boolean): void {
    const { values, pending, scope } = this;
    if (values[node] === value) return;
    this.trail.push((node << 4) | values[node]);
    values[node] = value;
    const { readers } = this;
    const { fanoutStart } = this.circuit;
    for (let at = fanoutStart[node], end = fanoutStart[node + 1]; at < end; at++) {
      const reader = readers[at];
      if ((refining && isSettled(values[reader])) || (scope !== undefined && !scope[reader])) continue;
      pending.add(reader);
    }
  }

  private propagate(refining: boolean): void {
    const { pending, values, site } = this;
    const { gate, faninStart, fanin } = this.circuit;
    for (let node = pending.takeLowest(); node >= 0; node = pending.takeLowest()) {
      const first = faninStart[node];
      const last = faninStart[node + 1] - 1;
      const kind = gate[node];
      // Most gates have up to three operands and no fault. Reading one of them twice does no harm, and saves a loop.
      const isPlain = last - first < 3 && node !== site && kind !== Gate.Xor && kind !== Gate.Xnor;
      const a = values[fanin[first]];
      const b = values[fanin[(first + last) >> 1]];
      const c = values[fanin[last]];
      const value = isPlain ? OUTPUT[(kind << 8) | ((a & b & c) << 4) | a | b | c] : this.evaluate(node);
      if (value !== values[node]) this.set(node, value, refining);
    }
  }

  private evaluate(node: number): number {
    const { faninStart } = this.circuit;
    const gate = this.circuit.gate[node];
    const width = faninStart[node + 1] - faninStart[node];
    if (width > WIDE) this.wideReads += width;
    let value = gate === Gate.Input ? this.values[node] : gate === Gate.Xnor ? ONES : ZEROS;
    if (gate === Gate.Xor || gate === Gate.Xnor) {
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
        const operand = this.edgeValue(edge);
        const same = value & operand;
        const different = value & invert(operand);
        value = ((same | (same >> 1)) & ZEROS) | ((different | (different << 1)) & ONES);
      }
    } else if (gate !== Gate.Input) {
      let all = 15;
      let any = 0;
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
        const operand = this.edgeValue(edge);
        all &= operand;
        any |= operand;
      }
      value = OUTPUT[(gate << 8) | (all << 4) | any];
    }
    return node === this.line ? (value & GOOD) | this.stuckBits : value;
  }
}

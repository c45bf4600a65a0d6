import { type Circuit, controllingValue, Gate, inverts, lineCount } from '../../design/netlist/circuit.js';
import { productsOfOthers, WIDE_GATE } from './wide-gates.js';

/** What a test point does to the gates that read a node. `Output` nodes keep the plain value. */
export enum Control {
  None,
  RandomOr,
  RandomAnd,
  /** The readers get a scan cell's value instead. */
  Cut,
  One,
  Zero,
}

/** By `Control`: the share of patterns in which the node's value passes, and in which a 1 is forced. */
export const PASSED: readonly number[] = [1, 0.5, 0.5, 0, 0, 0];
const FORCED_ONE: readonly number[] = [0, 0.5, 0, 0.5, 1, 0];

/** The logic from an unscanned flip-flop's `Input` round to its `Output`. */
export interface SelfLoop {
  readonly nodes: Int32Array;
  /** Those nodes, the edges that they read, and the drivers of those. */
  readonly lines: readonly number[];
  /** The share of a change in the measure that comes back after one turn. */
  gain(measure: 'chance' | 'observability'): number;
}

/** Logic with formulas of its own, which stand in for its gates in the chance of its output and the observabilities of its pins. */
export interface Element {
  readonly output: number;
  readonly pins: readonly number[];
  /** Hands a cost's derivatives on from the pins to the output. */
  passObservability(byObservability: Float64Array): void;
  /** And from the output to the pins. */
  passChance(byChance: Float64Array, byObservability: Float64Array): void;
}

/** Brglez's COP: signal and observation probabilities under random patterns, as if all signals were independent. */
export class Cop {
  /** By `2 * line + value`. Both are kept, because 1 - p rounds to 0 on just the lines that matter. */
  readonly chance: Float64Array;
  /** By line. */
  readonly observability: Float64Array;
  /** By node: the test points. Call `update` after changing them. */
  readonly control: Uint8Array;
  readonly observed: Uint8Array;
  /** By edge: 1 where the node's control point feeds other branches only. */
  readonly spared: Uint8Array;
  /** The nodes, each after those that it depends on. */
  order: Int32Array;

  /** `room` has three numbers or more for each line. `update` overwrites them. */
  constructor(
    readonly circuit: Circuit,
    room: Float64Array = new Float64Array(3 * lineCount(circuit)),
  ) {
    const lines = lineCount(circuit);
    this.chance = room.subarray(0, 2 * lines);
    this.observability = room.subarray(2 * lines, 3 * lines);
    this.control = new Uint8Array(circuit.size);
    this.observed = new Uint8Array(circuit.size);
    this.spared = new Uint8Array(circuit.fanin.length);
    this.order = new Int32Array(circuit.size).map((_, node) => node);
  }

  update(): this {
    const { order } = this;
    for (let at = 0; at < order.length; at++) this.updateChance(order[at]);
    for (let at = order.length - 1; at >= 0; at--) this.updateObservability(order[at]);
    return this;
  }

  /** Under partial scan: the other side of an unscanned flip-flop, or -1. */
  partner(_node: number): number {
    return -1;
  }

  /** Under partial scan: the self-loop that starts or ends at the node. */
  loopAt(_node: number): SelfLoop | undefined {
    return undefined;
  }

  /** The element whose output or pin the node is. */
  elementAt(_node: number): Element | undefined {
    return undefined;
  }

  protected updateChance(node: number): void {
    const { chance } = this;
    const { size, faninStart } = this.circuit;
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
      chance[2 * (size + edge)] = this.edgeChance(edge, 0);
      chance[2 * (size + edge) + 1] = this.edgeChance(edge, 1);
    }
    chance[2 * node] = this.outputChance(node, 0);
    chance[2 * node + 1] = this.outputChance(node, 1);
  }

  protected updateObservability(node: number, observed = this.stemObservability(node)): void {
    const { size, faninStart } = this.circuit;
    this.observability[node] = observed;
    const wide = this.widePassing(node);
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++)
      this.observability[size + edge] = observed * (wide ? wide[edge - faninStart[node]] : this.passing(edge));
  }

  /** Sets the control point on a node, for some of its edges or for all. */
  setControl(node: number, control: Control, branches?: readonly number[]): void {
    const { fanoutStart, fanout } = this.circuit;
    this.control[node] = control;
    for (let at = fanoutStart[node]; at < fanoutStart[node + 1]; at++)
      this.spared[fanout[at]] = Number(branches !== undefined && !branches.includes(fanout[at]));
  }

  controlOf(edge: number): Control {
    const { fanin, sink, gate } = this.circuit;
    const control = this.control[fanin[edge]];
    return control === Control.None || this.spared[edge] || gate[sink[edge]] === Gate.Output ? Control.None : control;
  }

  edgeChance(edge: number, value: number): number {
    const plain = this.chance[2 * this.circuit.fanin[edge] + value];
    const control = this.controlOf(edge);
    if (control === Control.None) return plain;
    return PASSED[control] * plain + (value ? FORCED_ONE[control] : 1 - PASSED[control] - FORCED_ONE[control]);
  }

  /** For a fault given as `2 * line + stuck`. */
  detection(fault: number): number {
    return this.chance[fault ^ 1] * this.observability[fault >> 1];
  }

  outputChance(node: number, value: number): number {
    const { chance } = this;
    const { size, faninStart } = this.circuit;
    const gate = this.circuit.gate[node];
    if (gate === Gate.Input) return 0.5;
    const wanted = value ^ Number(inverts(gate) || gate === Gate.One);
    const controlling = controllingValue(gate);
    let none = 1;
    let some = 0;
    for (let at = 2 * (size + faninStart[node]); at < 2 * (size + faninStart[node + 1]); at += 2) {
      if (controlling >= 0) {
        some += none * chance[at + controlling];
        none *= chance[at + 1 - controlling];
      } else {
        const odd = none * chance[at + 1] + some * chance[at];
        none = none * chance[at] + some * chance[at + 1];
        some = odd;
      }
    }
    // Scaling keeps rounding errors from multiplying through deep logic.
    return (wanted === (controlling < 0 ? 1 : controlling) ? some : none) / (some + none);
  }

  /** The chance that the gate's other inputs, leaving out `ignored` too, let a change on `edge` through. */
  passing(edge: number, ignored = -1): number {
    const { size, faninStart, sink, gate } = this.circuit;
    const node = sink[edge];
    const controlling = controllingValue(gate[node]);
    let product = 1;
    for (let other = faninStart[node]; controlling >= 0 && other < faninStart[node + 1]; other++) {
      if (other !== edge && other !== ignored) product *= this.chance[2 * (size + other) + 1 - controlling];
    }
    return product;
  }

  /** Of a wide gate only: `passing` for each of its inputs. */
  widePassing(node: number): Float64Array | undefined {
    const { faninStart } = this.circuit;
    return faninStart[node + 1] - faninStart[node] > WIDE_GATE
      ? productsOfOthers(this.openings(node)).products
      : undefined;
  }

  /** For each input of a gate: the chance that it lets the others through. */
  openings(node: number): Float64Array {
    const { size, faninStart, gate } = this.circuit;
    const [first, controlling] = [size + faninStart[node], controllingValue(gate[node])];
    const chances = new Float64Array(faninStart[node + 1] - faninStart[node]).fill(1);
    for (let pin = 0; controlling >= 0 && pin < chances.length; pin++)
      chances[pin] = this.chance[2 * (first + pin) + 1 - controlling];
    return chances;
  }

  /** With `assumed` in place of the observability of the edge `changed`. */
  stemObservability(node: number, changed = -1, assumed = 0): number {
    const { size, fanoutStart, fanout, gate } = this.circuit;
    if (gate[node] === Gate.Output || this.observed[node]) return 1;
    let plain = 0;
    let gated = 0;
    for (let at = fanoutStart[node]; at < fanoutStart[node + 1]; at++) {
      const edge = fanout[at];
      const own = edge === changed ? assumed : this.observability[size + edge];
      if (this.controlOf(edge) === Control.None) plain += (1 - plain) * own;
      else gated += (1 - gated) * own;
    }
    return plain + (1 - plain) * gated * PASSED[this.control[node]];
  }
}

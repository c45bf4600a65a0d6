import { controllingValue, fanoutCount, Gate, inverts, type Line, lineCount } from '../../design/netlist/circuit.js';
import { Control, type Cop, type Element, PASSED } from './cop.js';
import type { Penalty } from './penalties.js';
import { productsOfOthers, WIDE_GATE } from './wide-gates.js';

/** Keeps the gradient finite at a flip-flop that all but never changes. */
const LEAST_LEAK = 1e-6;

const MOST_RECENT = 2 ** 17;

/** A weighted sum of penalties over the faults, with its gradients (Lisanke et al., 1987). */
export class TestCost {
  total = 0;
  /** By `2 * line + stuck`. The penalty is that of `offset + scale * detection probability`. */
  readonly weight: Float64Array;
  readonly scale: Float64Array;
  readonly offset: Float64Array;
  /** The cost's derivative by each line's observability, and by its chance of 1. */
  readonly byObservability: Float64Array;
  readonly byChance: Float64Array;
  /** Pairs of a measure and its penalty, by the low bits of a fault. */
  private readonly recent: Float64Array;

  constructor(
    readonly cop: Cop,
    readonly penalty: Penalty,
  ) {
    const lines = lineCount(cop.circuit);
    this.weight = new Float64Array(2 * lines);
    this.scale = new Float64Array(2 * lines).fill(1);
    this.offset = new Float64Array(2 * lines);
    this.byObservability = new Float64Array(lines);
    this.byChance = new Float64Array(lines);
    this.recent = new Float64Array(2 * Math.min(MOST_RECENT, 2 ** (32 - Math.clz32(2 * lines)))).fill(Number.NaN);
  }

  /** Computes the total and the gradients at COP's present values. */
  update(): this {
    const { weight, scale, penalty, byObservability, byChance } = this;
    const { chance, observability } = this.cop;
    byObservability.fill(0);
    byChance.fill(0);
    this.total = 0;
    for (let fault = 0; fault < weight.length; fault++) {
      if (weight[fault] === 0) continue;
      const measure = this.measure(fault);
      const slope = weight[fault] * scale[fault] * penalty.slope(measure);
      this.total += weight[fault] * penalty.value(measure);
      byObservability[fault >> 1] += slope * chance[fault ^ 1];
      byChance[fault >> 1] += slope * observability[fault >> 1] * (fault & 1 ? -1 : 1);
    }
    const { order } = this.cop;
    this.sweep(order, Gate.Input, 'observability', byObservability, (node) => this.passObservability(node));
    this.sweep(order.toReversed(), Gate.Output, 'chance', byChance, (node) => this.passChance(node));
    return this;
  }

  /** Of the line's two faults, at COP's present values. */
  ofLine(line: Line): number {
    let cost = 0;
    for (let fault = 2 * line; fault <= 2 * line + 1; fault++) {
      if (this.weight[fault] !== 0) cost += this.weight[fault] * this.penalty.value(this.measure(fault));
    }
    return cost;
  }

  /** The same, for a line whose values are likely to be asked for again. */
  ofLineAgain(line: Line): number {
    const { weight, recent } = this;
    let cost = 0;
    for (let fault = 2 * line; fault <= 2 * line + 1; fault++) {
      if (weight[fault] === 0) continue;
      const at = 2 * (fault & (recent.length / 2 - 1));
      const measure = this.measure(fault);
      if (recent[at] !== measure) {
        recent[at] = measure;
        recent[at + 1] = this.penalty.value(measure);
      }
      cost += weight[fault] * recent[at + 1];
    }
    return cost;
  }

  measure(fault: number): number {
    return this.offset[fault] + this.scale[fault] * this.cop.detection(fault);
  }

  /** An unscanned flip-flop hands a gradient on to its side `entry`. Round a self-loop that is a geometric series. */
  private sweep(
    order: Int32Array,
    entry: Gate,
    measure: 'chance' | 'observability',
    gradient: Float64Array,
    step: (node: number) => void,
  ): void {
    const { cop } = this;
    for (let at = 0; at < order.length; at++) {
      const node = order[at];
      const partner = cop.circuit.gate[node] === entry ? cop.partner(node) : -1;
      const loop = partner >= 0 && cop.loopAt(node);
      if (loop) {
        const saved = loop.lines.map((line) => gradient[line]);
        order.subarray(at, at + loop.nodes.length).forEach(step);
        const returned = gradient[partner] / Math.max(LEAST_LEAK, 1 - loop.gain(measure));
        for (const [index, line] of loop.lines.entries()) gradient[line] = saved[index];
        gradient[node] += returned;
      } else if (partner >= 0) gradient[node] += gradient[partner];
      step(node);
    }
  }

  private passObservability(node: number): void {
    const { cop, byObservability } = this;
    const { size, faninStart, fanin } = cop.circuit;
    const wide = cop.widePassing(node);
    this.elementEndingAt(node)?.passObservability(byObservability);
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
      const above = byObservability[fanin[edge]];
      if (above !== 0 && !this.isPin(fanin[edge])) byObservability[size + edge] += above * this.stemSlope(edge);
      if (byObservability[size + edge] !== 0)
        byObservability[node] +=
          byObservability[size + edge] * (wide ? wide[edge - faninStart[node]] : cop.passing(edge));
    }
  }

  private elementEndingAt(node: number): Element | undefined {
    const element = this.cop.elementAt(node);
    return element?.output === node ? element : undefined;
  }

  private isPin(node: number): boolean {
    return (this.cop.elementAt(node)?.output ?? node) !== node;
  }

  /** The derivative of a stem's observability by that of one of its edges. */
  private stemSlope(edge: number): number {
    const { cop } = this;
    const stem = cop.circuit.fanin[edge];
    const own = cop.observability[cop.circuit.size + edge];
    if (cop.control[stem] === Control.None && !cop.observed[stem]) {
      if (fanoutCount(cop.circuit, stem) === 1) return 1;
      if (own < 0.99) return (1 - cop.observability[stem]) / (1 - own);
    }
    return cop.stemObservability(stem, edge, 1) - cop.stemObservability(stem, edge, 0);
  }

  private passChance(node: number): void {
    const { cop, byObservability, byChance } = this;
    const { chance, observability } = cop;
    const { size, faninStart, fanin, gate } = cop.circuit;
    const controlling = controllingValue(gate[node]);
    const element = this.elementEndingAt(node);
    element?.passChance(byChance, byObservability);
    const slope = element ? 0 : byChance[node];
    if (faninStart[node + 1] - faninStart[node] > WIDE_GATE) {
      this.passWideChance(node, slope);
      return;
    }
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
      let through = slope && slope * cop.passing(edge) * (inverts(gate[node]) ? -1 : 1);
      let sideways = 0;
      for (let other = faninStart[node]; other < faninStart[node + 1]; other++) {
        if (other === edge) continue;
        if (controlling < 0) through *= 1 - 2 * chance[2 * (size + other) + 1];
        else if (byObservability[size + other] !== 0)
          sideways += byObservability[size + other] * cop.passing(other, edge);
      }
      const opening = sideways * observability[node] * (controlling === 0 ? 1 : -1);
      byChance[size + edge] += through + opening;
      byChance[fanin[edge]] += byChance[size + edge] * PASSED[cop.controlOf(edge)];
    }
  }

  private passWideChance(node: number, slope: number): void {
    const { cop, byObservability, byChance } = this;
    const { size, faninStart, fanin, gate } = cop.circuit;
    const [first, controlling] = [size + faninStart[node], controllingValue(gate[node])];
    const openings = cop.openings(node);
    const { products, derivatives } =
      controlling < 0
        ? productsOfOthers(openings.map((_, pin) => 1 - 2 * cop.chance[2 * (first + pin) + 1]))
        : productsOfOthers(openings, byObservability.subarray(first));
    for (let pin = 0, edge = faninStart[node]; pin < openings.length; pin++, edge++) {
      const through = slope * products[pin] * (inverts(gate[node]) ? -1 : 1);
      const opening = derivatives[pin] * cop.observability[node] * (controlling === 0 ? 1 : -1);
      byChance[size + edge] += through + opening;
      byChance[fanin[edge]] += byChance[size + edge] * PASSED[cop.controlOf(edge)];
    }
  }
}

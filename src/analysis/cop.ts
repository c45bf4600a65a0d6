import { type Circuit, controllingValue, Gate, inverts, lineCount } from '../netlist/circuit.js';

/** Brglez's COP: signal and observation probabilities under random patterns, as if all signals were independent. */
export class Cop {
  /** By `2 * line + value`. Both are kept, because 1 - p rounds to 0 on just the lines that matter. */
  readonly chance: Float64Array;
  /** By line. */
  readonly observability: Float64Array;

  constructor(readonly circuit: Circuit) {
    const { size, faninStart, fanin } = circuit;
    const chance = new Float64Array(2 * lineCount(circuit));
    this.chance = chance;
    this.observability = new Float64Array(lineCount(circuit));
    for (let node = 0; node < size; node++) {
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
        chance[2 * (size + edge)] = chance[2 * fanin[edge]];
        chance[2 * (size + edge) + 1] = chance[2 * fanin[edge] + 1];
      }
      chance[2 * node] = this.outputChance(node, 0);
      chance[2 * node + 1] = this.outputChance(node, 1);
    }
    for (let node = size - 1; node >= 0; node--) {
      this.observability[node] = this.stemObservability(node);
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
        this.observability[size + edge] = this.observability[node] * this.passing(edge);
      }
    }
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

  stemObservability(node: number, ignored = -1): number {
    const { size, fanoutStart, fanout, gate } = this.circuit;
    let any = Number(gate[node] === Gate.Output);
    for (let at = fanoutStart[node]; at < fanoutStart[node + 1]; at++) {
      if (fanout[at] !== ignored) any += (1 - any) * this.observability[size + fanout[at]];
    }
    return any;
  }
}

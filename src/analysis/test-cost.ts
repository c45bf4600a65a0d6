import { controllingValue, fanoutCount, inverts, type Line, lineCount } from '../netlist/circuit.js';
import type { Cop } from './cop.js';

/** What a fault costs at a given (scaled) detection probability, and the derivative of that. */
export interface Penalty {
  value(probability: number): number;
  slope(probability: number): number;
}

/** Keeps slopes finite on lines that COP takes for untestable. */
const FLOOR = 1e-100;

/** A weighted sum of penalties over the faults, with its gradients (Lisanke et al., 1987). */
export class TestCost {
  readonly total: number = 0;
  /** The cost's derivative by each line's observability, and by each node's chance of 1. */
  readonly byObservability: Float64Array;
  readonly byChance: Float64Array;

  /** `weight` and `scale`, a factor on the detection probability, go by `2 * line + stuck`. */
  constructor(
    readonly cop: Cop,
    private readonly penalty: Penalty,
    private readonly weight: Float64Array,
    private readonly scale: Float64Array,
  ) {
    const { circuit, chance, observability } = cop;
    const { size, faninStart, fanin, gate } = circuit;
    const byObservability = new Float64Array(lineCount(circuit));
    const byChance = new Float64Array(lineCount(circuit));
    [this.byObservability, this.byChance] = [byObservability, byChance];
    for (let fault = 0; fault < weight.length; fault++) {
      if (weight[fault] === 0) continue;
      const probability = this.probability(fault);
      const slope = weight[fault] * scale[fault] * penalty.slope(probability);
      this.total += weight[fault] * penalty.value(probability);
      byObservability[fault >> 1] += slope * chance[fault ^ 1];
      byChance[fault >> 1] += slope * observability[fault >> 1] * (fault & 1 ? -1 : 1);
    }
    for (let node = 0; node < size; node++) {
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
        const [from, own] = [fanin[edge], observability[size + edge]];
        if (byObservability[from] !== 0) {
          const alone = own < 0.5 ? (1 - observability[from]) / (1 - own) : 1 - cop.stemObservability(from, edge);
          byObservability[size + edge] += byObservability[from] * (fanoutCount(circuit, from) === 1 ? 1 : alone);
        }
        byObservability[node] += byObservability[size + edge] * cop.passing(edge);
      }
    }
    for (let node = size - 1; node >= 0; node--) {
      const controlling = controllingValue(gate[node]);
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
        let through = inverts(gate[node]) ? -cop.passing(edge) : cop.passing(edge);
        let sideways = 0;
        for (let other = faninStart[node]; other < faninStart[node + 1]; other++) {
          if (other === edge) continue;
          if (controlling < 0) through *= 1 - 2 * chance[2 * (size + other) + 1];
          else if (byObservability[size + other] !== 0)
            sideways += byObservability[size + other] * cop.passing(other, edge);
        }
        const opening = sideways * observability[node] * (controlling === 0 ? 1 : -1);
        byChance[fanin[edge]] += byChance[size + edge] + byChance[node] * through + opening;
      }
    }
  }

  /** Of the line's two faults, at COP's present values. */
  ofLine(line: Line): number {
    let cost = 0;
    for (let fault = 2 * line; fault <= 2 * line + 1; fault++) {
      if (this.weight[fault] !== 0) cost += this.weight[fault] * this.penalty.value(this.probability(fault));
    }
    return cost;
  }

  private probability(fault: number): number {
    return Math.max(FLOOR, this.scale[fault] * this.cop.detection(fault));
  }
}

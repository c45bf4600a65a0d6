import {
  type Circuit,
  controllingValue,
  fanoutCount,
  Gate,
  inverts,
  lineCount,
} from '../../../design/netlist/circuit.js';
import { controls, edgesOf, observes, type Point } from '../point.js';
import { StemBlocking } from './stem-blocking.js';

/** Acero's blocking and forcing counts. With value 0 they are the paper's b and f, and with 1 its B and F. */
export class ConflictMetrics {
  /** By `2 * line + value`: the faults that get through only if the line has the value. */
  readonly needed: Float64Array;
  /** The same for an edge, as it would be without its control point. */
  readonly neededBehind: Float64Array;
  /** By `2 * line + value`: how often demands elsewhere give the line the value. */
  readonly forced: Float64Array;
  /** By line: the faults whose only way out it is. */
  readonly cone: Float64Array;
  /** By edge: the value that its control point supplies, or -1. */
  private readonly supplied: Int8Array;
  private readonly stems?: StemBlocking;
  /** By `2 * edge + value`: the faults before stems that need the value, and the other faults when those were counted. */
  private readonly beforeStems: Float64Array;
  private readonly countedAt: Float64Array;

  /**
   * `weights` has the faults on each line. `measured`, by `2 * node + value`, stands in for a stem's forcing counts. Without
   * `blocksStems`, faults count as blocked only within the fan-out-free cones of the gates that a value shuts.
   */
  constructor(
    private readonly circuit: Circuit,
    private readonly weights: Float64Array,
    private readonly measured?: Float64Array,
    blocksStems = false,
  ) {
    const lines = lineCount(circuit);
    [this.needed, this.neededBehind, this.forced] = [0, 1, 2].map(() => new Float64Array(2 * lines));
    this.cone = new Float64Array(lines);
    this.supplied = new Int8Array(circuit.fanin.length);
    if (blocksStems) this.stems = new StemBlocking(circuit, this.supplied);
    this.beforeStems = new Float64Array(2 * circuit.fanin.length);
    this.countedAt = new Float64Array(2 * circuit.fanin.length).fill(-1);
  }

  update(points: readonly Point[]): this {
    const { circuit, supplied } = this;
    supplied.fill(-1);
    for (const point of points.filter(controls)) {
      for (const edge of edgesOf(circuit, point)) supplied[edge] = Number(point.kind === 'or');
    }
    const observed = new Set(points.filter(observes).map(({ node }) => node));
    this.sumCones(observed);
    this.sumNeeds();
    if (this.stems) this.addStems(this.stems, observed);
    this.sumForced();
    return this;
  }

  /** The paper's c for value 0, which an AND point cures, and its C for 1. A point on the edge is thought away. */
  conflict(edge: number, value: number): number {
    const at = 2 * (this.circuit.size + edge);
    return Math.min(this.neededBehind[at + value], this.forced[at + 1 - value]);
  }

  private sumCones(observed: ReadonlySet<number>): void {
    const { circuit, cone, weights } = this;
    const { size, faninStart, fanin } = circuit;
    for (let node = 0; node < size; node++) {
      cone[node] = weights[node];
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
        const isOnlyWay = fanoutCount(circuit, fanin[edge]) === 1 && !observed.has(fanin[edge]);
        cone[size + edge] = weights[size + edge] + (isOnlyWay ? cone[fanin[edge]] : 0);
        cone[node] += cone[size + edge];
      }
    }
  }

  private sumNeeds(): void {
    const { needed, neededBehind, cone, weights, supplied } = this;
    const { size, gate, faninStart, fanin } = this.circuit;
    needed.fill(0);
    for (let node = size - 1; node >= 0; node--) {
      const [controlling, flip] = [controllingValue(gate[node]), Number(inverts(gate[node]))];
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
        const line = size + edge;
        for (let value = 0; value < 2; value++) {
          const decides = 1 - value === controlling || faninStart[node + 1] - faninStart[node] === 1;
          const sides = cone[node] - weights[node] - cone[line];
          neededBehind[2 * line + value] = decides ? sides + needed[2 * node + (value ^ flip)] : 0;
          needed[2 * line + value] = supplied[edge] === value ? 0 : neededBehind[2 * line + value];
          needed[2 * fanin[edge] + value] += needed[2 * line + value];
        }
      }
    }
  }

  /** A new point changes few branches, so only those are followed again whose other counts it has changed. */
  private addStems(stems: StemBlocking, observed: ReadonlySet<number>): void {
    const { circuit, needed, neededBehind, beforeStems, countedAt, cone, supplied } = this;
    const { size, fanin } = circuit;
    for (let at = 0; at < 2 * fanin.length; at++) {
      const [edge, value] = [at >> 1, at & 1];
      if (fanoutCount(circuit, fanin[edge]) === 1) continue;
      if (countedAt[at] !== neededBehind[2 * size + at]) {
        countedAt[at] = neededBehind[2 * size + at];
        beforeStems[at] = stems.blockedBy(edge, 1 - value, observed).reduce((sum, stem) => sum + cone[stem], 0);
      }
      neededBehind[2 * size + at] += beforeStems[at];
      if (supplied[edge] === value) continue;
      needed[2 * size + at] += beforeStems[at];
      needed[2 * fanin[edge] + value] += beforeStems[at];
    }
  }

  private sumForced(): void {
    const { forced, needed, supplied, measured } = this;
    const { size, gate, faninStart, fanin } = this.circuit;
    for (let node = 0; node < size; node++) {
      const [controlling, flip] = [controllingValue(gate[node]), Number(inverts(gate[node]))];
      let [zero, one] = [0, 0];
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
        const [at, stem] = [2 * (size + edge), 2 * fanin[edge]];
        for (let value = 0; value < 2; value++) {
          const siblings = needed[stem + value] - needed[at + value];
          forced[at + value] = measured
            ? Math.max(siblings, measured[stem + value] - needed[at + value])
            : forced[stem + value] + siblings;
        }
        const low = supplied[edge] === 1 ? 0 : forced[at];
        const high = supplied[edge] === 0 ? 0 : forced[at + 1];
        if (edge === faninStart[node]) [zero, one] = [low, high];
        else if (controlling === 0) [zero, one] = [Math.max(zero, low), Math.min(one, high)];
        else if (controlling === 1) [zero, one] = [Math.min(zero, low), Math.max(one, high)];
        else
          [zero, one] = [
            (Math.min(zero, low) + Math.min(one, high)) / 2,
            (Math.min(zero, high) + Math.min(one, low)) / 2,
          ];
      }
      if (gate[node] === Gate.Output) continue;
      forced[2 * node + flip] = zero;
      forced[2 * node + 1 - flip] = one;
    }
  }
}

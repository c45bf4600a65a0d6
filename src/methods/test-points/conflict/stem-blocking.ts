import { type Circuit, controllingValue, fanoutCount, inverts } from '../../../design/netlist/circuit.js';
import { NodeQueue } from '../../../engines/analysis/node-queue.js';

/** The most gates that a value is followed through, and the most that are followed back from those. */
const MOST_GATES = 200;
const UNKNOWN = -1;

/** Acero's rule for fan-out: a value that shuts every branch of a stem also blocks the faults before that stem. */
export class StemBlocking {
  /** By node, during one call. */
  private readonly values: Int8Array;
  private readonly shutBranches: Int32Array;
  private readonly isShut: Uint8Array;
  private readonly queue: NodeQueue;

  /** `supplied` has, by edge, the value that its control point supplies. */
  constructor(
    private readonly circuit: Circuit,
    private readonly supplied: Int8Array,
  ) {
    this.values = new Int8Array(circuit.size).fill(UNKNOWN);
    this.shutBranches = new Int32Array(circuit.size);
    this.isShut = new Uint8Array(circuit.size);
    this.queue = new NodeQueue(circuit.size);
  }

  /** The stems with several branches, none of them observed, that have no way out while the edge has the value. */
  blockedBy(start: number, value: number, observed: ReadonlySet<number>): number[] {
    const { circuit, values, shutBranches, isShut, supplied, queue } = this;
    const { gate, faninStart, fanin, fanoutStart, fanout, sink } = circuit;
    const carried = (edge: number): number =>
      edge === start ? value : supplied[edge] === 1 - values[fanin[edge]] ? UNKNOWN : values[fanin[edge]];
    const decided: number[] = [];
    for (let node = sink[start]; node >= 0; node = queue.takeLowest()) {
      if (decided.length === MOST_GATES) continue;
      const controlling = controllingValue(gate[node]);
      let [parity, isOpen, isControlled] = [0, false, false];
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
        const operand = carried(edge);
        isOpen ||= operand === UNKNOWN;
        isControlled ||= operand !== UNKNOWN && operand === controlling;
        parity ^= operand;
      }
      if (isOpen && !isControlled) continue;
      values[node] = (controlling < 0 ? parity : controlling ^ Number(!isControlled)) ^ Number(inverts(gate[node]));
      decided.push(node);
      for (let at = fanoutStart[node]; at < fanoutStart[node + 1]; at++) queue.add(sink[fanout[at]]);
    }

    const shut = [...decided];
    for (const node of shut) isShut[node] = 1;
    const stems: number[] = [];
    for (let at = 0; at < Math.min(shut.length, 2 * MOST_GATES); at++) {
      for (let edge = faninStart[shut[at]]; edge < faninStart[shut[at] + 1]; edge++) {
        const from = fanin[edge];
        if (edge === start || isShut[from] || observed.has(from)) continue;
        if (++shutBranches[from] < fanoutCount(circuit, from)) continue;
        isShut[from] = 1;
        shut.push(from);
        if (fanoutCount(circuit, from) > 1) stems.push(from);
      }
    }
    for (const node of shut) {
      values[node] = UNKNOWN;
      isShut[node] = 0;
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) shutBranches[fanin[edge]] = 0;
    }
    return stems;
  }
}

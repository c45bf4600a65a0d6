import { type Circuit, Gate } from './circuit.js';
import { CircuitBuilder } from './circuit-builder.js';

/** Changes a circuit freely, then sorts it again. Pins keep their order, so `mapLine` follows every line. */
export class CircuitEditor {
  readonly gates: Gate[];
  readonly fanins: number[][];

  constructor(private readonly original: Circuit) {
    this.gates = [...original.gate];
    const fanin = [...original.fanin];
    this.fanins = this.gates.map((_, node) => fanin.slice(original.faninStart[node], original.faninStart[node + 1]));
  }

  add(gate: Gate, ...fanins: number[]): number {
    this.fanins.push(fanins);
    return this.gates.push(gate) - 1;
  }

  /** `select ? high : low`. */
  choose(select: number, high: number, low: number): number {
    const otherwise = this.add(Gate.And, this.add(Gate.Not, select), low);
    return this.add(Gate.Or, this.add(Gate.And, select, high), otherwise);
  }

  redefine(node: number, gate: Gate, ...fanins: number[]): void {
    this.gates[node] = gate;
    this.fanins[node] = fanins;
  }

  /** The node that an edge of the original now reads. */
  driverOf(edge: number): number {
    const { sink, faninStart } = this.original;
    return this.fanins[sink[edge]][edge - faninStart[sink[edge]]];
  }

  reconnect(edge: number, driver: number): void {
    const { sink, faninStart } = this.original;
    this.fanins[sink[edge]][edge - faninStart[sink[edge]]] = driver;
  }

  /** Takes these inputs and outputs, in this order. Any other input becomes 0, and any other output is not observed. */
  finish(inputs: Iterable<number>, outputs: Iterable<number>): { circuit: Circuit; nodeMap: Int32Array } {
    const builder = new CircuitBuilder();
    const nodeMap = new Int32Array(this.gates.length).fill(-1);
    const observed = new Set(outputs);
    for (const node of inputs) nodeMap[node] = builder.add(Gate.Input);
    const entered = new Uint8Array(this.gates.length);
    const place = (wanted: number): void => {
      for (const path = [wanted]; path.length > 0; ) {
        const node = path[path.length - 1];
        const open = this.fanins[node].filter((fanin) => nodeMap[fanin] < 0);
        if (open.length > 0) {
          if (entered[node]++) throw new Error(`an edit closed a loop through node ${node}`);
          for (const fanin of open) path.push(fanin);
          continue;
        }
        path.pop();
        if (nodeMap[node] >= 0) continue;
        const gate = this.gates[node];
        const kept = gate === Gate.Input ? Gate.Zero : gate === Gate.Output && !observed.has(node) ? Gate.Buf : gate;
        nodeMap[node] = builder.add(
          kept,
          this.fanins[node].map((fanin) => nodeMap[fanin]),
        );
      }
    };
    for (const node of this.gates.keys()) if (!observed.has(node)) place(node);
    observed.forEach(place);
    return { circuit: builder.build(), nodeMap };
  }
}

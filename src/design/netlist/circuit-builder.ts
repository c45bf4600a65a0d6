import { sharedBytes, sharedInts } from '../../support/parallel/shared-arrays.js';
import { type Circuit, Gate } from './circuit.js';

/** Builds a Circuit in topological order: a node may read only nodes added before it. */
export class CircuitBuilder {
  private readonly gates: Gate[] = [];
  private readonly faninStart: number[] = [0];
  private readonly fanin: number[] = [];

  get size(): number {
    return this.gates.length;
  }

  add(gate: Gate, fanins: ArrayLike<number> = []): number {
    for (let pin = 0; pin < fanins.length; pin++) this.addFanin(fanins[pin]);
    return this.close(gate);
  }

  /** Adds a twin of another circuit's node, reading what `nodeMap` gives for its fan-ins. */
  copy(from: Circuit, node: number, nodeMap: ArrayLike<number>, gate: Gate = from.gate[node]): number {
    for (let edge = from.faninStart[node]; edge < from.faninStart[node + 1]; edge++)
      this.addFanin(nodeMap[from.fanin[edge]]);
    return this.close(gate);
  }

  private addFanin(from: number): void {
    if (!(from >= 0 && from < this.size)) throw new Error(`node ${this.size} reads undefined node ${from}`);
    this.fanin.push(from);
  }

  private close(gate: Gate): number {
    this.faninStart.push(this.fanin.length);
    return this.gates.push(gate) - 1;
  }

  build(): Circuit {
    const { size, gates, fanin, faninStart } = this;
    const sink = sharedInts(fanin.length);
    const fanoutStart = sharedInts(size + 1);
    const inputs: number[] = [];
    const outputs: number[] = [];
    for (let node = 0; node < size; node++) {
      if (gates[node] === Gate.Input) inputs.push(node);
      if (gates[node] === Gate.Output) outputs.push(node);
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
        sink[edge] = node;
        fanoutStart[fanin[edge] + 1]++;
      }
    }
    for (let node = 0; node < size; node++) fanoutStart[node + 1] += fanoutStart[node];
    const fanout = sharedInts(fanin.length);
    const filled = fanoutStart.slice();
    for (let edge = 0; edge < fanin.length; edge++) fanout[filled[fanin[edge]]++] = edge;
    return {
      size,
      gate: sharedBytes(gates),
      faninStart: sharedInts(faninStart),
      fanin: sharedInts(fanin),
      sink,
      fanoutStart,
      fanout,
      inputs: sharedInts(inputs),
      outputs: sharedInts(outputs),
    };
  }
}

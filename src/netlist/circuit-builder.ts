import { sharedBytes, sharedInts } from '../parallel/shared-arrays.js';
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
    const node = this.gates.length;
    for (let pin = 0; pin < fanins.length; pin++) {
      if (!(fanins[pin] >= 0 && fanins[pin] < node))
        throw new Error(`node ${node} reads undefined node ${fanins[pin]}`);
      this.fanin.push(fanins[pin]);
    }
    this.gates.push(gate);
    this.faninStart.push(this.fanin.length);
    return node;
  }

  /** Adds a twin of another circuit's node, reading what `nodeMap` gives for its fan-ins. */
  copy(from: Circuit, node: number, nodeMap: ArrayLike<number>, gate: Gate = from.gate[node]): number {
    const fanins: number[] = [];
    for (let edge = from.faninStart[node]; edge < from.faninStart[node + 1]; edge++) {
      fanins.push(nodeMap[from.fanin[edge]]);
    }
    return this.add(gate, fanins);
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

import { IntList } from '../../support/int-list.js';
import { sharedBytes, sharedInts } from '../../support/parallel/shared-arrays.js';
import { type Circuit, Gate } from './circuit.js';

/** Builds a Circuit in topological order: a node may read only nodes added before it. */
export class CircuitBuilder {
  private readonly gates = new IntList();
  /** By node: where its edges end. */
  private readonly faninEnd = new IntList();
  private readonly fanin = new IntList();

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

  /** With `close`, this is `add` in steps. */
  addFanin(from: number): void {
    if (!(from >= 0 && from < this.size)) throw new Error(`node ${this.size} reads undefined node ${from}`);
    this.fanin.push(from);
  }

  close(gate: Gate): number {
    this.faninEnd.push(this.fanin.length);
    this.gates.push(gate);
    return this.gates.length - 1;
  }

  build(): Circuit {
    const { size } = this;
    const gate = sharedBytes(this.gates.all);
    const fanin = sharedInts(this.fanin.all);
    const faninStart = sharedInts(size + 1);
    faninStart.set(this.faninEnd.all, 1);
    const sink = sharedInts(fanin.length);
    const fanoutStart = sharedInts(size + 1);
    const inputs: number[] = [];
    const outputs: number[] = [];
    for (let node = 0; node < size; node++) {
      if (gate[node] === Gate.Input) inputs.push(node);
      if (gate[node] === Gate.Output) outputs.push(node);
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
        sink[edge] = node;
        fanoutStart[fanin[edge] + 1]++;
      }
    }
    const fanout = listFanouts(fanin, fanoutStart);
    return {
      size,
      gate,
      faninStart,
      fanin,
      sink,
      fanoutStart,
      fanout,
      inputs: sharedInts(inputs),
      outputs: sharedInts(outputs),
    };
  }
}

/** `fanoutStart` has each node's count one place up, and is turned into offsets. */
function listFanouts(fanin: Int32Array, fanoutStart: Int32Array): Int32Array {
  for (let node = 1; node < fanoutStart.length; node++) fanoutStart[node] += fanoutStart[node - 1];
  const fanout = sharedInts(fanin.length);
  const filled = new Int32Array(fanoutStart);
  for (let edge = 0; edge < fanin.length; edge++) fanout[filled[fanin[edge]]++] = edge;
  return fanout;
}

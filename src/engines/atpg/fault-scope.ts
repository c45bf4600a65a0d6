import type { Circuit } from '../../design/netlist/circuit.js';

/** The nodes that matter to one fault: those that it can reach, and all that these and its conditions depend on. */
export class FaultScope {
  /** By node: 1 inside. */
  readonly marks: Uint8Array;
  private size = 0;
  private readonly nodes: Int32Array;

  constructor(private readonly circuit: Circuit) {
    this.marks = new Uint8Array(circuit.size);
    this.nodes = new Int32Array(circuit.size);
  }

  /** Each of `conditions` is `2 * node + value`. */
  moveTo(site: number, conditions: Int32Array): void {
    const { marks, nodes } = this;
    const { faninStart, fanin, fanoutStart, fanout, sink } = this.circuit;
    for (let at = 0; at < this.size; at++) marks[nodes[at]] = 0;
    this.size = 0;
    this.add(site);
    for (let at = 0; at < this.size; at++) {
      for (let out = fanoutStart[nodes[at]]; out < fanoutStart[nodes[at] + 1]; out++) this.add(sink[fanout[out]]);
    }
    for (const literal of conditions) this.add(literal >> 1);
    for (let at = 0; at < this.size; at++) {
      for (let edge = faninStart[nodes[at]]; edge < faninStart[nodes[at] + 1]; edge++) this.add(fanin[edge]);
    }
  }

  private add(node: number): void {
    if (this.marks[node]) return;
    this.marks[node] = 1;
    this.nodes[this.size++] = node;
  }
}

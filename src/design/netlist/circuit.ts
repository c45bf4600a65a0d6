/** `Output` is an observed sink with one fan-in. Every gate from `And` to `Xnor` takes one fan-in or more. */
export enum Gate {
  Input,
  Zero,
  One,
  Buf,
  Not,
  And,
  Nand,
  Or,
  Nor,
  Xor,
  Xnor,
  Output,
}

/**
 * A flat combinational network with integer ids, for the algorithms. Nodes stand in topological order.
 * An edge is an index into `fanin`. It is plain data over shared memory, so threads pass it without a copy.
 */
export interface Circuit {
  readonly size: number;
  readonly gate: Uint8Array;
  /** Node n reads the edges from `faninStart[n]` up to `faninStart[n + 1]`. */
  readonly faninStart: Int32Array;
  /** By edge: the node that drives it. */
  readonly fanin: Int32Array;
  /** By edge: the node that reads it. */
  readonly sink: Int32Array;
  /** Node n drives the edges listed in `fanout` from `fanoutStart[n]` up to `fanoutStart[n + 1]`. */
  readonly fanoutStart: Int32Array;
  readonly fanout: Int32Array;
  /** The `Input` and the `Output` nodes, in rising order. A pattern has one bit for each of `inputs`. */
  readonly inputs: Int32Array;
  readonly outputs: Int32Array;
}

/** Where a fault can sit: a node's whole output (the node's id), or one edge (`size` plus the edge). */
export type Line = number;

export function lineCount(circuit: Circuit): number {
  return circuit.size + circuit.fanin.length;
}

export function edgeLine(circuit: Circuit, node: number, pin: number): Line {
  return circuit.size + circuit.faninStart[node] + pin;
}

/** The node whose value the line carries. */
export function driverOf(circuit: Circuit, line: Line): number {
  return line < circuit.size ? line : circuit.fanin[line - circuit.size];
}

/** The node that a change on the line enters first. */
export function nodeOfLine(circuit: Circuit, line: Line): number {
  return line < circuit.size ? line : circuit.sink[line - circuit.size];
}

export function faninsOf(circuit: Circuit, node: number): Int32Array {
  return circuit.fanin.subarray(circuit.faninStart[node], circuit.faninStart[node + 1]);
}

export function fanoutCount(circuit: Circuit, node: number): number {
  return circuit.fanoutStart[node + 1] - circuit.fanoutStart[node];
}

export function inverts(gate: Gate): boolean {
  return gate === Gate.Not || gate === Gate.Nand || gate === Gate.Nor || gate === Gate.Xnor;
}

/** The input value that alone decides the gate's output, or -1 if there is none. */
export function controllingValue(gate: Gate): number {
  if (gate === Gate.And || gate === Gate.Nand) return 0;
  return gate === Gate.Or || gate === Gate.Nor ? 1 : -1;
}

/** The same line in a circuit that copied `from` node for node, keeping the order of pins. */
export function mapLine(from: Circuit, to: Circuit, nodeMap: Int32Array, line: Line): Line {
  if (line < from.size) return nodeMap[line];
  const edge = line - from.size;
  const sink = from.sink[edge];
  return edgeLine(to, nodeMap[sink], edge - from.faninStart[sink]);
}

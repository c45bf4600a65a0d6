// The kernel's copy of a Circuit: see src/design/netlist/circuit.ts.
import { get, Ints } from './memory';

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

export let nodeCount = 0;
export let faninStart: Ints = 0;
export let fanin: Ints = 0;
let gates: usize = 0;
let fanoutStart: Ints = 0;

export function setCircuit(size: i32, gate: usize, faninOffsets: Ints, drivers: Ints, fanoutOffsets: Ints): void {
  nodeCount = size;
  gates = gate;
  faninStart = faninOffsets;
  fanin = drivers;
  fanoutStart = fanoutOffsets;
}

export function gateOf(node: i32): Gate {
  return load<u8>(gates + node);
}

export function faninCount(node: i32): i32 {
  return get(faninStart, node + 1) - get(faninStart, node);
}

export function fanoutCount(node: i32): i32 {
  return get(fanoutStart, node + 1) - get(fanoutStart, node);
}

export function driverOf(line: i32): i32 {
  return line < nodeCount ? line : get(fanin, line - nodeCount);
}

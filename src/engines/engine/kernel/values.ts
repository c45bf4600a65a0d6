// Fault-free simulation.
import { get, Ints } from './memory';
import { has, pinLiteral } from './network';
import { allocatePlanes, andLiterals, fill, flipOf, PLANE_BYTES, Plane, planeAt, xor } from './plane';
import { firstLogicGate, gateCount, XOR } from './split';

let goodPlanes: Plane = 0;
export let allLanes: Plane = 0;
export let noLanes: Plane = 0;

export function prepareValues(): void {
  goodPlanes = allocatePlanes(gateCount + 1);
  memory.fill(goodPlanes, 0, usize(gateCount + 1) * PLANE_BYTES);
  allLanes = good(0);
  noLanes = good(gateCount);
  fill(allLanes, 1);
}

export function good(gate: i32): Plane {
  return planeAt(goodPlanes, gate);
}

/** The caller writes a block's input values straight to their place. */
export function inputPlanes(): Plane {
  return good(1);
}

export function simulateAll(): void {
  for (let gate = firstLogicGate; gate < gateCount; gate++) inline.always(simulateGate(gate));
}

export function simulateGates(gates: Ints, count: i32): void {
  for (let index = 0; index < count; index++) inline.always(simulateGate(get(gates, index)));
}

function simulateGate(gate: i32): void {
  const left = get(pinLiteral, 2 * gate);
  const right = get(pinLiteral, 2 * gate + 1);
  if (has(gate, XOR)) inline.always(xor(good(gate), good(left >> 1), good(right >> 1), flipOf(left ^ right)));
  else inline.always(andLiterals(good(gate), good(left >> 1), flipOf(left), good(right >> 1), flipOf(right)));
}

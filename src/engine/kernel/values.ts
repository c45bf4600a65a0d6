// Fault-free simulation, and the evaluation of one gate.
import { allocateInts, get, Ints, set } from './memory';
import { flags, gateCount, INPUT, inputIndex, pinLiteral, pinStart, XOR } from './network';
import { allocatePlanes, and, andLiterals, copy, fill, flipOf, Plane, planeAt, xor } from './plane';

let goodPlanes: Plane = 0;
/** By gate: the plane that its readers see. It is the fault-free one, except during a fault's propagation. */
let shown: Ints = 0;

export function prepareValues(): void {
  goodPlanes = allocatePlanes(gateCount);
  shown = allocateInts(gateCount);
  for (let gate = 0; gate < gateCount; gate++) {
    fill(good(gate), 0);
    show(gate, good(gate));
  }
}

export function good(gate: i32): Plane {
  return planeAt(goodPlanes, gate);
}

export function show(gate: i32, plane: Plane): void {
  set(shown, gate, i32(plane));
}

function shownFor(literal: i32): Plane {
  return usize(get(shown, literal >> 1));
}

export function evaluate(gate: i32, out: Plane): void {
  let pin = get(pinStart, gate);
  const end = get(pinStart, gate + 1);
  const isXor = (get(flags, gate) & XOR) !== 0;
  if (pin === end) {
    fill(out, 1);
    return;
  }
  const first = get(pinLiteral, pin++);
  if (isXor || pin === end) copy(out, shownFor(first), flipOf(first));
  else {
    const second = get(pinLiteral, pin++);
    andLiterals(out, shownFor(first), flipOf(first), shownFor(second), flipOf(second));
  }
  for (; pin < end; pin++) {
    const literal = get(pinLiteral, pin);
    if (isXor) xor(out, out, shownFor(literal), flipOf(literal));
    else and(out, out, shownFor(literal), flipOf(literal));
  }
}

export function simulateGates(start: i32, end: i32, inputs: Plane): void {
  for (let gate = start; gate < end; gate++) {
    if (get(flags, gate) & INPUT) copy(good(gate), planeAt(inputs, get(inputIndex, gate)), flipOf(0));
    else inline.always(evaluate(gate, good(gate)));
  }
}

// Care sets: the lanes in which a change of a gate may reach an output. A pin inherits its gate's care where the other
// pin lets a change pass. An AND gate with both pins at 0 changes only if both do: then the first pin alone inherits,
// and not even that if no live fault can change both. So a detected change always has a path of changed, cared-for
// gates, whatever reconverges.
import { allocate, allocateInts, get, Ints, set } from './memory';
import { has, isStem, lastReader, passingLiteral, pinLiteral, ROOT, scratchOf, stemCount } from './network';
import { allocatePlanes, and, flipOf, PLANE_BYTES, Plane, passCare, planeAt } from './plane';
import { gateCount, OBSERVED, XOR } from './split';
import { allLanes, good, noLanes } from './values';

/** By gate. Only a stem's plane outlasts its region. */
let carePlane: Ints = 0;

/** Hands a gate's care to the driver of one pin, in the lanes where `left ^ right` is 1. */
@unmanaged
class Step {
  /** Its lowest bit is set if an earlier step has written to the plane. */
  to: Plane;
  from: Plane;
  /** Its lowest bit inverts it. */
  left: Plane;
  right: Plane;
}

const STEP_BYTES = 16;
let steps: usize = 0;
let stepsEnd: usize = 0;

export function prepareCare(): void {
  carePlane = allocateInts(gateCount);
  steps = allocate(2 * gateCount, STEP_BYTES);
  const stemPlanes = allocatePlanes(stemCount);
  memory.fill(stemPlanes, 0, usize(stemCount) * PLANE_BYTES);
  for (let gate = 0, stem = 0; gate < gateCount; gate++) {
    let plane = has(gate, OBSERVED) ? allLanes : noLanes;
    if (isStem(gate)) plane = planeAt(stemPlanes, stem++);
    else if (!has(gate, ROOT)) plane = scratchOf(gate);
    set(carePlane, gate, i32(plane));
  }
}

/** Valid for a root that has live faults, or that one of their changes can reach. */
export function careOf(gate: i32): Plane {
  return usize(get(carePlane, gate));
}

/** Lists the steps for the gates, which rise. For `origins`, see scope.ts. */
export function planCare(gates: Ints, count: i32, origins: Ints): void {
  let end = steps;
  for (let index = count - 1; index >= 0; index--) {
    const gate = get(gates, index);
    const first = get(origins, get(pinLiteral, 2 * gate) >> 1);
    const second = get(origins, get(pinLiteral, 2 * gate + 1) >> 1);
    if (second !== 0) end = inline.always(addStep(end, 2 * gate + 1, false));
    if (first !== 0) end = inline.always(addStep(end, 2 * gate, (first & second) !== 0 && !has(gate, XOR)));
  }
  stepsEnd = end;
}

function addStep(at: usize, pin: i32, alsoIfBothZero: bool): usize {
  const literal = get(pinLiteral, pin);
  // A pin equals its AND gate's output where the other pin is 1 or both are 0.
  const left = select(literal ^ 1, passingLiteral(pin), alsoIfBothZero);
  const step = changetype<Step>(at);
  step.to = careOf(literal >> 1) | usize(pin !== lastReader(literal >> 1));
  step.from = careOf(pin >> 1);
  step.left = good(left >> 1) | usize(left & 1);
  step.right = select(good(pin >> 1), noLanes, alsoIfBothZero);
  return at + STEP_BYTES;
}

export function computeCare(): void {
  const none = noLanes;
  for (let at = steps, end = stepsEnd; at < end; at += STEP_BYTES) {
    const step = changetype<Step>(at);
    const to = step.to;
    const from = step.from;
    const left = step.left;
    const right = step.right;
    // Most steps are a plane's first, with one plain condition.
    if (((to & 1) | (right ^ none)) === 0) inline.always(and(to, from, left & ~1, flipOf(i32(left))));
    else inline.always(passCare(to & ~1, select(to & ~1, none, to & 1), from, left & ~1, right, flipOf(i32(left))));
  }
}

// Event-driven propagation of a change at a gate.
import { careOf } from './care';
import { allocateInts, get, Ints, set, zeroedInts } from './memory';
import { flags, has, lastReader, pinLiteral, readerCount, readerStart, readers, rootOf } from './network';
import {
  allocatePlanes,
  and,
  andDiffering,
  copy,
  countCommonLanes,
  differWithin,
  fill,
  firstCommonLane,
  flipOf,
  or,
  orBelow,
  Plane,
  planeAt,
  xor,
} from './plane';
import { gateCount, OBSERVED, XOR } from './split';
import { good } from './values';

/** The lanes in which the last propagation reached an output. */
export let observed: Plane = 0;
/** The lanes whose outcome is still of interest. Faulty values mean nothing in the others. */
let open: Plane = 0;

/** By gate: the plane that its readers see. It is the fault-free one, except during a propagation. */
let shown: Ints = 0;
/** By root: the root of the last region that reads it. 0 for other gates. */
let reach: Ints = 0;
/** One bit for each gate that waits to be evaluated. */
let pending: usize = 0;
let lastPending = 0;

let changedGates: Ints = 0;
let changedPlanes: Plane = 0;
let changedCount = 0;
/** How many gates all propagations have changed: a measure of work that is the same on every machine. */
export let changesMade: f64 = 0;

export function preparePropagation(): void {
  observed = allocatePlanes(1);
  open = allocatePlanes(1);
  shown = allocateInts(gateCount);
  reach = allocateInts(gateCount);
  for (let gate = 0; gate < gateCount; gate++) {
    set(shown, gate, i32(good(gate)));
    const isStem = get(rootOf, gate) === gate && readerCount(gate) > 0;
    set(reach, gate, isStem ? get(rootOf, lastReader(gate) >> 1) : 0);
  }
  pending = zeroedInts((gateCount >> 5) + 2);
  changedGates = allocateInts(gateCount);
  changedPlanes = allocatePlanes(gateCount + 1);
}

/**
 * Inverts the root in the lanes of `count` planes, one for each fault, and sets `observed`.
 * With `firstOnly`, it is exact for each of those planes only up to the first lane observed.
 */
export function propagate(root: i32, faultLanes: Plane, count: i32, firstOnly: bool): void {
  if (has(root, OBSERVED)) {
    fill(observed, 1);
    return;
  }
  fill(observed, 0);
  copy(open, faultLanes, flipOf(0));
  for (let fault = 1; fault < count; fault++) inline.always(or(open, open, planeAt(faultLanes, fault)));
  invert(root);
  // Only a change in a cared-for lane can reach an output, and none is on its way to a gate past this one.
  let horizon = get(reach, root);

  let hits = 0;
  let word = root >> 6;
  while (word <= horizon >> 6) {
    const bits = load<u64>(pending + 8 * word);
    if (bits === 0) {
      word++;
      continue;
    }
    store<u64>(pending + 8 * word, bits & (bits - 1));
    const gate = (word << 6) + i32(ctz(bits));
    const faulty = planeAt(changedPlanes, changedCount);
    if (!inline.always(evaluate(gate, faulty))) continue;
    if (get(flags, gate) & OBSERVED) {
      xor(faulty, faulty, good(gate), flipOf(0));
      and(faulty, faulty, open, flipOf(0));
      or(observed, observed, faulty);
      hits++;
      // Narrowing visits every fault, so it is done ever more rarely.
      if (firstOnly && popcnt(hits) === 1) narrowToEarlierLanes(faultLanes, count);
      if (!and(open, open, observed, flipOf(1))) break;
    } else {
      inline.always(change(gate, faulty));
      if (get(reach, gate) > horizon && mayMatter(gate, faulty)) horizon = get(reach, gate);
    }
  }

  for (; word <= lastPending >> 6; word++) store<u64>(pending + 8 * word, 0);
  restore();
}

function mayMatter(gate: i32, faulty: Plane): bool {
  const cared = planeAt(changedPlanes, changedCount);
  and(cared, open, careOf(gate), flipOf(0));
  return differWithin(faulty, good(gate), cared);
}

/** Inverts a gate in some lanes. Lists pairs of an unobserved gate and the lanes that it changes in, and counts them. */
export function spread(start: i32, lanes: Plane, pairs: Ints): i32 {
  if (has(start, OBSERVED)) return 0;
  copy(open, lanes, flipOf(0));
  invert(start);
  for (let word = start >> 6; word <= lastPending >> 6; ) {
    const bits = load<u64>(pending + 8 * word);
    if (bits === 0) {
      word++;
      continue;
    }
    store<u64>(pending + 8 * word, bits & (bits - 1));
    const gate = (word << 6) + i32(ctz(bits));
    const faulty = planeAt(changedPlanes, changedCount);
    if (!has(gate, OBSERVED) && evaluate(gate, faulty)) change(gate, faulty);
  }
  for (let index = 0; index < changedCount; index++) {
    const faulty = planeAt(changedPlanes, index);
    xor(faulty, faulty, good(get(changedGates, index)), flipOf(0));
    set(pairs, 2 * index, get(changedGates, index));
    set(pairs, 2 * index + 1, countCommonLanes(faulty, open));
  }
  restore();
  return changedCount;
}

/** Returns whether the gate's value differs in an open lane. */
function evaluate(gate: i32, out: Plane): bool {
  const left = get(pinLiteral, 2 * gate);
  const right = get(pinLiteral, 2 * gate + 1);
  const a = usize(get(shown, left >> 1));
  const b = usize(get(shown, right >> 1));
  if (!has(gate, XOR)) return inline.always(andDiffering(out, a, flipOf(left), b, flipOf(right), good(gate), open));
  inline.always(xor(out, a, b, flipOf(left ^ right)));
  return inline.always(differWithin(out, good(gate), open));
}

function invert(gate: i32): void {
  changedCount = 0;
  lastPending = gate;
  xor(changedPlanes, good(gate), open, flipOf(0));
  change(gate, changedPlanes);
}

function restore(): void {
  for (let index = 0; index < changedCount; index++) {
    const gate = get(changedGates, index);
    set(shown, gate, i32(good(gate)));
  }
  changesMade += changedCount;
}

function change(gate: i32, faulty: Plane): void {
  set(shown, gate, i32(faulty));
  set(changedGates, changedCount++, gate);
  const end = get(readerStart, gate + 1);
  let reader = 0;
  for (let index = get(readerStart, gate); index < end; index++) {
    reader = get(readers, index) >> 1;
    const word = pending + 8 * (reader >> 6);
    store<u64>(word, load<u64>(word) | (u64(1) << u64(reader)));
  }
  lastPending = max(lastPending, reader);
}

function narrowToEarlierLanes(faultLanes: Plane, count: i32): void {
  fill(open, 0);
  for (let fault = 0; fault < count; fault++) {
    const lanes = planeAt(faultLanes, fault);
    orBelow(open, lanes, firstCommonLane(lanes, observed));
  }
}

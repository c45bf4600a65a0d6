// Event-driven propagation of a change at a gate.
import { clearAgenda, NO_WORD, nextWord, prepareAgenda, scheduleReaders, takeWord } from './agenda';
import { careOf } from './care';
import { GateRecord, prepareRecords, RECORD_FLAGS, recordAt, records } from './gate-record';
import { allocateInts, get, Ints, set } from './memory';
import { has, stemCount } from './network';
import {
  allocatePlanes,
  and,
  andSettled,
  copy,
  countCommonLanes,
  countDifferences,
  differWithin,
  fill,
  firstCommonLane,
  flipOf,
  or,
  orBelow,
  PLANE_BYTES,
  Plane,
  passCare,
  planeAt,
  settle,
  xor,
} from './plane';
import { gateCount, OBSERVED, XOR } from './split';
import { good } from './values';

/** The lanes in which the last propagation reached an output. */
export let observed: Plane = 0;
/** The lanes whose outcome is still of interest. */
let open: Plane = 0;

let changedGates: Ints = 0;
/** The faulty values of stems, in the order of their change. */
let stemPlanes: Plane = 0;
let nextStemPlane: Plane = 0;
let changedCount = 0;
/** How many gates all propagations have changed: a measure of work that is the same on every machine. */
export let changesMade: f64 = 0;

export function preparePropagation(): void {
  observed = allocatePlanes(1);
  open = allocatePlanes(1);
  prepareRecords();
  prepareAgenda();
  changedGates = allocateInts(gateCount);
  stemPlanes = allocatePlanes(stemCount);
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
  inline.always(copy(open, faultLanes, flipOf(0)));
  for (let fault = 1; fault < count; fault++) inline.always(or(open, open, planeAt(faultLanes, fault)));
  let waiting = inline.always(invert(root));
  // Only a change in a cared-for lane can reach an output, and none is on its way to a gate past this one.
  let horizon = recordAt(records, root).reach;

  let hits = 0;
  let word = root >> 6;
  for (;;) {
    if (waiting === 0) {
      const next = inline.always(nextWord(word));
      if (next > horizon >> 6) break;
      word = next;
      waiting = inline.always(takeWord(word));
    }
    const gate = (word << 6) + i32(ctz(waiting));
    waiting &= waiting - 1;
    const record = recordAt(records, gate);
    const faulty = faultyPlane(record);
    if (!inline.always(evaluate(gate, record, faulty))) continue;
    if (record.scratch & OBSERVED) {
      inline.always(passCare(observed, observed, open, faulty, good(gate), flipOf(0)));
      hits++;
      // Narrowing visits every fault, so it is done ever more rarely.
      if (firstOnly && popcnt(hits) === 1) narrowToEarlierLanes(faultLanes, count);
      if (!inline.always(and(open, open, observed, flipOf(1)))) break;
    } else {
      waiting |= inline.always(change(gate, record, faulty));
      if (record.reach > horizon && differWithin(faulty, good(gate), careOf(gate))) horizon = record.reach;
    }
  }
  inline.always(clearAgenda(word));
  restore();
}

/** Inverts a gate in some lanes. Lists pairs of an unobserved gate and the lanes that it changes in, and counts them. */
export function spread(start: i32, lanes: Plane, pairs: Ints): i32 {
  if (has(start, OBSERVED)) return 0;
  copy(open, lanes, flipOf(0));
  let waiting = invert(start);
  set(pairs, 0, start);
  set(pairs, 1, countCommonLanes(open, open));
  let word = start >> 6;
  for (;;) {
    if (waiting === 0) {
      word = nextWord(word);
      if (word === NO_WORD) break;
      waiting = takeWord(word);
    }
    const gate = (word << 6) + i32(ctz(waiting));
    waiting &= waiting - 1;
    const record = recordAt(records, gate);
    const faulty = faultyPlane(record);
    if (record.scratch & OBSERVED || !inline.always(evaluate(gate, record, faulty))) continue;
    set(pairs, 2 * changedCount, gate);
    set(pairs, 2 * changedCount + 1, countDifferences(faulty, good(gate)));
    waiting |= inline.always(change(gate, record, faulty));
  }
  clearAgenda(0);
  restore();
  return changedCount;
}

function faultyPlane(record: GateRecord): Plane {
  return select(nextStemPlane, record.scratch & ~RECORD_FLAGS, record.reach);
}

/** Returns whether the gate's value differs in an open lane. */
function evaluate(gate: i32, record: GateRecord, out: Plane): bool {
  const left = record.left;
  const right = record.right;
  const a = recordAt(records, left >> 1).shown;
  const b = recordAt(records, right >> 1).shown;
  if (!(record.scratch & XOR))
    return inline.always(andSettled(out, a, flipOf(left), b, flipOf(right), good(gate), open));
  inline.always(xor(out, a, b, flipOf(left ^ right)));
  return inline.always(settle(out, good(gate), open));
}

function invert(gate: i32): u64 {
  changedCount = 0;
  nextStemPlane = stemPlanes;
  const record = recordAt(records, gate);
  const faulty = faultyPlane(record);
  inline.always(xor(faulty, good(gate), open, flipOf(0)));
  return inline.always(change(gate, record, faulty));
}

function restore(): void {
  for (let index = 0; index < changedCount; index++) {
    const gate = get(changedGates, index);
    recordAt(records, gate).shown = good(gate);
  }
  changesMade += changedCount;
}

/** Returns the readers in the gate's own word of the agenda. */
function change(gate: i32, record: GateRecord, faulty: Plane): u64 {
  record.shown = faulty;
  set(changedGates, changedCount++, gate);
  nextStemPlane += select<usize>(PLANE_BYTES, 0, record.reach);
  return inline.always(scheduleReaders(record));
}

function narrowToEarlierLanes(faultLanes: Plane, count: i32): void {
  fill(open, 0);
  for (let fault = 0; fault < count; fault++) {
    const lanes = planeAt(faultLanes, fault);
    orBelow(open, lanes, firstCommonLane(lanes, observed));
  }
}

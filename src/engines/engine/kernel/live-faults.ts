// The faults still to be detected, by falling gate: the order in which a region is traced from its root.
import { driverOf } from './circuit';
import { add, allocateInts, get, Ints, mark, release, set, zeroedInts } from './memory';
import { firstReader, has, passingLiteral, pinLiteral, readerCount, rootOf } from './network';
import { firstLogicGate, gateCount, literalOf, OBSERVED, OUTPUT_PLACE, siteOf, TRUE } from './split';

export let liveCount = 0;
/** Pairs of a fault and `2 * site + inverted`, for the literal that activates it. A last pair has gate -1. */
let live: Ints = 0;

let lines: Ints = 0;
let stuck: usize = 0;
/** 0 if no fault has conditions. */
export let conditionStart: Ints = 0;
let conditions: Ints = 0;

export function faultAt(index: i32): i32 {
  return get(live, 2 * index);
}

export function gateAt(index: i32): i32 {
  return get(live, 2 * index + 1) >> 3;
}

function pinOf(site: i32): i32 {
  return 2 * (site >> 2) + (site & 1);
}

/** The literal that is 1 where a change at the site changes its gate. */
export function passingAtSite(site: i32): i32 {
  return select(TRUE, passingLiteral(pinOf(site)), site & OUTPUT_PLACE);
}

export function passingAt(index: i32): i32 {
  return passingAtSite(get(live, 2 * index + 1) >> 1);
}

export function activationAt(index: i32): i32 {
  const key = get(live, 2 * index + 1);
  const site = key >> 1;
  return select(2 * (site >> 2), get(pinLiteral, pinOf(site)) & ~1, site & OUTPUT_PLACE) | (key & 1);
}

export function siteOfFault(fault: i32): i32 {
  return get(siteOf, get(lines, fault));
}

export function activationOf(fault: i32): i32 {
  return get(literalOf, driverOf(get(lines, fault))) ^ i32(load<u8>(stuck + fault));
}

/** The literal that is 1 where a condition is met. */
export function conditionLiteral(index: i32): i32 {
  const condition = get(conditions, index);
  return get(literalOf, condition >> 1) ^ (~condition & 1);
}

/** A fault on an input with one reader moves to that pin, where it needs no propagation of its own. */
function tracedSite(fault: i32): i32 {
  const site = siteOfFault(fault);
  const gate = site >> 2;
  if (gate >= firstLogicGate || readerCount(gate) !== 1 || has(gate, OBSERVED)) return site;
  const pin = firstReader(gate);
  return 4 * (pin >> 1) + (pin & 1);
}

export function listFaults(count: i32, faultLines: Ints, stuckValues: usize, offsets: Ints, literals: Ints): void {
  lines = faultLines;
  stuck = stuckValues;
  conditionStart = offsets;
  conditions = literals;
  live = allocateInts(2 * count + 2);
  liveCount = count;

  const temporary = mark();
  const cursors = zeroedInts(gateCount);
  for (let fault = 0; fault < count; fault++) add(cursors, inline.always(tracedSite(fault)) >> 2, 1);
  for (let gate = gateCount - 1, total = 0; gate >= 0; gate--) {
    const size = get(cursors, gate);
    set(cursors, gate, total);
    total += size;
  }
  for (let fault = 0; fault < count; fault++) {
    const site = inline.always(tracedSite(fault));
    const index = add(cursors, site >> 2, 1);
    set(live, 2 * index, fault);
    set(live, 2 * index + 1, 2 * site + (activationOf(fault) & 1));
  }
  set(live, 2 * count + 1, -1);
  release(temporary);
}

/** Where one of `parts` shares of the live faults begins. A region's share does not depend on which faults are live. */
export function shareStart(part: i32, parts: i32): i32 {
  const limit = i32((i64(gateCount) * (parts - part)) / parts);
  let low = 0;
  for (let high = liveCount; low < high; ) {
    const middle = (low + high) >>> 1;
    if (get(rootOf, gateAt(middle)) < limit) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Drops the faults whose entry in `detectedAt` is below `pattern`. -1, read as unsigned, comes after every pattern. */
export function dropDetected(detectedAt: Ints, pattern: i32): void {
  let kept = 0;
  for (let index = 0; index < liveCount; index++) {
    const isLive = u32(get(detectedAt, faultAt(index))) >= u32(pattern);
    store<u64>(live + 8 * kept, load<u64>(live + 8 * index));
    kept += i32(isLive);
  }
  liveCount = kept;
  set(live, 2 * kept + 1, -1);
}

// The faults still to be detected, grouped by region, and the part of the network that they need.
import { driverOf } from './circuit';
import { add, allocateInts, get, Ints, set, sizesToOffsets, zeroedInts } from './memory';
import {
  has,
  literalOf,
  OBSERVED,
  pinGate,
  pinLiteral,
  pinStart,
  readerStart,
  readers,
  regionCount,
  regionOf,
  regionStart,
  rootOf,
  siteOf,
} from './network';

export let liveCount = 0;
/** Records of fault, region, site and the literal that activates the fault. */
let live: usize = 0;
const RECORD_BYTES = 16;

export let conditionStart: Ints = 0;
let conditions: Ints = 0;
export let mostFaultsInRegion = 0;

/** The regions that a live fault's effect can enter. */
export let affected: Ints = 0;
export let affectedCount = 0;
/** The regions whose fault-free values are needed. */
export let needed: Ints = 0;
export let neededCount = 0;
let marks: Ints = 0;
let liveWhenScoped = 0;

function record(index: i32): usize {
  return live + usize(index) * RECORD_BYTES;
}

export function faultAt(index: i32): i32 {
  return get(record(index), 0);
}

export function regionAt(index: i32): i32 {
  return get(record(index), 1);
}

export function siteAt(index: i32): i32 {
  return get(record(index), 2);
}

export function activationAt(index: i32): i32 {
  return get(record(index), 3);
}

/** The literal that is 1 where a condition is met. */
export function conditionLiteral(index: i32): i32 {
  const condition = get(conditions, index);
  return get(literalOf, condition >> 1) ^ (~condition & 1);
}

function regionOfLine(line: i32): i32 {
  const site = get(siteOf, line);
  return get(regionOf, site < 0 ? ~site : get(pinGate, site));
}

export function listFaults(count: i32, lines: Ints, stuck: usize, conditionOffsets: Ints, literals: Ints): void {
  conditionStart = conditionOffsets;
  conditions = literals;
  live = allocateInts(4 * count);
  liveCount = count;
  affected = allocateInts(regionCount);
  needed = allocateInts(regionCount);
  marks = allocateInts(regionCount);

  const cursors = zeroedInts(regionCount + 1);
  mostFaultsInRegion = 0;
  for (let fault = 0; fault < count; fault++) {
    mostFaultsInRegion = max(mostFaultsInRegion, add(cursors, regionOfLine(get(lines, fault)), 1) + 1);
  }
  sizesToOffsets(cursors, regionCount);
  for (let fault = 0; fault < count; fault++) {
    const line = get(lines, fault);
    const region = regionOfLine(line);
    const activation = get(literalOf, driverOf(line)) ^ i32(load<u8>(stuck + fault));
    v128.store(record(add(cursors, region, 1)), i32x4(fault, region, get(siteOf, line), activation));
  }
  findScope();
}

/** Drops the faults that a pattern before `pattern` detects. -1, read as unsigned, comes after every pattern. */
export function dropDetected(firstDetection: Ints, pattern: i32): void {
  let kept = 0;
  for (let index = 0; index < liveCount; index++) {
    const isLive = u32(get(firstDetection, faultAt(index))) >= u32(pattern);
    v128.store(record(kept), v128.load(record(index)));
    kept += i32(isLive);
  }
  liveCount = kept;
  if (liveCount < liveWhenScoped - (liveWhenScoped >> 2)) findScope();
}

function findScope(): void {
  liveWhenScoped = liveCount;
  memory.fill(marks, 0, usize(regionCount) << 2);
  for (let index = 0; index < liveCount; index++) set(marks, regionAt(index), 1);
  for (let region = 0; region < regionCount; region++) {
    const root = rootOf(region);
    if (!get(marks, region) || has(root, OBSERVED)) continue;
    for (let index = get(readerStart, root); index < get(readerStart, root + 1); index++) {
      set(marks, get(regionOf, get(pinGate, get(readers, index))), 1);
    }
  }
  affectedCount = listMarked(affected);

  for (let index = 0; index < liveCount; index++) {
    const fault = faultAt(index);
    for (let condition = get(conditionStart, fault); condition < get(conditionStart, fault + 1); condition++) {
      markDriver(conditionLiteral(condition));
    }
  }
  for (let region = regionCount - 1; region >= 0; region--) {
    if (!get(marks, region)) continue;
    const end = get(pinStart, get(regionStart, region + 1));
    for (let pin = get(pinStart, get(regionStart, region)); pin < end; pin++) markDriver(get(pinLiteral, pin));
  }
  neededCount = listMarked(needed);
}

function markDriver(literal: i32): void {
  set(marks, get(regionOf, literal >> 1), 1);
}

function listMarked(list: Ints): i32 {
  let count = 0;
  for (let region = 0; region < regionCount; region++) {
    set(list, count, region);
    count += get(marks, region);
  }
  return count;
}

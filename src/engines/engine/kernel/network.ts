// The two-input gates in their final order. A fan-out-free region is a tree whose gates stand together, each right
// after the gates below it. Every input is a region of its own. Pin `2 * gate + side` belongs to `gate`.
import { faninStart, nodeCount } from './circuit';
import { add, allocateInts, get, Ints, mark, release, set, sizesToOffsets, zeroedInts } from './memory';
import { orderGates } from './order';
import { allocatePlanes, Plane, planeAt } from './plane';
import { firstLogicGate, gateCount, literalOf, OBSERVED, siteOf, splitGates, TRUE, XOR } from './split';

export const ROOT = 4;

let largestRegion = 0;
export let stemCount = 0;
let scratchPlanes: Plane = 0;

// By gate.
export let flags: Ints = 0;
export let rootOf: Ints = 0;
/** The lowest gate of the tree that ends in this one. */
export let treeStart: Ints = 0;
export let readerStart: Ints = 0;

/** By pin. */
export let pinLiteral: Ints = 0;
/** The pins that read each gate, in rising order. */
export let readers: Ints = 0;

export function compileNetwork(): void {
  flags = allocateInts(gateCount);
  rootOf = allocateInts(gateCount);
  treeStart = allocateInts(gateCount);
  readerStart = zeroedInts(gateCount + 2);
  pinLiteral = allocateInts(2 * gateCount);
  readers = allocateInts(2 * gateCount);

  const temporary = mark();
  const draftPins = zeroedInts(2 * gateCount);
  const draftFlags = zeroedInts(gateCount);
  splitGates(draftPins, draftFlags);
  renumber(draftPins, draftFlags, placeGates(draftPins, draftFlags));
  release(temporary);
  listReaders();
  scratchPlanes = allocatePlanes(largestRegion);
  stemCount = 0;
  for (let gate = 0; gate < gateCount; gate++) stemCount += i32(isStem(gate));
}

/** An unobserved root that has readers. */
export function isStem(gate: i32): bool {
  return (get(flags, gate) & (ROOT | OBSERVED)) === ROOT && readerCount(gate) > 0;
}

/** A plane of the gate's own until another region is worked on. All regions share these, so they stay in the cache. */
export function scratchOf(gate: i32): Plane {
  return planeAt(scratchPlanes, get(rootOf, gate) - gate);
}

export function has(gate: i32, flag: i32): bool {
  return (get(flags, gate) & flag) !== 0;
}

export function readerCount(gate: i32): i32 {
  return get(readerStart, gate + 1) - get(readerStart, gate);
}

export function firstReader(gate: i32): i32 {
  return get(readers, get(readerStart, gate));
}

export function lastReader(gate: i32): i32 {
  return get(readers, get(readerStart, gate + 1) - 1);
}

/** The literal that is 1 where a change at the pin changes its gate. */
export function passingLiteral(pin: i32): i32 {
  return select(TRUE, get(pinLiteral, pin ^ 1), has(pin >> 1, XOR));
}

/** Finds the regions, and returns each draft gate's final number. */
function placeGates(pins: Ints, draftFlags: Ints): Ints {
  const reads = zeroedInts(gateCount);
  for (let pin = 2 * firstLogicGate; pin < 2 * gateCount; pin++) add(reads, get(pins, pin) >> 1, 1);

  // What a gate adds to its reader's tree: nothing if it is a root.
  const branchSize = zeroedInts(gateCount);
  const place = allocateInts(gateCount);
  const order = orderGates(pins, draftFlags);
  let placed = 0;
  largestRegion = 1;
  for (let index = 0; index < gateCount; index++) {
    const gate = get(order, index);
    const size = 1 + get(branchSize, get(pins, 2 * gate) >> 1) + get(branchSize, get(pins, 2 * gate + 1) >> 1);
    const isRoot =
      i32(gate < firstLogicGate) | i32(get(reads, gate) !== 1) | i32((get(draftFlags, gate) & OBSERVED) !== 0);
    set(branchSize, gate, size * (1 - isRoot));
    add(draftFlags, gate, ROOT * isRoot);
    placed += size * isRoot;
    set(place, gate, placed - 1);
    largestRegion = max(largestRegion, size);
  }

  for (let gate = gateCount - 1; gate >= 0; gate--) {
    const at = get(place, gate);
    const root = get(draftFlags, gate) & ROOT ? at : get(rootOf, at);
    let start = at;
    for (let pin = 2 * gate + 1; pin >= 2 * gate; pin--) {
      const driver = get(pins, pin) >> 1;
      if (get(branchSize, driver) === 0) continue;
      set(place, driver, start - 1);
      set(rootOf, start - 1, root);
      start -= get(branchSize, driver);
    }
    set(rootOf, at, root);
    set(treeStart, at, start);
  }
  return place;
}

function moved(literal: i32, place: Ints): i32 {
  return 2 * get(place, literal >> 1) + (literal & 1);
}

function renumber(pins: Ints, draftFlags: Ints, place: Ints): void {
  for (let gate = 0; gate < gateCount; gate++) {
    const at = get(place, gate);
    set(flags, at, get(draftFlags, gate));
    set(pinLiteral, 2 * at, moved(get(pins, 2 * gate), place));
    set(pinLiteral, 2 * at + 1, moved(get(pins, 2 * gate + 1), place));
  }
  for (let node = 0; node < nodeCount; node++) set(literalOf, node, moved(get(literalOf, node), place));
  for (let line = nodeCount + get(faninStart, nodeCount) - 1; line >= 0; line--) {
    const site = get(siteOf, line);
    set(siteOf, line, 4 * get(place, site >> 2) + (site & 3));
  }
}

function listReaders(): void {
  // Counting one place up lets the offsets serve as cursors, and leaves each where it belongs.
  const cursors = readerStart + 4;
  for (let pin = 2 * firstLogicGate; pin < 2 * gateCount; pin++) add(cursors, get(pinLiteral, pin) >> 1, 1);
  sizesToOffsets(cursors, gateCount);
  for (let pin = 2 * firstLogicGate; pin < 2 * gateCount; pin++) {
    set(readers, add(cursors, get(pinLiteral, pin) >> 1, 1), pin);
  }
}

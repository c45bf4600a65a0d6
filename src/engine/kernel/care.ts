// Care sets: the lanes in which a change of a gate may reach an output. Where an AND gate has several inputs at 0, only
// the first inherits its care. Each cared-for value then follows from cared-for values alone, so any number of the
// others may change at once, and the bound holds under reconvergence.
import { allocateInts, get, Ints, set } from './memory';
import {
  gateCount,
  has,
  largestRegion,
  OBSERVED,
  pinLiteral,
  pinStart,
  ROOT,
  regionCount,
  regionOf,
  regionStart,
  rootOf,
  XOR,
} from './network';
import { allocatePlanes, and, fill, flipOf, Plane, passCare, planeAt } from './plane';
import { good } from './values';

/** By gate. Roots have a plane each; the gates inside all regions share theirs. */
let carePlane: Ints = 0;
let unclaimed: Plane = 0;

export function prepareCare(): void {
  const roots = allocatePlanes(regionCount);
  const inner = allocatePlanes(largestRegion);
  unclaimed = allocatePlanes(1);
  carePlane = allocateInts(gateCount);
  for (let gate = 0; gate < gateCount; gate++) {
    const region = get(regionOf, gate);
    const plane = has(gate, ROOT) ? planeAt(roots, region) : planeAt(inner, gate - get(regionStart, region));
    fill(plane, 0);
    set(carePlane, gate, i32(plane));
  }
}

export function careOf(gate: i32): Plane {
  return usize(get(carePlane, gate));
}

/** With each unobserved region, the rising list must hold all that read it. */
export function computeCare(regions: Ints, count: i32): void {
  for (let index = 0; index < count; index++) {
    const root = rootOf(get(regions, index));
    fill(careOf(root), i32(has(root, OBSERVED)));
  }
  for (let index = count - 1; index >= 0; index--) {
    const region = get(regions, index);
    const start = get(regionStart, region);
    for (let gate = rootOf(region); gate >= start; gate--) passToPins(gate, start);
  }
}

function passToPins(gate: i32, firstInRegion: i32): void {
  const end = get(pinStart, gate + 1);
  const isXor = has(gate, XOR);
  let care = careOf(gate);
  for (let pin = get(pinStart, gate); pin < end; pin++) {
    const literal = get(pinLiteral, pin);
    const driver = literal >> 1;
    const keep = flipOf(i32(driver < firstInRegion));
    // An XOR gate needs every input: comparing its output with itself passes all lanes.
    const input = good(isXor ? gate : driver);
    const flip = flipOf(isXor ? 0 : literal);
    passCare(careOf(driver), keep, care, input, flip, good(gate));
    if (isXor || pin + 1 === end) continue;
    and(unclaimed, care, input, flip);
    care = unclaimed;
  }
}

// Path tracing inside a fan-out-free region: the lanes in which a change at a site changes the region's root.
import { careOf } from './care';
import { allocateInts, get, Ints, set } from './memory';
import {
  has,
  largestRegion,
  pinGate,
  pinLiteral,
  pinStart,
  readerStart,
  readers,
  regionStart,
  rootOf,
  XOR,
} from './network';
import { allocatePlanes, and, flipOf, Plane, planeAt } from './plane';
import { good } from './values';

/** Stands for a plane with no lane set. */
export const BLOCKED: Plane = 0;
const UNTRACED = -1;

let firstGate = 0;
// By a gate's place in the region.
let traced: Ints = 0;
let planes: Plane = 0;
let path: Ints = 0;

export function prepareTrace(): void {
  traced = allocateInts(largestRegion);
  planes = allocatePlanes(largestRegion);
  path = allocateInts(largestRegion);
}

/** Returns false if the root cannot be observed in any of the lanes. */
export function enterRegion(region: i32, lanes: Plane): bool {
  firstGate = get(regionStart, region);
  const last = rootOf(region) - firstGate;
  if (!and(planeAt(planes, last), lanes, careOf(rootOf(region)), flipOf(0))) return false;
  for (let place = 0; place < last; place++) set(traced, place, UNTRACED);
  set(traced, last, i32(planeAt(planes, last)));
  return true;
}

/** The result may lie in `spare`. */
export function traceSite(site: i32, spare: Plane): Plane {
  return site < 0 ? traceGate(~site) : throughPin(site, traceGate(get(pinGate, site)), spare);
}

function traceGate(gate: i32): Plane {
  let depth = 0;
  let reached = gate;
  while (get(traced, reached - firstGate) === UNTRACED) {
    const pin = get(readers, get(readerStart, reached));
    set(path, depth++, pin);
    reached = get(pinGate, pin);
  }
  let lanes = usize(get(traced, reached - firstGate));
  while (depth > 0) {
    const pin = get(path, --depth);
    const place = (get(pinLiteral, pin) >> 1) - firstGate;
    lanes = throughPin(pin, lanes, planeAt(planes, place));
    set(traced, place, i32(lanes));
  }
  return lanes;
}

export function throughPin(pin: i32, atOutput: Plane, out: Plane): Plane {
  const gate = get(pinGate, pin);
  if (atOutput === BLOCKED || has(gate, XOR)) return atOutput;
  let lanes = atOutput;
  for (let side = get(pinStart, gate); side < get(pinStart, gate + 1); side++) {
    if (side === pin) continue;
    const literal = get(pinLiteral, side);
    if (!and(out, lanes, good(literal >> 1), flipOf(literal))) return BLOCKED;
    lanes = out;
  }
  return lanes;
}

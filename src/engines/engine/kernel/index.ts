// The kernel's entry points, in AssemblyScript. src/engines/engine/kernel-instance.ts declares them for TypeScript.
import { computeCare, prepareCare } from './care';
import { setCircuit } from './circuit';
import {
  activationOf,
  dropDetected,
  faultAt,
  gateAt,
  listFaults,
  liveCount,
  passingAtSite,
  shareStart,
  siteOfFault,
} from './live-faults';
import { add, get, Ints, set } from './memory';
import { compileNetwork, rootOf } from './network';
import {
  allocatePlanes,
  and,
  andBoth,
  copy,
  countCommonLanes,
  fill,
  firstCommonLane,
  flipOf,
  LANES,
  orBelow,
  Plane,
  planeAt,
} from './plane';
import { changesMade, observed, preparePropagation, propagate, spread } from './propagate';
import { narrowScope, needed, neededCount, prepareScope, startScope } from './scope';
import { foldBuffers, gateCount, literalOf } from './split';
import { candidateCount, candidateLanes, candidates, prepareBranches, prepareTrace, traceRegion } from './trace';
import { allLanes, good, prepareValues, simulateGates } from './values';

export { allocate, mark, release } from './memory';
export { randomise } from './random';
export { advanceStream, compileStream, listStreamChanges, runStreamFault, streamPlane, streamWork } from './stream';
export { inputPlanes, simulateAll } from './values';

let usedLanes: Plane = 0;
let gatesSimulated: f64 = 0;

export function compile(size: i32, gate: usize, faninStart: Ints, fanin: Ints, fanoutStart: Ints): void {
  setCircuit(size, gate, faninStart, fanin, fanoutStart);
  foldBuffers();
  prepareValues();
  compileNetwork();
  prepareScope();
  prepareCare();
  prepareBranches();
  preparePropagation();
  usedLanes = allocatePlanes(1);
}

/** `conditionOffsets` may be 0 if there are no conditions. */
export function setFaults(count: i32, line: Ints, stuck: usize, conditionOffsets: Ints, conditions: Ints): void {
  listFaults(count, line, stuck, conditionOffsets, conditions);
  prepareTrace();
  startScope();
}

export function readNode(node: i32, out: Plane): void {
  const literal = get(literalOf, node);
  copy(out, good(literal >> 1), flipOf(literal));
}

export function countOnes(node: i32, scratch: Plane): i32 {
  readNode(node, scratch);
  return countCommonLanes(scratch, scratch);
}

/** Writes a plane for each fault, from the values that `simulateAll` left. */
export function detectAll(out: Plane): void {
  computeCare();
  for (let index = 0; index < liveCount; index++) fill(planeAt(out, faultAt(index)), 0);
  for (let index = 0; index < liveCount; ) {
    index = simulateRegion(index, allLanes, false);
    for (let slot = 0; slot < candidateCount; slot++) {
      and(planeAt(out, get(candidates, slot)), planeAt(candidateLanes, slot), observed, flipOf(0));
    }
  }
}

/** Returns how many faults no pattern before this one detects, and keeps only those. */
export function dropBefore(firstDetection: Ints, pattern: i32): i32 {
  dropDetected(firstDetection, pattern);
  narrowScope();
  return liveCount;
}

/** Simulates, without faults, the logic that the live faults need. */
export function simulateNeeded(patterns: i32): void {
  simulateGates(needed, neededCount);
  gatesSimulated += neededCount;
  fill(usedLanes, 0);
  orBelow(usedLanes, allLanes, patterns);
}

/** Readies the block in the input planes for `gradeShare`. */
export function enterBlock(patterns: i32): void {
  simulateNeeded(patterns);
  computeCare();
}

/**
 * Notes the first detections of one of `parts` shares of the live faults, in a block that begins with pattern `start`.
 * Unless `found` is 0, it also lists there pairs of a fault and its pattern. Returns how many it has listed.
 */
export function gradeShare(part: i32, parts: i32, firstDetection: Ints, start: i32, found: Ints): i32 {
  let foundCount = 0;
  for (let index = shareStart(part, parts), end = shareStart(part + 1, parts); index < end; ) {
    index = simulateRegion(index, usedLanes, true);
    for (let slot = 0; slot < candidateCount; slot++) {
      const lane = firstCommonLane(planeAt(candidateLanes, slot), observed);
      if (lane === LANES) continue;
      set(firstDetection, get(candidates, slot), start + lane);
      if (found === 0) continue;
      set(found, 2 * foundCount, get(candidates, slot));
      set(found, 2 * foundCount++ + 1, start + lane);
    }
  }
  return foundCount;
}

/** Takes in another thread's pairs. The lowest pattern stays, so the order in which threads finish does not matter. */
export function noteDetections(pairs: Ints, count: i32, firstDetection: Ints): void {
  for (let index = 0; index < count; index++) {
    const fault = get(pairs, 2 * index);
    set(firstDetection, fault, min<u32>(get(firstDetection, fault), get(pairs, 2 * index + 1)));
  }
}

/** After `simulateNeeded`: adds to the live faults' `counts`, and gives `mark` in `done` to those that have enough. */
export function countDetections(counts: Ints, enough: i32, done: Ints, mark: i32): void {
  computeCare();
  gatesSimulated += liveCount;
  for (let index = 0; index < liveCount; ) {
    index = simulateRegion(index, usedLanes, enough === 1);
    for (let slot = 0; slot < candidateCount; slot++) {
      const fault = get(candidates, slot);
      const hits = countCommonLanes(planeAt(candidateLanes, slot), observed);
      if (add(counts, fault, hits) + hits >= enough) set(done, fault, mark);
    }
  }
}

/** After `simulateNeeded`: `spread` for one fault. Its conditions are ignored. */
export function spreadFault(fault: i32, pairs: Ints): i32 {
  const site = siteOfFault(fault);
  const passing = passingAtSite(site);
  const active = activationOf(fault);
  const any = andBoth(
    candidateLanes,
    usedLanes,
    good(passing >> 1),
    flipOf(passing),
    good(active >> 1),
    flipOf(active),
  );
  return any ? spread(site >> 2, candidateLanes, pairs) : 0;
}

export function countGates(): i32 {
  return gateCount;
}

export function gateOfNode(node: i32): i32 {
  return get(literalOf, node) >> 1;
}

export function workDone(): f64 {
  return gatesSimulated + 2 * changesMade;
}

/** Handles the live faults from `start` on that share a region, and returns where the next region's begin. */
function simulateRegion(start: i32, lanes: Plane, firstOnly: bool): i32 {
  const root = get(rootOf, gateAt(start));
  const end = traceRegion(start, root, lanes);
  if (candidateCount > 0) propagate(root, candidateLanes, candidateCount, firstOnly);
  return end;
}

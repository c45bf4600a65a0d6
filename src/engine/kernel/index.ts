// The kernel's entry points, in AssemblyScript. src/engine/kernel-instance.ts declares them for TypeScript.
import { computeCare, prepareCare } from './care';
import { setCircuit } from './circuit';
import {
  activationAt,
  affected,
  affectedCount,
  conditionLiteral,
  conditionStart,
  dropDetected,
  faultAt,
  listFaults,
  liveCount,
  mostFaultsInRegion,
  needed,
  neededCount,
  regionAt,
  siteAt,
} from './live-faults';
import { add, allocateInts, get, Ints, set } from './memory';
import { compileNetwork, gateCount, literalOf, pinGate, regionStart, rootOf } from './network';
import {
  allocatePlanes,
  and,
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
import { BLOCKED, enterRegion, prepareTrace, throughPin, traceSite } from './trace';
import { good, prepareValues, simulateGates } from './values';

export { allocate, mark, release } from './memory';
export { randomise } from './random';
export { advanceStream, compileStream, listStreamChanges, runStreamFault, streamPlane, streamWork } from './stream';

/** Parts of a block take turns at runs of 2 to this power regions, which keeps them even and their data close. */
const RUN_BITS = 6;

let allLanes: Plane = 0;
let usedLanes: Plane = 0;
let gatesSimulated: f64 = 0;

// The faults of one region that change its root, and the lanes in which they do.
let candidates: Ints = 0;
let candidateLanes: Plane = 0;
let candidateCount = 0;

export function compile(size: i32, gate: usize, faninStart: Ints, fanin: Ints, fanoutStart: Ints): void {
  setCircuit(size, gate, faninStart, fanin, fanoutStart);
  compileNetwork();
  prepareValues();
  prepareCare();
  prepareTrace();
  preparePropagation();
  allLanes = allocatePlanes(1);
  usedLanes = allocatePlanes(1);
  fill(allLanes, 1);
}

export function setFaults(count: i32, line: Ints, stuck: usize, conditionOffsets: Ints, conditions: Ints): void {
  listFaults(count, line, stuck, conditionOffsets, conditions);
  candidates = allocateInts(mostFaultsInRegion);
  candidateLanes = allocatePlanes(mostFaultsInRegion);
}

export function simulate(inputs: Plane): void {
  simulateGates(0, gateCount, inputs);
}

export function readNode(node: i32, out: Plane): void {
  const literal = get(literalOf, node);
  copy(out, good(literal >> 1), flipOf(literal));
}

export function countOnes(node: i32, scratch: Plane): i32 {
  readNode(node, scratch);
  return countCommonLanes(scratch, scratch);
}

/** Writes a plane for each fault, from the values that `simulate` left. */
export function detectAll(out: Plane): void {
  computeCare(affected, affectedCount);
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
  return liveCount;
}

/** Grades one of `parts` shares of the live faults. Lists in `found` pairs of fault and lane, and counts the pairs. */
export function gradeBlock(inputs: Plane, patterns: i32, part: i32, parts: i32, found: Ints): i32 {
  simulateNeeded(inputs, patterns);
  computeCare(affected, affectedCount);

  let foundCount = 0;
  for (let index = 0; index < liveCount; ) {
    if (parts > 1 && (regionAt(index) >> RUN_BITS) % parts !== part) {
      index++;
      continue;
    }
    index = simulateRegion(index, usedLanes, true);
    for (let slot = 0; slot < candidateCount; slot++) {
      const lane = firstCommonLane(planeAt(candidateLanes, slot), observed);
      if (lane === LANES) continue;
      set(found, 2 * foundCount, get(candidates, slot));
      set(found, 2 * foundCount++ + 1, lane);
    }
  }
  return foundCount;
}

/** Simulates, without faults, the logic that the live faults need. */
export function simulateNeeded(inputs: Plane, patterns: i32): void {
  for (let index = 0; index < neededCount; index++) {
    const region = get(needed, index);
    simulateGates(get(regionStart, region), get(regionStart, region + 1), inputs);
    gatesSimulated += get(regionStart, region + 1) - get(regionStart, region);
  }
  fill(usedLanes, 0);
  orBelow(usedLanes, allLanes, patterns);
}

/** After `simulateNeeded`: adds to the live faults' `counts`, and gives `mark` in `done` to those that have enough. */
export function countDetections(counts: Ints, enough: i32, done: Ints, mark: i32): void {
  computeCare(affected, affectedCount);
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

export function liveFault(index: i32): i32 {
  return faultAt(index);
}

/** After `simulateNeeded`: `spread` for one live fault. Its conditions are ignored. */
export function spreadFault(index: i32, pairs: Ints): i32 {
  const site = siteAt(index);
  const activation = activationAt(index);
  if (!and(candidateLanes, usedLanes, good(activation >> 1), flipOf(activation))) return 0;
  if (site < 0) return spread(~site, candidateLanes, pairs);
  const lanes = throughPin(site, candidateLanes, candidateLanes);
  return lanes === BLOCKED ? 0 : spread(get(pinGate, site), lanes, pairs);
}

export function gateOfNode(node: i32): i32 {
  return get(literalOf, node) >> 1;
}

export function workDone(): f64 {
  return gatesSimulated + 2 * changesMade;
}

/** Handles the live faults from `start` on that share a region, and returns where the next region's begin. */
function simulateRegion(start: i32, lanes: Plane, firstOnly: bool): i32 {
  const region = regionAt(start);
  const isObservable = enterRegion(region, lanes);
  candidateCount = 0;
  let index = start;
  for (; index < liveCount && regionAt(index) === region; index++) {
    if (isObservable && reachesRoot(index, planeAt(candidateLanes, candidateCount))) {
      set(candidates, candidateCount++, faultAt(index));
    }
  }
  if (candidateCount > 0) propagate(rootOf(region), candidateLanes, candidateCount, firstOnly);
  return index;
}

function reachesRoot(index: i32, out: Plane): bool {
  const sensitised = traceSite(siteAt(index), out);
  const activation = activationAt(index);
  if (sensitised === BLOCKED || !and(out, sensitised, good(activation >> 1), flipOf(activation))) return false;
  const fault = faultAt(index);
  for (let condition = get(conditionStart, fault); condition < get(conditionStart, fault + 1); condition++) {
    const literal = conditionLiteral(condition);
    if (!and(out, out, good(literal >> 1), flipOf(literal))) return false;
  }
  return true;
}

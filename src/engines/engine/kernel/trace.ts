// Path tracing inside a fan-out-free region: finds the lanes in which each live fault changes the region's root.
import { careOf } from './care';
import { activationAt, conditionLiteral, conditionStart, faultAt, gateAt, liveCount, passingAt } from './live-faults';
import { allocateInts, get, Ints, set } from './memory';
import { firstReader, has, passingLiteral, ROOT, rootOf, scratchOf, treeStart } from './network';
import { allocatePlanes, and, andBoth, flipOf, Plane, planeAt } from './plane';
import { gateCount } from './split';
import { good } from './values';

/** The faults of the last region traced that change its root where that may matter, and a plane of lanes for each. */
export let candidates: Ints = 0;
export let candidateLanes: Plane = 0;
export let candidateCount = 0;

/** By gate below a root: the literal that lets its change pass its reader, and that reader's scratch plane. */
let branches: Ints = 0;

export function prepareBranches(): void {
  branches = allocateInts(2 * gateCount);
  for (let gate = 0; gate < gateCount; gate++) {
    if (has(gate, ROOT)) continue;
    set(branches, 2 * gate, passingLiteral(firstReader(gate)));
    set(branches, 2 * gate + 1, i32(scratchOf(firstReader(gate) >> 1)));
  }
}

/** Makes room for the live faults. */
export function prepareTrace(): void {
  let most = 0;
  for (let index = 0; index < liveCount; ) {
    const end = pastTree(index, get(rootOf, gateAt(index)));
    most = max(most, end - index);
    index = end;
  }
  candidates = allocateInts(most);
  candidateLanes = allocatePlanes(most);
}

/** The first live fault from `start` on that lies below the gate's tree. */
export function pastTree(start: i32, gate: i32): i32 {
  const lowest = get(treeStart, gate);
  let index = start;
  while (gateAt(index) >= lowest) index++;
  return index;
}

/**
 * Traces the live faults from `start` on that belong to the root, and returns where the next region's begin. A gate's
 * scratch plane gets the lanes in which a change of it is a cared-for change of the root.
 */
export function traceRegion(start: i32, root: i32, lanes: Plane): i32 {
  candidateCount = 0;
  const scratch = scratchOf(root);
  if (!inline.always(and(scratch, lanes, careOf(root), flipOf(0)))) return inline.always(pastTree(start, root));
  const lowest = get(treeStart, root);
  let index = start;
  let gate = root;
  for (let target = gateAt(index); target >= lowest; target = gateAt(index)) {
    if (target === gate) {
      inline.always(tryFault(index++, planeAt(scratch, root - gate)));
      continue;
    }
    gate--;
    // The next fault lies either in this gate's tree or in one further down.
    if (target < get(treeStart, gate)) {
      gate = get(treeStart, gate);
      continue;
    }
    const passing = get(branches, 2 * gate);
    const above = usize(get(branches, 2 * gate + 1));
    if (inline.always(and(planeAt(scratch, root - gate), above, good(passing >> 1), flipOf(passing)))) continue;
    index = inline.always(pastTree(index, gate));
    gate = get(treeStart, gate);
  }
  return index;
}

function tryFault(index: i32, atGate: Plane): void {
  const out = planeAt(candidateLanes, candidateCount);
  const passing = passingAt(index);
  const active = activationAt(index);
  let any = inline.always(andBoth(out, atGate, good(passing >> 1), flipOf(passing), good(active >> 1), flipOf(active)));
  if (conditionStart !== 0 && any) any = meetsConditions(faultAt(index), out);
  set(candidates, candidateCount, faultAt(index));
  candidateCount += i32(any);
}

function meetsConditions(fault: i32, lanes: Plane): bool {
  for (let condition = get(conditionStart, fault); condition < get(conditionStart, fault + 1); condition++) {
    const literal = conditionLiteral(condition);
    if (!and(lanes, lanes, good(literal >> 1), flipOf(literal))) return false;
  }
  return true;
}

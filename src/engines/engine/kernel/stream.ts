// Sequential simulation with the patterns of a block side by side: see src/engines/engine/stream-circuit.ts.
import { fanin, faninStart, Gate, gateOf, nodeCount, setCircuit } from './circuit';
import { allocateInts, get, Ints, set, zeroedInts } from './memory';
import {
  allocatePlanes,
  and,
  copy,
  countCommonLanes,
  fill,
  firstCommonLane,
  flipOf,
  gateOfTwo,
  gateSettled,
  or,
  orBelow,
  PLANE_BYTES,
  Plane,
  planeAt,
  settle,
  xor,
} from './plane';

let readerStart: Ints = 0;
let readers: Ints = 0;
/** By node: its number among the flip-flops, or -1; and the reverse. */
let stateOf: Ints = 0;
let stateNodes: Ints = 0;
let stateCount = 0;
/** By flip-flop: its fault-free value in the first lane of this block, and of the next. */
let entry: Ints = 0;
let exit: Ints = 0;
/** By flip-flop: whether the fault has inverted `entry`. */
let upset: Ints = 0;

let goodPlanes: Plane = 0;
let faultyPlanes: Plane = 0;
/** By node: the plane that its readers see. */
let shown: Ints = 0;
/** By line: the plane that it is stuck at, or 0. */
let stuckAt: Ints = 0;
let constants: Plane = 0;
let watchedLanes: Plane = 0;
let open: Plane = 0;
let seen: Plane = 0;
let scratch: Plane = 0;
let pending: usize = 0;
let firstPending = 0;
let lastPending = 0;
let changed: Ints = 0;
let changedCount = 0;
let evaluations: f64 = 0;

export function compileStream(
  size: i32,
  gate: usize,
  faninOffsets: Ints,
  drivers: Ints,
  fanoutOffsets: Ints,
  sinks: Ints,
  states: i32,
  nodes: Ints,
): void {
  setCircuit(size, gate, faninOffsets, drivers, fanoutOffsets);
  readerStart = fanoutOffsets;
  readers = sinks;
  stateNodes = nodes;
  stateCount = states;
  stateOf = allocateInts(size);
  entry = zeroedInts(states);
  exit = zeroedInts(states);
  upset = zeroedInts(states);
  goodPlanes = allocatePlanes(size);
  faultyPlanes = allocatePlanes(size + 1);
  shown = allocateInts(size);
  stuckAt = zeroedInts(size + get(faninStart, size));
  constants = allocatePlanes(2);
  watchedLanes = allocatePlanes(1);
  open = allocatePlanes(1);
  seen = allocatePlanes(1);
  scratch = allocatePlanes(1);
  pending = zeroedInts((size >> 5) + 2);
  changed = allocateInts(size);
  evaluations = 0;
  for (let value = 0; value < 2; value++) fill(planeAt(constants, value), value);
  for (let node = 0; node < size; node++) {
    set(stateOf, node, -1);
    set(shown, node, i32(streamPlane(node)));
  }
  for (let state = 0; state < states; state++) set(stateOf, get(nodes, state), state);
}

export function streamPlane(node: i32): Plane {
  return planeAt(goodPlanes, node);
}

export function streamWork(): f64 {
  return evaluations;
}

/** Simulates the next block without faults. Only the lanes from `from` up to `to` are observed. */
export function advanceStream(inputs: Plane, from: i32, to: i32): void {
  for (let state = 0; state < stateCount; state++) set(entry, state, get(exit, state));
  for (let node = 0, input = 0; node < nodeCount; node++) {
    const state = get(stateOf, node);
    if (state >= 0) set(exit, state, runFlipFlop(node, get(entry, state), streamPlane(node)));
    else if (gateOf(node) === Gate.Input) copy(streamPlane(node), planeAt(inputs, input++), flipOf(0));
    else evaluate(node, streamPlane(node));
  }
  evaluations += nodeCount;
  fill(watchedLanes, 0);
  fill(scratch, 0);
  orBelow(watchedLanes, planeAt(constants, 1), to);
  orBelow(scratch, planeAt(constants, 1), from);
  and(watchedLanes, watchedLanes, scratch, flipOf(1));
}

/**
 * Simulates the block with the `count` lines stuck. `upsets` has a bit for each flip-flop that the fault has inverted,
 * and is brought up to the next block unless `enough` detections are found. Returns the lanes that detect; with
 * `enough` at 1, the first of them plus one.
 */
export function runStreamFault(lines: Ints, count: i32, stuck: i32, upsets: Ints, enough: i32): i32 {
  firstPending = nodeCount;
  lastPending = 0;
  changedCount = 0;
  for (let index = 0; index < count; index++) {
    set(stuckAt, get(lines, 2 * index), i32(planeAt(constants, stuck)));
    schedule(get(lines, 2 * index + 1));
  }
  for (let word = 0; 32 * word < stateCount; word++) {
    for (let bits = get(upsets, word); bits !== 0; bits &= bits - 1) {
      set(upset, 32 * word + ctz(bits), 1);
      schedule(get(stateNodes, 32 * word + ctz(bits)));
    }
    set(upsets, word, 0);
  }
  fill(open, 1);
  fill(seen, 0);
  let hits = 0;
  for (let word = firstPending >> 6; word <= lastPending >> 6; ) {
    const bits = load<u64>(pending + 8 * word);
    if (bits === 0) {
      word++;
      continue;
    }
    store<u64>(pending + 8 * word, bits & (bits - 1));
    const node = (word << 6) + i32(ctz(bits));
    if (!step(node, upsets) || gateOf(node) !== Gate.Output) continue;
    xor(scratch, usize(get(shown, node)), streamPlane(node), flipOf(0));
    if (!and(scratch, scratch, watchedLanes, flipOf(0))) continue;
    or(seen, seen, scratch);
    hits = enough === 1 ? firstCommonLane(seen, seen) + 1 : countCommonLanes(seen, seen);
    if (hits < enough) continue;
    // Later lanes cannot change earlier ones, and the fault will not be simulated again.
    fill(open, 0);
    if (enough === 1) orBelow(open, planeAt(constants, 1), hits - 1);
  }
  for (let index = 0; index < count; index++) set(stuckAt, get(lines, 2 * index), 0);
  for (let index = 0; index < changedCount; index++)
    set(shown, get(changed, index), i32(streamPlane(get(changed, index))));
  return hits;
}

/** Lists pairs of a node that the last fault changed and the observed lanes in which it did, and counts the pairs. */
export function listStreamChanges(pairs: Ints): i32 {
  for (let index = 0; index < changedCount; index++) {
    xor(scratch, planeAt(faultyPlanes, index), streamPlane(get(changed, index)), flipOf(0));
    set(pairs, 2 * index, get(changed, index));
    set(pairs, 2 * index + 1, countCommonLanes(scratch, watchedLanes));
  }
  return changedCount;
}

/** Evaluates one node under the fault, and returns whether it differs. */
function step(node: i32, upsets: Ints): bool {
  const faulty = planeAt(faultyPlanes, changedCount);
  const state = get(stateOf, node);
  evaluations += 2;
  if (state < 0 && get(stuckAt, node) === 0 && isAndOfTwo(node)) {
    if (!settleAndOfTwo(node, faulty)) return false;
    return show(node, faulty);
  }
  if (state >= 0) {
    const differs = runFlipFlop(node, get(entry, state) ^ get(upset, state), faulty) ^ get(exit, state);
    set(upsets, state >> 5, get(upsets, state >> 5) | (differs << state));
    set(upset, state, 0);
  } else if (get(stuckAt, node) !== 0) copy(faulty, usize(get(stuckAt, node)), flipOf(0));
  else evaluate(node, faulty);
  return settle(faulty, streamPlane(node), open) && show(node, faulty);
}

function show(node: i32, faulty: Plane): bool {
  set(shown, node, i32(faulty));
  set(changed, changedCount++, node);
  for (let at = get(readerStart, node); at < get(readerStart, node + 1); at++) schedule(get(readers, at));
  return true;
}

function schedule(node: i32): void {
  const word = pending + 8 * (node >> 6);
  store<u64>(word, load<u64>(word) | (u64(1) << u64(node)));
  firstPending = min(firstPending, node);
  lastPending = max(lastPending, node);
}

function operand(edge: i32): Plane {
  const stuck = get(stuckAt, nodeCount + edge);
  return usize(stuck !== 0 ? stuck : get(shown, get(fanin, edge)));
}

/** Whether it is an AND of one or two literals, or the complement of that. Most gates are, and take a single pass. */
function isAndOfTwo(node: i32): bool {
  const gate = gateOf(node);
  return u32(get(faninStart, node + 1) - get(faninStart, node) - 1) < 2 && gate !== Gate.Xor && gate !== Gate.Xnor;
}

function operandFlip(gate: i32): i32 {
  return i32(gate === Gate.Or || gate === Gate.Nor);
}

function outputFlip(gate: i32): i32 {
  return operandFlip(gate) ^ i32(gate === Gate.Not || gate === Gate.Nand || gate === Gate.Nor || gate === Gate.Xnor);
}

function settleAndOfTwo(node: i32, out: Plane): bool {
  const a = operand(get(faninStart, node));
  const b = operand(get(faninStart, node + 1) - 1);
  const gate = gateOf(node);
  return gateSettled(out, a, b, flipOf(operandFlip(gate)), flipOf(outputFlip(gate)), streamPlane(node), open);
}

function evaluate(node: i32, out: Plane): void {
  const gate = gateOf(node);
  const start = get(faninStart, node);
  const end = get(faninStart, node + 1);
  const isOr = operandFlip(gate);
  const flip = outputFlip(gate);
  if (isAndOfTwo(node)) {
    gateOfTwo(out, operand(start), operand(end - 1), flipOf(isOr), flipOf(flip));
    return;
  }
  if (start === end) {
    fill(out, i32(gate === Gate.One));
    return;
  }
  copy(out, operand(start), flipOf(end - start === 1 ? isOr ^ flip : isOr));
  for (let edge = start + 1; edge < end; edge++) {
    if (gate === Gate.Xor || gate === Gate.Xnor) xor(out, out, operand(edge), flipOf(0));
    else and(out, out, operand(edge), flipOf(isOr));
  }
  if (flip !== 0 && end - start > 1) copy(out, out, flipOf(1));
}

/** A flip-flop's two operands are its next value if it holds 0, and if it holds 1. Returns its value after the block. */
function runFlipFlop(node: i32, first: i32, out: Plane): i32 {
  const ifZero = operand(get(faninStart, node));
  const ifOne = operand(get(faninStart, node) + 1);
  let value = u64(first);
  for (let at: usize = 0; at < usize(PLANE_BYTES); at += 8) {
    // Each lane maps x to `offset ^ (keeps & x)`. Doubling composes the maps of all lanes up to it.
    let offset = load<u64>(ifZero + at);
    let keeps = offset ^ load<u64>(ifOne + at);
    for (let span: u64 = 1; span < 64 && keeps !== 0; span <<= 1) {
      offset ^= keeps & (offset << span);
      keeps &= ~(~keeps << span);
    }
    const next = offset ^ (keeps & (0 - value));
    store<u64>(out + at, (next << 1) | value);
    value = next >> 63;
  }
  return i32(value);
}

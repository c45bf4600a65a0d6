// A plane is one signal over a block: 1,024 lanes, one for each pattern, in eight vectors.
// A "flip" is a vector of zeros or of ones that an operand is XORed with.
import { allocate } from './memory';

/** The address of a plane. */
export type Plane = usize;

export const LANES = 1024;
export const PLANE_BYTES = LANES / 8;

export function allocatePlanes(count: i32): Plane {
  return allocate(count, PLANE_BYTES);
}

export function planeAt(planes: Plane, index: i32): Plane {
  return planes + usize(index) * PLANE_BYTES;
}

/** The flip that a literal's lowest bit asks for. */
export function flipOf(literal: i32): v128 {
  return i32x4.splat(-(literal & 1));
}

enum Op {
  Fill,
  Copy,
  And,
  AndLiterals,
  AndBoth,
  AndSettled,
  Gate,
  GateSettled,
  Xor,
  Or,
  Overlap,
  Settle,
  PassCare,
}

/** One vector of an operation. Always inlined with a constant `op`, so only one case is left. */
function step(op: Op, at: usize, out: Plane, a: Plane, b: Plane, c: Plane, d: Plane, p: v128, q: v128): v128 {
  const x = op === Op.Fill ? p : v128.load(a + at);
  if (op === Op.Overlap) return v128.and(v128.xor(x, v128.load(b + at)), v128.load(c + at));
  let result = x;
  if (op === Op.Copy) result = v128.xor(x, p);
  if (op === Op.And) result = v128.and(x, v128.xor(v128.load(b + at), q));
  if (op === Op.AndLiterals || op === Op.AndBoth || op === Op.AndSettled) {
    result = v128.and(v128.xor(x, p), v128.xor(v128.load(b + at), q));
  }
  if (op === Op.Gate || op === Op.GateSettled) {
    result = v128.xor(v128.and(v128.xor(x, p), v128.xor(v128.load(b + at), p)), q);
  }
  if (op === Op.AndBoth) result = v128.and(result, v128.load(c + at));
  if (op === Op.Xor) result = v128.xor(x, v128.xor(v128.load(b + at), q));
  if (op === Op.Or) result = v128.or(x, v128.load(b + at));
  if (op === Op.PassCare) {
    result = v128.or(x, v128.and(v128.load(b + at), v128.xor(v128.xor(v128.load(c + at), p), v128.load(d + at))));
  }
  if (op === Op.Settle || op === Op.AndSettled || op === Op.GateSettled) {
    const good = v128.load(c + at);
    const difference = v128.and(v128.xor(result, good), v128.load(d + at));
    v128.store(out + at, v128.xor(good, difference));
    return difference;
  }
  v128.store(out + at, result);
  return result;
}

/** Returns whether any lane of the result is set. */
function apply(op: Op, out: Plane, a: Plane, b: Plane, c: Plane, d: Plane, p: v128, q: v128): bool {
  let any = inline.always(step(op, 0, out, a, b, c, d, p, q));
  any = v128.or(any, inline.always(step(op, 16, out, a, b, c, d, p, q)));
  any = v128.or(any, inline.always(step(op, 32, out, a, b, c, d, p, q)));
  any = v128.or(any, inline.always(step(op, 48, out, a, b, c, d, p, q)));
  any = v128.or(any, inline.always(step(op, 64, out, a, b, c, d, p, q)));
  any = v128.or(any, inline.always(step(op, 80, out, a, b, c, d, p, q)));
  any = v128.or(any, inline.always(step(op, 96, out, a, b, c, d, p, q)));
  any = v128.or(any, inline.always(step(op, 112, out, a, b, c, d, p, q)));
  return v128.any_true(any);
}

export function copy(out: Plane, a: Plane, flip: v128): void {
  inline.always(apply(Op.Copy, out, a, 0, 0, 0, flip, flip));
}

/** Returns whether any lane is set. */
export function and(out: Plane, a: Plane, b: Plane, flipB: v128): bool {
  return inline.always(apply(Op.And, out, a, b, 0, 0, flipB, flipB));
}

export function andLiterals(out: Plane, a: Plane, flipA: v128, b: Plane, flipB: v128): void {
  inline.always(apply(Op.AndLiterals, out, a, b, 0, 0, flipA, flipB));
}

/** `andLiterals` within some lanes. Returns whether any lane is set. */
export function andBoth(out: Plane, lanes: Plane, a: Plane, flipA: v128, b: Plane, flipB: v128): bool {
  return inline.always(apply(Op.AndBoth, out, a, b, lanes, 0, flipA, flipB));
}

/** `andLiterals`, and then `settle` for its result. */
export function andSettled(out: Plane, a: Plane, flipA: v128, b: Plane, flipB: v128, good: Plane, lanes: Plane): bool {
  return inline.always(apply(Op.AndSettled, out, a, b, good, lanes, flipA, flipB));
}

/** An AND with one flip for both operands, and one for its result. */
export function gateOfTwo(out: Plane, a: Plane, b: Plane, flipIn: v128, flipOut: v128): void {
  inline.always(apply(Op.Gate, out, a, b, 0, 0, flipIn, flipOut));
}

/** `gateOfTwo`, and then `settle` for its result. */
export function gateSettled(
  out: Plane,
  a: Plane,
  b: Plane,
  flipIn: v128,
  flipOut: v128,
  good: Plane,
  lanes: Plane,
): bool {
  return inline.always(apply(Op.GateSettled, out, a, b, good, lanes, flipIn, flipOut));
}

export function xor(out: Plane, a: Plane, b: Plane, flipB: v128): void {
  inline.always(apply(Op.Xor, out, a, b, 0, 0, flipB, flipB));
}

export function or(out: Plane, a: Plane, b: Plane): void {
  inline.always(apply(Op.Or, out, a, b, 0, 0, flipOf(0), flipOf(0)));
}

export function differWithin(a: Plane, b: Plane, lanes: Plane): bool {
  return inline.always(apply(Op.Overlap, 0, a, b, lanes, 0, flipOf(0), flipOf(0)));
}

/** Resets `faulty` to `good` outside `lanes`, and returns whether they still differ. */
export function settle(faulty: Plane, good: Plane, lanes: Plane): bool {
  return inline.always(apply(Op.Settle, faulty, faulty, 0, good, lanes, flipOf(0), flipOf(0)));
}

/** `out` gets `before`, and the lanes of `care` where `left ^ right ^ flip` is 1. */
export function passCare(out: Plane, before: Plane, care: Plane, left: Plane, right: Plane, flip: v128): void {
  inline.always(apply(Op.PassCare, out, before, care, left, right, flip, flip));
}

export function fill(out: Plane, bit: i32): void {
  inline.always(apply(Op.Fill, out, 0, 0, 0, 0, flipOf(bit), flipOf(bit)));
}

/** The lowest lane set in both planes, or LANES. */
export function firstCommonLane(a: Plane, b: Plane): i32 {
  for (let at = 0; at < PLANE_BYTES; at += 8) {
    const word = load<u64>(a + at) & load<u64>(b + at);
    if (word !== 0) return 8 * at + i32(ctz(word));
  }
  return LANES;
}

export function countCommonLanes(a: Plane, b: Plane): i32 {
  let count: u64 = 0;
  for (let at = 0; at < PLANE_BYTES; at += 8) count += popcnt(load<u64>(a + at) & load<u64>(b + at));
  return i32(count);
}

export function countDifferences(a: Plane, b: Plane): i32 {
  let count: u64 = 0;
  for (let at = 0; at < PLANE_BYTES; at += 8) count += popcnt(load<u64>(a + at) ^ load<u64>(b + at));
  return i32(count);
}

/** Sets in `out` the lanes of `a` that lie below `limit`. */
export function orBelow(out: Plane, a: Plane, limit: i32): void {
  for (let at = 0; 8 * at < limit; at += 8) {
    const left = limit - 8 * at;
    const below: u64 = left >= 64 ? ~u64(0) : (u64(1) << u64(left)) - 1;
    store<u64>(out + at, load<u64>(out + at) | (load<u64>(a + at) & below));
  }
}

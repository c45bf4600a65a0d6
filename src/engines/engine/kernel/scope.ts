// The part of the network that the live faults need. It only shrinks, and is found again when enough of them are gone.
import { planCare } from './care';
import { conditionLiteral, conditionStart, faultAt, gateAt, liveCount } from './live-faults';
import { allocateInts, get, Ints, set } from './memory';
import { has, pinLiteral, rootOf } from './network';
import { firstLogicGate, gateCount, OBSERVED } from './split';
import { pastTree } from './trace';

/** The gates whose fault-free values are needed, in rising order. */
export let needed: Ints = 0;
export let neededCount = 0;

/** By gate: a bit for each 32nd of the live faults that can hand a change to its readers, from their region's root. */
let origins: Ints = 0;
/** By gate, a byte. */
let isNeeded: usize = 0;
let liveWhenScoped = 0;

export function prepareScope(): void {
  needed = allocateInts(gateCount);
  origins = allocateInts(gateCount);
  isNeeded = allocateInts((gateCount >> 2) + 1);
}

export function startScope(): void {
  neededCount = gateCount - firstLogicGate;
  for (let index = 0; index < neededCount; index++) set(needed, index, firstLogicGate + index);
  findScope();
}

export function narrowScope(): void {
  if (liveCount > 0 && liveCount < liveWhenScoped - (liveWhenScoped >> 2)) findScope();
}

function findScope(): void {
  liveWhenScoped = liveCount;
  memory.fill(origins, 0, usize(gateCount) << 2);
  memory.fill(isNeeded, 0, gateCount);
  markFaults();
  markEffects();
  markCauses();
  let kept = 0;
  for (let index = 0; index < neededCount; index++) {
    const gate = get(needed, index);
    set(needed, kept, gate);
    kept += need(gate, 0);
  }
  neededCount = kept;
  planCare(needed, neededCount, origins);
}

/** Marks the gate if `bit` is 1, and returns its mark. */
function need(gate: i32, bit: i32): i32 {
  const mark = i32(load<u8>(isNeeded + gate)) | bit;
  store<u8>(isNeeded + gate, mark);
  return mark;
}

function markFaults(): void {
  const faultsPerBit = f32(liveCount) / 32;
  for (let index = 0; index < liveCount; ) {
    const root = get(rootOf, gateAt(index));
    index = inline.always(pastTree(index, root));
    need(root, 1);
    set(origins, root, select(0, 1 << i32(f32(index - 1) / faultsPerBit), has(root, OBSERVED)));
  }
  for (let index = 0; conditionStart !== 0 && index < liveCount; index++) {
    const fault = faultAt(index);
    for (let condition = get(conditionStart, fault); condition < get(conditionStart, fault + 1); condition++) {
      need(conditionLiteral(condition) >> 1, 1);
    }
  }
}

/** A change that reaches an observed gate has been detected, and is followed no further. */
function markEffects(): void {
  for (let index = 0; index < neededCount; index++) {
    const gate = get(needed, index);
    const arriving = get(origins, get(pinLiteral, 2 * gate) >> 1) | get(origins, get(pinLiteral, 2 * gate + 1) >> 1);
    need(gate, i32(arriving !== 0));
    set(origins, gate, select(0, get(origins, gate) | arriving, has(gate, OBSERVED)));
  }
}

function markCauses(): void {
  for (let index = neededCount - 1; index >= 0; index--) {
    const gate = get(needed, index);
    const mark = need(gate, 0);
    need(get(pinLiteral, 2 * gate) >> 1, mark);
    need(get(pinLiteral, 2 * gate + 1) >> 1, mark);
  }
}

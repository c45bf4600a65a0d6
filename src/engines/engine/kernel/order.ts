// The order of the regions. A propagation takes gates in rising order and may stop at the first output that shows the
// change, so the cones of shallow outputs come first, each in one piece. That also keeps a gate near its inputs.
import { add, allocateInts, get, Ints, set, sizesToOffsets, zeroedInts } from './memory';
import { firstLogicGate, gateCount, OBSERVED } from './split';

/** Lists the gates that `splitGates` made in another topological order, which leaves those without pins in place. */
export function orderGates(pins: Ints, flags: Ints): Ints {
  const order = allocateInts(gateCount);
  const isListed = zeroedInts(gateCount);
  const stack = allocateInts(gateCount);
  let listed = 0;
  for (; listed < firstLogicGate; listed++) {
    set(order, listed, listed);
    set(isListed, listed, 1);
  }
  const starts = outputsByDepth(pins, flags);
  for (let index = 0; index < gateCount; index++) {
    if (get(isListed, get(starts, index))) continue;
    set(stack, 0, get(starts, index));
    for (let top = 0; top >= 0; ) {
      const gate = get(stack, top);
      const left = get(pins, 2 * gate) >> 1;
      const next = select(get(pins, 2 * gate + 1) >> 1, left, get(isListed, left));
      if (get(isListed, next)) {
        set(isListed, gate, 1);
        set(order, listed++, gate);
        top--;
      } else set(stack, ++top, next);
    }
  }
  return order;
}

/** The other gates follow the observed ones. */
function outputsByDepth(pins: Ints, flags: Ints): Ints {
  const depth = zeroedInts(gateCount);
  let deepest = 0;
  for (let gate = firstLogicGate; gate < gateCount; gate++) {
    set(depth, gate, 1 + max(get(depth, get(pins, 2 * gate) >> 1), get(depth, get(pins, 2 * gate + 1) >> 1)));
    deepest = max(deepest, get(depth, gate));
  }
  const cursors = zeroedInts(deepest + 3);
  for (let gate = 0; gate < gateCount; gate++) {
    set(depth, gate, select(get(depth, gate), deepest + 1, get(flags, gate) & OBSERVED));
    add(cursors, get(depth, gate), 1);
  }
  sizesToOffsets(cursors, deepest + 2);
  const sorted = allocateInts(gateCount);
  for (let gate = 0; gate < gateCount; gate++) set(sorted, add(cursors, get(depth, gate), 1), gate);
  return sorted;
}

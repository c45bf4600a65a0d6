// All that a propagation needs to know of a gate, in half a cache line.
import { allocate, allocateInts, get, Ints, set } from './memory';
import { flags, isStem, lastReader, pinLiteral, readerStart, readers, rootOf, scratchOf } from './network';
import { Plane } from './plane';
import { gateCount, OBSERVED, XOR } from './split';
import { good } from './values';

@unmanaged
export class GateRecord {
  /** The bits of its readers in its own word of the agenda. */
  nearReaders: u64;
  /** The literals on its pins. */
  left: i32;
  right: i32;
  /** The plane that its readers see. It is the fault-free one, except during a propagation. */
  shown: Plane;
  /** For a stem, the root of the last region that reads it. 0 for other gates. */
  reach: i32;
  /** Its scratch plane, with its flags in the low bits. */
  scratch: usize;
  /** Where its other readers begin. They end where the next gate's begin. */
  farReaders: Ints;
}

export const RECORD_BYTES = 32;
export const RECORD_FLAGS: usize = XOR | OBSERVED;

export let records: usize = 0;

export function recordAt(first: usize, gate: i32): GateRecord {
  return changetype<GateRecord>(first + usize(gate) * RECORD_BYTES);
}

export function prepareRecords(): void {
  records = allocate(gateCount + 1, RECORD_BYTES);
  let far = allocateInts(2 * gateCount);
  for (let gate = 0; gate < gateCount; gate++) {
    const record = recordAt(records, gate);
    record.left = get(pinLiteral, 2 * gate);
    record.right = get(pinLiteral, 2 * gate + 1);
    record.shown = good(gate);
    record.reach = isStem(gate) ? get(rootOf, lastReader(gate) >> 1) : 0;
    record.scratch = scratchOf(gate) | (usize(get(flags, gate)) & RECORD_FLAGS);
    record.farReaders = far;
    record.nearReaders = 0;
    for (let index = get(readerStart, gate); index < get(readerStart, gate + 1); index++) {
      const reader = get(readers, index) >> 1;
      if (reader >> 6 === gate >> 6) record.nearReaders |= u64(1) << u64(reader);
      else {
        set(far, 0, reader);
        far += 4;
      }
    }
  }
  recordAt(records, gateCount).farReaders = far;
}

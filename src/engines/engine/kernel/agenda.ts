// The gates that wait to be evaluated in a propagation: one bit each, in words of 64. The word in hand stays in a
// register of the caller, so this holds only later words.
import { GateRecord, recordAt } from './gate-record';
import { get, zeroedInts } from './memory';
import { gateCount } from './split';

/** What `nextWord` gives when no gate waits. */
export const NO_WORD = i32.MAX_VALUE;

let words: usize = 0;
/** A bit for each word that is not zero. */
let groups: usize = 0;
let lastGroup = 0;

export function prepareAgenda(): void {
  words = zeroedInts((gateCount >> 5) + 2);
  groups = zeroedInts((gateCount >> 11) + 2);
  lastGroup = 0;
}

function setBit(bits: usize, index: i32): void {
  const at = bits + 8 * (index >> 6);
  store<u64>(at, load<u64>(at) | (u64(1) << u64(index)));
}

/** Adds the gate's readers in later words, and returns those in its own. */
export function scheduleReaders(record: GateRecord): u64 {
  let reader = 0;
  const end = recordAt(changetype<usize>(record), 1).farReaders;
  for (let at = record.farReaders; at < end; at += 4) {
    reader = get(at, 0);
    inline.always(setBit(words, reader));
    inline.always(setBit(groups, reader >> 6));
  }
  lastGroup = max(lastGroup, reader >> 12);
  return record.nearReaders;
}

/** The first word in which gates wait. It lies past `word`. */
export function nextWord(word: i32): i32 {
  for (let group = word >> 6; group <= lastGroup; group++) {
    const bits = load<u64>(groups + 8 * group);
    if (bits !== 0) return (group << 6) + i32(ctz(bits));
  }
  return NO_WORD;
}

/** Removes the word that `nextWord` gave, and returns its gates. */
export function takeWord(word: i32): u64 {
  const group = groups + 8 * (word >> 6);
  store<u64>(group, load<u64>(group) & (load<u64>(group) - 1));
  const bits = load<u64>(words + 8 * word);
  store<u64>(words + 8 * word, 0);
  return bits;
}

/** Forgets the gates that still wait, all of them past `word`. */
export function clearAgenda(word: i32): void {
  for (let next = inline.always(nextWord(word)); next !== NO_WORD; next = inline.always(nextWord(next))) {
    inline.always(takeWord(next));
  }
  lastGroup = 0;
}

// The gates that wait to be evaluated in a propagation: one bit each, in words of 64. The word in hand stays in a
// register of the caller, so this holds only later words.
import { allocate, allocateInts, get, Ints, set, zeroedInts } from './memory';
import { readerStart, readers } from './network';
import { gateCount } from './split';

/** What `nextWord` gives when no gate waits. */
export const NO_WORD = i32.MAX_VALUE;

let words: usize = 0;
/** A bit for each word that is not zero. */
let groups: usize = 0;
let lastGroup = 0;

/** By gate: the bits of its readers in its own word, and where the others begin in `readers`. */
let nearReaders: usize = 0;
let farStart: Ints = 0;

export function prepareAgenda(): void {
  words = zeroedInts((gateCount >> 5) + 2);
  groups = zeroedInts((gateCount >> 11) + 2);
  lastGroup = 0;
  nearReaders = allocate(gateCount, 8);
  farStart = allocateInts(gateCount);
  for (let gate = 0; gate < gateCount; gate++) {
    let near: u64 = 0;
    let index = get(readerStart, gate);
    for (; index < get(readerStart, gate + 1) && get(readers, index) >> 7 === gate >> 6; index++) {
      near |= u64(1) << u64(get(readers, index) >> 1);
    }
    store<u64>(nearReaders + 8 * gate, near);
    set(farStart, gate, index);
  }
}

function setBit(bits: usize, index: i32): void {
  const at = bits + 8 * (index >> 6);
  store<u64>(at, load<u64>(at) | (u64(1) << u64(index)));
}

/** Adds the gate's readers in later words, and returns those in its own. */
export function scheduleReaders(gate: i32): u64 {
  let reader = 0;
  for (let index = get(farStart, gate), end = get(readerStart, gate + 1); index < end; index++) {
    reader = get(readers, index) >> 1;
    inline.always(setBit(words, reader));
    inline.always(setBit(groups, reader >> 6));
  }
  lastGroup = max(lastGroup, reader >> 12);
  return load<u64>(nearReaders + 8 * gate);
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

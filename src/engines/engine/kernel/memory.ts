// A bump allocator and unchecked integer arrays. The kernel has no garbage collector.

/** The address of 32-bit integers. */
export type Ints = usize;

declare function outOfMemory(): void;

const PAGE_BITS = 16;
const CACHE_LINE: u64 = 64;

let top: usize = __heap_base;

/** The bytes are not cleared. */
export function allocate(count: i32, bytesEach: i32): usize {
  const start = (u64(top) + CACHE_LINE - 1) & ~(CACHE_LINE - 1);
  const end = start + u64(count) * u64(bytesEach);
  const missingPages = i32(end >> PAGE_BITS) + 1 - memory.size();
  // Growing is slow, and pages cost nothing until they are used.
  if (missingPages > 0 && memory.grow(missingPages + memory.size()) < 0 && memory.grow(missingPages) < 0) outOfMemory();
  top = usize(end);
  return usize(start);
}

export function allocateInts(count: i32): Ints {
  return allocate(count, 4);
}

export function zeroedInts(count: i32): Ints {
  const ints = allocateInts(count);
  memory.fill(ints, 0, usize(count) << 2);
  return ints;
}

export function mark(): usize {
  return top;
}

/** Frees all that was allocated since `mark` gave this address. */
export function release(address: usize): void {
  top = address;
}

export function get(ints: Ints, index: i32): i32 {
  return load<i32>(ints + (usize(index) << 2));
}

export function set(ints: Ints, index: i32, value: i32): void {
  store<i32>(ints + (usize(index) << 2), value);
}

/** Returns the value from before the addition. */
export function add(ints: Ints, index: i32, amount: i32): i32 {
  const before = get(ints, index);
  set(ints, index, before + amount);
  return before;
}

/** Turns `count` sizes into `count + 1` offsets. */
export function sizesToOffsets(ints: Ints, count: i32): void {
  let total = 0;
  for (let index = 0; index < count; index++) {
    const size = get(ints, index);
    set(ints, index, total);
    total += size;
  }
  set(ints, count, total);
}

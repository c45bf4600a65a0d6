/** Typed arrays that worker threads see without a copy. */
export function sharedInts(content: number | ArrayLike<number>): Int32Array {
  const length = typeof content === 'number' ? content : content.length;
  const array = new Int32Array(new SharedArrayBuffer(4 * length));
  if (typeof content !== 'number') array.set(content);
  return array;
}

export function sharedBytes(content: ArrayLike<number>): Uint8Array {
  const array = new Uint8Array(new SharedArrayBuffer(content.length));
  array.set(content);
  return array;
}

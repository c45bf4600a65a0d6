/** Word i gets `mix` of src/random.ts at `state + (i + 1) * step`. `count` is a multiple of 4. */
export function randomise(out: usize, count: i32, state: i32, step: i32): void {
  let counter = i32x4.add(i32x4.splat(state), i32x4.mul(i32x4(1, 2, 3, 4), i32x4.splat(step)));
  const stride = i32x4.splat(4 * step);
  for (let at = out, end = out + 4 * usize(count); at < end; at += 16) {
    let x = i32x4.mul(v128.xor(counter, i32x4.shr_u(counter, 16)), i32x4.splat(0x21f0aaad));
    x = i32x4.mul(v128.xor(x, i32x4.shr_u(x, 15)), i32x4.splat(0x735a2d97));
    v128.store(at, v128.xor(x, i32x4.shr_u(x, 15)));
    counter = i32x4.add(counter, stride);
  }
}

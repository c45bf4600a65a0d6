/** A stable bucket sort, for keys that are spread about evenly. */
export function sortedByKey(items: ArrayLike<number>, keys: Float64Array): Int32Array {
  const count = items.length;
  let [least, most] = [Infinity, -Infinity];
  for (let at = 0; at < count; at++) {
    least = Math.min(least, keys[at]);
    most = Math.max(most, keys[at]);
  }
  const scale = most > least ? (count - 1) / (most - least) : 0;
  const bucketOf = (at: number): number => Math.floor((keys[at] - least) * scale);
  const starts = new Int32Array(count + 1);
  for (let at = 0; at < count; at++) starts[bucketOf(at) + 1]++;
  for (let bucket = 0; bucket < count; bucket++) starts[bucket + 1] += starts[bucket];
  const order = new Int32Array(count).fill(-1);
  for (let at = 0; at < count; at++) {
    let to = starts[bucketOf(at)]++;
    for (; to > 0 && order[to - 1] >= 0 && keys[order[to - 1]] > keys[at]; to--) order[to] = order[to - 1];
    order[to] = at;
  }
  return order.map((at) => items[at]);
}

import { groupBy } from '../../../support/collections.js';

/** The bits that one test needs of the flip-flops in each time frame, each `2 * flip-flop + value`. */
export type CubePair = readonly [first: readonly number[], second: readonly number[]];

/** An order of one chain's flip-flops in which few cubes want a flip-flop to launch another value than the one before it holds. */
export function orderApart(flipFlops: readonly number[], cubes: readonly CubePair[]): number[] {
  const count = flipFlops.length;
  const placeOf = new Map(flipFlops.map((flipFlop, place) => [flipFlop, place]));
  const clashes = Array.from({ length: count }, () => new Map<number, number>());
  for (const pair of cubes) {
    const [first, second] = pair.map((bits) =>
      groupBy(
        bits.filter((bit) => placeOf.has(bit >> 1)),
        (bit) => bit & 1,
      ),
    );
    for (const [value, bits] of first) {
      for (const bit of bits) {
        const own = clashes[placeOf.get(bit >> 1) as number];
        for (const other of second.get(1 - value) ?? []) {
          const place = placeOf.get(other >> 1) as number;
          own.set(place, (own.get(place) ?? 0) + 1);
        }
      }
    }
  }
  // A link costs one point however many cubes clash on it, but with few there may be other tests.
  const harm = (before?: number, after?: number): number => {
    const clashing = before === undefined || after === undefined ? 0 : (clashes[before].get(after) ?? 0);
    return clashing / (clashing + 1);
  };
  const harmAt = (order: readonly number[], at: number, place: number): number =>
    harm(order[at - 1], place) + harm(place, order[at]) - harm(order[at - 1], order[at]);

  const order = [...flipFlops.keys()];
  for (let improved = true; improved; ) {
    improved = false;
    for (const place of flipFlops.keys()) {
      const from = order.indexOf(place);
      if (harm(order[from - 1], place) + harm(place, order[from + 1]) === 0) continue;
      order.splice(from, 1);
      let [best, least] = [from, harmAt(order, from, place) - 1e-9];
      // The nearest of the best places, which keeps neighbours in the netlist near in the chain.
      for (let step = 1; step < 2 * count; step++) {
        const at = from + (step & 1 ? (step + 1) >> 1 : -(step >> 1));
        if (at >= 0 && at < count && harmAt(order, at, place) < least)
          [best, least] = [at, harmAt(order, at, place) - 1e-9];
      }
      order.splice(best, 0, place);
      improved ||= best !== from;
    }
  }
  return order.map((place) => flipFlops[place]);
}

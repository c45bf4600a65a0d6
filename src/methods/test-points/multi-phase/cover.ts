/** By node: the faults that it shows, each with its chance. */
export type Profile = ReadonlyMap<number, ReadonlyMap<number, number>>;

export interface CoverRules {
  /** The summed chance at which a fault counts as covered. */
  readonly threshold: number;
  readonly most: number;
  /** The fewest faults that a node must cover. */
  readonly fewest: number;
}

/** Greedy covering, then the exchange of the least useful node while a better one is to be had. */
export function chooseObservers(
  profile: Profile,
  { threshold, most, fewest }: CoverRules,
  partial: number[] = [],
): number[] {
  const chosen = new Set<number>();
  const shift = (node: number, sign: number): void => {
    for (const [fault, chance] of profile.get(node) ?? []) partial[fault] = (partial[fault] ?? 0) + sign * chance;
    if (sign > 0) chosen.add(node);
    else chosen.delete(node);
  };
  const merit = (node: number): { node: number; covers: number; weight: number } => {
    let [covers, weight] = [0, 0];
    for (const [fault, chance] of profile.get(node) ?? []) {
      const lacking = threshold - (partial[fault] ?? 0);
      covers += Number(lacking > 0 && chance >= lacking);
      weight += Math.max(0, Math.min(lacking, chance));
    }
    return { node, covers, weight };
  };
  const bestLeft = (): ReturnType<typeof merit> =>
    [...profile.keys()]
      .filter((node) => !chosen.has(node))
      .map(merit)
      .reduce((a, b) => ((b.covers - a.covers || b.weight - a.weight) > 0 ? b : a), merit(-1));

  while (chosen.size < most) {
    const best = bestLeft();
    if (best.node < 0 || best.covers < fewest) break;
    shift(best.node, 1);
  }
  for (let exchanges = chosen.size; exchanges > 0; exchanges--) {
    const alone = [...chosen].map((node) => {
      shift(node, -1);
      const own = merit(node);
      shift(node, 1);
      return own;
    });
    const weakest = alone.reduce((a, b) => (b.covers < a.covers ? b : a));
    shift(weakest.node, -1);
    const best = bestLeft();
    shift(best.covers > weakest.covers ? best.node : weakest.node, 1);
    if (best.covers <= weakest.covers) break;
  }
  return [...chosen];
}

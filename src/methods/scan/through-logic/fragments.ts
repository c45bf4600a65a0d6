function ringMembers(sources: readonly number[]): Set<number> {
  const members = new Set<number>();
  const reachedFrom = new Int32Array(sources.length).fill(-1);
  for (const start of sources.keys()) {
    let at = start;
    for (; at >= 0 && reachedFrom[at] < 0; at = sources[at]) reachedFrom[at] = start;
    if (at >= 0 && reachedFrom[at] === start) for (; !members.has(at); at = sources[at]) members.add(at);
  }
  return members;
}

/** Strings links into runs. `sources` has, by flip-flop, the one whose value its logic can pass on, or -1. */
export function fragmentsOf(members: readonly number[], sources: readonly number[]): number[][] {
  const follower = new Map<number, number>();
  const hasFollower = new Set(sources);
  const onRings = ringMembers(sources);
  // A link that leads out of a ring opens it at no loss. Next, a flip-flop that leads on makes runs long.
  const preference = (flipFlop: number): number => (onRings.has(flipFlop) ? -1 : Number(hasFollower.has(flipFlop)));
  for (const flipFlop of members.toSorted((a, b) => preference(a) - preference(b))) {
    if (sources[flipFlop] >= 0) follower.set(sources[flipFlop], flipFlop);
  }
  const followers = new Set(follower.values());
  const placed = new Set<number>();
  // What is left after the runs with a head are rings, which are cut anywhere.
  return [...members.filter((flipFlop) => !followers.has(flipFlop)), ...followers].flatMap((head) => {
    const run: number[] = [];
    for (let next: number | undefined = head; next !== undefined && !placed.has(next); next = follower.get(next)) {
      placed.add(next);
      run.push(next);
    }
    return run.length > 0 ? [run] : [];
  });
}

/** Fills chains whose lengths differ by one at most, longest runs first. A run is cut only if no chain has room for it. */
export function packFragments(fragments: readonly (readonly number[])[], count: number): (readonly number[])[][] {
  const total = fragments.flat().length;
  const room = Array.from({ length: count }, (_, chain) => Math.floor(total / count) + Number(chain < total % count));
  const chains = room.map((): (readonly number[])[] => []);
  for (let run of fragments.toSorted((a, b) => b.length - a.length)) {
    while (run.length > 0) {
      const fitting = room.findIndex((spare) => spare >= run.length);
      const chain = fitting < 0 ? room.indexOf(Math.max(...room)) : fitting;
      const part = run.slice(0, room[chain]);
      chains[chain].push(part);
      room[chain] -= part.length;
      run = run.slice(part.length);
    }
  }
  return chains;
}

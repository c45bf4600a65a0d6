import { cached } from '../../support/collections.js';
import type { Random } from '../../support/random.js';
import type { Cover } from './collapse.js';
import type { Literal, Network } from './network.js';

export type Cube = readonly Literal[];

/** A kernel of two cubes or a common cube of two literals, with what extracting it would bring. */
interface Divisor {
  readonly cubes: readonly Cube[];
  uses: number;
  /** In literals, before the divisor's own are paid. */
  saving: number;
  /** The resistant cubes whose faults it would merge. */
  cures: number;
  readonly luck: number;
}

export const without = (cube: Cube, other: Cube): Cube => cube.filter((literal) => !other.includes(literal));
export const includes = (cube: Cube, part: Cube): boolean => part.every((literal) => cube.includes(literal));

/**
 * Factors covers into the network, and gives a literal for each. It extracts two-cube kernels and common cubes, out of
 * which larger ones grow. A fault in a shared factor is detected through any of its uses, so each cube with `resistant`
 * literals or more that a divisor serves counts for `bonus` literals.
 */
export function extractFactors(
  network: Network,
  start: readonly Cover[],
  resistant: number,
  bonus: number,
  random: Random,
): Literal[] {
  const covers = new Map(start.map((cover) => [network.add([]) >> 1, cover]));
  const results = [...covers.keys()].map((node) => 2 * node + 1);
  const widths = new Map<number, number>();
  const isResistant = (cube: Cube): number =>
    Number(cube.reduce((sum, literal) => sum + (widths.get(literal >> 1) ?? 1), 0) >= resistant);
  const divisors = new Map<string, Divisor>();
  const tally = (cover: Cover, sign: number): void => {
    const note = (cubes: Cube[], saving: number, cures: number): void => {
      const key = cubes.join(' ');
      const divisor = cached(divisors, key, () => ({ cubes, uses: 0, saving: 0, cures: 0, luck: random.fraction() }));
      divisor.uses += sign;
      divisor.saving += sign * saving;
      divisor.cures += sign * cures;
      if (divisor.uses === 0) divisors.delete(key);
    };
    for (const [index, cube] of cover.entries()) {
      const own = isResistant(cube);
      for (const [at, literal] of cube.entries())
        for (const other of cube.slice(at + 1)) note([[literal, other]], 1, own / 4);
      for (const other of cover.slice(0, index)) {
        const parts = [without(cube, other), without(other, cube)].sort((a, b) => a[0] - b[0]);
        if (parts[0].length > 0 && parts[1].length > 0)
          note(
            parts,
            cube.length + other.length - (cube.length - without(cube, other).length) - 1,
            own + isResistant(other),
          );
      }
    }
  };
  for (const cover of covers.values()) tally(cover, 1);

  for (;;) {
    let [best, most]: [Divisor | undefined, number] = [undefined, 0];
    for (const divisor of divisors.values()) {
      const { cubes, uses, saving, cures, luck } = divisor;
      // With one use it becomes a bracket, and takes no literal there.
      const gain = saving - cubes[0].length - (cubes[1]?.length ?? 0) + Number(uses === 1);
      const worth = gain + bonus * cures * Number(uses > 1) + luck;
      if ((gain > 0 || (uses > 1 && gain === 0)) && worth > most) [best, most] = [divisor, worth];
    }
    if (!best) break;
    const { cubes } = best;
    const node = network.add([]) >> 1;
    widths.set(
      node,
      Math.min(...cubes.map((cube) => cube.reduce((sum, literal) => sum + (widths.get(literal >> 1) ?? 1), 0))) -
        (cubes.length - 1) / 2,
    );
    for (const [owner, cover] of covers) {
      const divided = divide(cover, cubes, 2 * node + 1);
      if (!divided) continue;
      tally(cover, -1);
      tally(divided, 1);
      covers.set(owner, divided);
    }
    covers.set(node, cubes);
    tally(cubes, 1);
  }
  // Each node is the complement of its sum.
  for (const [node, cover] of covers)
    network.set(
      node,
      cover.map((cube) => network.add(cube) ^ 1),
    );
  return results;
}

/** The cover with `literal` in place of each use of the divisor, or undefined if it has none. */
export function divide(cover: Cover, [first, ...others]: readonly Cube[], literal: Literal): Cover | undefined {
  const left = new Map(cover.map((cube) => [cube.join(), cube]));
  const quotient: Cube[] = [];
  for (const [key, cube] of left) {
    if (!includes(cube, first)) continue;
    const base = without(cube, first);
    const partners = others.map((other) => [...base, ...other].sort((a, b) => a - b).join());
    if (!partners.every((partner) => left.has(partner))) continue;
    for (const used of [key, ...partners]) left.delete(used);
    quotient.push([...base, literal]);
  }
  return quotient.length > 0 ? [...left.values(), ...quotient] : undefined;
}

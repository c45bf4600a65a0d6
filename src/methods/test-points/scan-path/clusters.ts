import { Random } from '../../../support/random.js';
import type { GateNeeds } from './cover.js';

const ORDERS_TRIED = 200;

type Levels = Map<number, boolean>;

/** Puts each item's levels, as they are or inverted, into the first group that agrees with them wherever both have one. */
function pack(
  items: readonly Levels[],
  inversions: readonly boolean[],
  rank = ({ size }: Levels): number => size,
): { groups: Levels[]; places: number[] } {
  const groups: Levels[] = [];
  const places: number[] = [];
  const ranks = items.map(rank);
  for (const [index, own] of [...items.entries()].sort(([a], [b]) => ranks[b] - ranks[a])) {
    const agrees = (group: Levels, inverted: boolean): boolean =>
      [...own].every(([key, level]) => group.get(key) !== (level === inverted));
    const found = groups.findIndex((group) => inversions.some((inverted) => agrees(group, inverted)));
    const at = found < 0 ? groups.push(new Map()) - 1 : found;
    const inverted = !agrees(groups[at], false);
    for (const [key, level] of own) groups[at].set(key, level !== inverted);
    places[index] = 2 * at + Number(inverted);
  }
  return { groups, places };
}

/**
 * Lets gates share an enable signal if every test needs them alike, or every test the opposite. Gives each gate's
 * enable, with signals counted from 1, and the number of sub-phases: settings of the signals that serve all the tests.
 */
export function clusterEnables(
  gates: readonly number[],
  needs: readonly GateNeeds[],
): { enables: Map<number, number>; subPhases: number } {
  const byTest = (gate: number): Levels =>
    new Map(needs.flatMap((own, test) => (own.has(gate) ? [[test, own.get(gate) as boolean]] : [])));
  const [items, random] = [gates.map(byTest), new Random(1)];
  const { groups, places } = Array.from({ length: ORDERS_TRIED }, () =>
    pack(items, [false, true], ({ size }) => size * random.fraction()),
  ).reduce((best, next) => (next.groups.length < best.groups.length ? next : best), pack(items, [false, true]));
  const settings = needs.map(
    (_, test): Levels =>
      new Map(groups.flatMap((levels, signal) => (levels.has(test) ? [[signal, levels.get(test) as boolean]] : []))),
  );
  return {
    enables: new Map(gates.map((gate, index) => [gate, places[index] + 2])),
    subPhases: pack(settings, [false]).groups.length,
  };
}

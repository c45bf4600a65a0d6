import { Random } from '../../../support/random.js';
import type { GateNeeds } from './cover.js';

const ORDERS_TRIED = 200;

const CHOICES_TRIED = 6;

/** A way to replace the tests that stand in the way of fewer signals. */
export interface Retesting {
  /** New needs for these tests' faults under these enables, or undefined if one of them is left with no test. */
  retest(enables: ReadonlyMap<number, number>, tests: readonly number[]): GateNeeds[] | undefined;
  readonly mostRetests: number;
  /** Whether a link may get its other gate too. */
  readonly addsGates: boolean;
}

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
  firstNeeds: readonly GateNeeds[],
  retesting?: Retesting,
): { enables: Map<number, number>; subPhases: number } {
  const needs = [...firstNeeds];
  const byTest = (gate: number): Levels =>
    new Map(needs.flatMap((own, test) => (own.has(gate) ? [[test, own.get(gate) as boolean]] : [])));
  const [items, random] = [gates.map(byTest), new Random(1)];
  const { places } = Array.from({ length: ORDERS_TRIED }, () =>
    pack(items, [false, true], ({ size }) => size * random.fraction()),
  ).reduce((best, next) => (next.groups.length < best.groups.length ? next : best), pack(items, [false, true]));
  const packed = new Map(gates.map((gate, index) => [gate, places[index] + 2]));
  const enables = retesting ? withFewerSignals(packed, needs, retesting) : packed;
  const settings = needs.map((own) => settingsFor(own, enables) as Levels);
  return { enables, subPhases: pack(settings, [false]).groups.length };
}

/** The levels that a test needs on the signals, or undefined if it needs both on one. */
function settingsFor(needs: GateNeeds, enables: ReadonlyMap<number, number>): Levels | undefined {
  const levels: Levels = new Map();
  for (const [gate, isOn] of needs) {
    const enable = enables.get(gate);
    if (enable === undefined) continue;
    const level = isOn !== Boolean(enable & 1);
    if (levels.get(enable >> 1) === !level) return undefined;
    levels.set(enable >> 1, level);
  }
  return levels;
}

/**
 * Moves the gates of each signal, from the least used on, to the signals where fewest tests object. A signal's last gate may
 * take the link's other gate along, which undoes it where it is not wanted and costs less than the signal's cell.
 * Changes `needs`.
 */
function withFewerSignals(
  start: Map<number, number>,
  needs: GateNeeds[],
  { retest, mostRetests, addsGates }: Retesting,
): Map<number, number> {
  let enables = start;
  let retests = 0;
  const signalOf = (gate: number): number => (enables.get(gate) as number) >> 1;
  const gatesOn = (signal: number): number[] => [...enables.keys()].filter((gate) => signalOf(gate) === signal);
  const signalsInUse = (): number[] => [...new Set([...enables.keys()].map(signalOf))];
  const takesOne = (gate: number, choices: readonly Map<number, number>[]): boolean => {
    const tests = [...needs.keys()].filter((test) => needs[test].has(gate) || needs[test].has(gate ^ 1));
    return choices
      .map((moved) => ({ moved, objecting: tests.filter((test) => !settingsFor(needs[test], moved)) }))
      .sort((a, b) => a.objecting.length - b.objecting.length)
      .slice(0, CHOICES_TRIED)
      .some(({ moved, objecting }) => {
        const replaced = objecting.length === 0 ? [] : retests++ < mostRetests ? retest(moved, objecting) : undefined;
        if (!replaced) return false;
        for (const [at, test] of objecting.entries()) needs[test] = replaced[at];
        enables = moved;
        return true;
      });
  };
  const moves = (gate: number): boolean => {
    const others = signalsInUse().flatMap((signal) => (signal === signalOf(gate) ? [] : [2 * signal, 2 * signal + 1]));
    const plain = others.map((enable) => new Map(enables).set(gate, enable));
    if (takesOne(gate, plain)) return true;
    if (!addsGates || enables.has(gate ^ 1) || gatesOn(signalOf(gate)).length > 1) return false;
    const paired = plain.flatMap((moved) =>
      others.flatMap((enable) =>
        enable >> 1 === (moved.get(gate) as number) >> 1 ? [] : new Map(moved).set(gate ^ 1, enable),
      ),
    );
    return takesOne(gate, paired);
  };
  for (const signal of signalsInUse().sort((a, b) => gatesOn(a).length - gatesOn(b).length))
    gatesOn(signal).every(moves);
  const left = signalsInUse().sort((a, b) => a - b);
  return new Map([...enables].map(([gate, enable]) => [gate, 2 * (left.indexOf(enable >> 1) + 1) + (enable & 1)]));
}

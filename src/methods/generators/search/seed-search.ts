import type { PatternSource } from '../../../engines/engine/pattern-source.js';
import { isSet, listOnes, type Plane, planeOf, tablePatterns } from '../../../engines/engine/planes.js';
import { sortedByKey } from '../../../support/bucket-sort.js';
import { cached } from '../../../support/collections.js';
import { fromHex } from '../sources/polynomial.js';
import { type HardFault, type HardFaults, riskOf } from './hard-faults.js';
import { addUnknown, LinearSystem } from './linear-system.js';
import type { SourceTable } from './source-table.js';
import type { FaultList, InputCube, Workbench } from './workbench.js';

/** Logic after the source. In each pattern it passes a bit on, inverts it or forces it, whatever the seed. */
export type Forcing = (inputs: readonly Plane[]) => readonly Plane[];

export interface SeedChoice {
  readonly seed: bigint;
  /** The testable faults that the test misses. */
  readonly missed: readonly number[];
}

/** The words of forms that are kept, which limits the patterns that cubes can be put in. */
const MOST_FORM_WORDS = 6e6;
/** In word operations, for finding a place for one cube. */
const PLACING_BUDGET = 3e6;
/** In rows of a system that are looked at, for each word of a form. */
const TABLE_COST = 1024;
/** Faults with fewer detections than this to expect are solved for. */
const RISKY = 3;
const MOST_MISFITS = 2;
/** One solved system serves this many trials, which differ in the unknowns that it leaves open. */
const COMPLETIONS = 16;
const OPEN_UNKNOWNS = 5;

/** Looks for a seed whose test misses few faults: it solves for the unlikeliest ones, and tries its luck on the rest. */
export class SeedSearch {
  /** By load and input: the bit as a form in the seed. */
  private readonly forms: Int32Array;
  private readonly placeCount: number;
  private readonly system: LinearSystem;
  private readonly escapes = new Set<number>();

  constructor(
    private readonly bench: Workbench,
    private readonly hard: HardFaults,
    private readonly table: SourceTable,
  ) {
    const { width } = table.source;
    this.system = new LinearSystem(width);
    const { words } = this.system;
    const perLoad = bench.inputs * words;
    this.placeCount = Math.min(table.patterns, Math.ceil(MOST_FORM_WORDS / perLoad));
    this.forms = new Int32Array(this.placeCount * perLoad);
    const state = new Int32Array(width * words);
    for (let stage = 0; stage < width; stage++) addUnknown(state, words, stage, stage);
    for (let load = 0; load < this.placeCount; load++) {
      table.loads.fill(state, this.forms.subarray(load * perLoad, (load + 1) * perLoad), state);
    }
  }

  /** The best of `trials` seeds and `first`. It stops at one that meets the target. */
  search(trials: number, force?: Forcing, first = fromHex(this.table.source.seed)): SeedChoice {
    const { bench, hard, table, system, escapes } = this;
    const { allowedMisses, isSeedFixed } = bench.problem;
    const patternsOf = (seed: bigint): PatternSource =>
      force ? tablePatterns(force(table.run(seed).inputs), table.patterns) : table.stream(seed);
    const weigh = (missed: readonly number[]): number =>
      missed.reduce((sum, fault) => {
        const { expected = 1, twins = 1 } = hard.get(fault) ?? {};
        return sum + Math.max(1, riskOf(expected)) / Math.sqrt(twins);
      }, 0);
    const watchList = (): FaultList => bench.list([...new Set([...hard.all.map(({ fault }) => fault), ...escapes])]);
    const constant = (word: number): Plane[] => new Array(bench.inputs).fill(new Int32Array(table.words).fill(word));
    const forced = force && { low: force(constant(0)), high: force(constant(-1)) };
    const risky = hard.leaders.filter(({ expected }) => expected < RISKY);
    const placer = new Placer(bench, this.forms, this.placeCount, system, forced, risky);

    let best: SeedChoice = { seed: first, missed: bench.missedTargets(patternsOf(first)) };
    let watched = watchList();
    for (let trial = 0; trial < trials && best.missed.length > allowedMisses && !isSeedFixed; trial++) {
      if (trial % COMPLETIONS === 0) placer.fill(system.unknowns - OPEN_UNKNOWNS);
      // The last trial of a system spends the open unknowns on one more cube.
      if (trial % COMPLETIONS === COMPLETIONS - 1) placer.fill(system.unknowns);
      const seed = system.solve(bench.random) || first;
      const patterns = patternsOf(seed);
      const seen = bench.missed(watched, patterns);
      if (weigh(seen) >= weigh(best.missed)) continue;
      const missed = bench.missedTargets(patterns);
      if (weigh(missed) < weigh(best.missed)) best = { seed, missed };
      if (missed.length === seen.length) continue;
      for (const fault of missed) escapes.add(fault);
      watched = watchList();
    }
    return best;
  }
}

/** Chooses cubes, and patterns for them, until the seed's unknowns are used up. */
class Placer {
  private readonly list: FaultList;
  private readonly covered = new Map<InputCube, number[]>();
  private readonly places = new Map<InputCube, { possible: Plane; sorted: Int32Array }>();
  /** The loads that have a cube. */
  private taken: number[] = [];

  constructor(
    private readonly bench: Workbench,
    private readonly forms: Int32Array,
    private readonly placeCount: number,
    private readonly system: LinearSystem,
    /** By input: what it gets when the source gives 0, and when it gives 1. */
    private readonly forced: { readonly low: readonly Plane[]; readonly high: readonly Plane[] } | undefined,
    private readonly risky: readonly HardFault[],
  ) {
    this.list = bench.list(risky.map(({ fault }) => fault));
  }

  fill(mostRank: number): void {
    const { system } = this;
    const { random } = this.bench;
    const order = this.risky
      .map((hard) => ({ hard, key: riskOf(hard.expected) * (0.4 + random.fraction()) }))
      .sort((a, b) => b.key - a.key);
    const done = new Set<number>();
    let misfits = 0;
    system.rank = 0;
    this.taken = [];
    for (const { hard } of order) {
      if (done.has(hard.fault)) continue;
      const cube = hard.cubes[Math.floor(random.fraction() ** 2 * hard.cubes.length)];
      if (!this.place(cube, mostRank)) {
        if (++misfits > MOST_MISFITS) return;
        continue;
      }
      for (const fault of cached(this.covered, cube, () => this.bench.coveredBy(cube, this.list))) done.add(fault);
    }
  }

  /** Embeds the cube in the pattern, among those tried, where it takes the fewest unknowns. */
  private place(cube: InputCube, mostRank: number): boolean {
    const { system, forms, bench } = this;
    const { rank, words } = system;
    const { possible, sorted: places } = this.placesFor(cube);
    const embed = (load: number, within?: number): boolean =>
      system.embed(this.openBits(cube, load), forms, load * bench.inputs * words, within);
    const tries = Math.min(places.length, PLACING_BUDGET / (cube.length * (rank + cube.length) * words));
    let [best, least] = [-1, mostRank + 1];
    const attempt = (load: number): void => {
      if (rank < least && embed(load, least - 1)) [best, least] = [load, system.rank];
      system.rank = rank;
    };
    const attemptAll = (): void => {
      // Patterns close together are shifted copies in part, so a cube beside another may share equations with it.
      const reach = Math.min(system.unknowns, tries / (2 * this.taken.length)) | 0;
      for (const centre of this.taken) {
        for (let load = Math.max(0, centre - reach); load < Math.min(this.placeCount, centre + reach); load++) {
          if (isSet(possible, load)) attempt(load);
        }
      }
      // Places are sorted by their open bits. Starting late gives another system each time.
      for (let index = bench.random.below(Math.min(places.length, 32)), left = tries; left > 0; left--, index++) {
        attempt(places[index % places.length]);
        if (best >= 0) left -= 8;
      }
    };
    if (words > 1 && tries * rank > TABLE_COST * words) system.withTable(attemptAll);
    else attemptAll();
    if (best >= 0) this.taken.push(best);
    return best >= 0 && embed(best);
  }

  /** What the cube asks of the source in this load. */
  private openBits(cube: InputCube, load: number): InputCube {
    if (!this.forced) return cube;
    const { low, high } = this.forced;
    const [word, lane] = [load >> 5, 1 << (load & 31)];
    const open: number[] = [];
    for (const literal of cube) {
      const whenLow = low[literal >> 1][word];
      if ((whenLow ^ high[literal >> 1][word]) & lane) open.push(whenLow & lane ? literal ^ 1 : literal);
    }
    return open;
  }

  /** The loads in which nothing is forced against the cube; first those where most is forced its way. */
  private placesFor(cube: InputCube): { possible: Plane; sorted: Int32Array } {
    return cached(this.places, cube, () => {
      const { forced } = this;
      const possible = planeOf(this.placeCount, () => true);
      if (forced)
        for (const literal of cube) {
          const [low, high, against] = [forced.low[literal >> 1], forced.high[literal >> 1], (literal & 1) - 1];
          for (let word = 0; word < possible.length; word++)
            possible[word] &= (low[word] ^ against) | (high[word] ^ against);
        }
      const loads = listOnes(possible);
      const keys = new Float64Array(loads.length);
      for (let at = 0; at < loads.length; at++)
        keys[at] = this.openBits(cube, loads[at]).length + this.bench.random.fraction();
      return { possible, sorted: sortedByKey(loads, keys) };
    });
  }
}

import { BLOCK_PATTERNS, type Planes } from '../../../engines/engine/pattern-source.js';
import { cached } from '../../../support/collections.js';
import type { Generator } from '../method.js';
import { pickCells } from '../parts/channels.js';
import type { CellPosition } from '../registers/layout.js';
import { CubeStock } from '../search/cube-stock.js';
import { type Dropped, dropFaults } from '../search/fault-dropping.js';
import type { FaultList, Graded, InputCube, Workbench } from '../search/workbench.js';
import { type Pair, type Pairs, pairsLoader, Togglers } from './toggles.js';

/** The random bits of one pair's tests are kept between trials, up to this many words. */
const MOST_KEPT_WORDS = 2 ** 26;
const TRIAL_BUDGET = 2.5e7;
const MOST_TRIALS = 256;
/** With more faults left than this, the likeliest few pairs are as good as any. */
const MANY_FAULTS = 400;
const LAST_FAULTS = 8;
const MOST_PASSES = 3;
const STUBBORN_WEIGHT = 50;

/** The chance of a cube when each bit differs from the one before it with probability `p`. */
function cubeChance(cube: InputCube, cells: readonly CellPosition[], p: number): number {
  const bits = cube
    .map((literal) => ({ ...cells[literal >> 1], value: literal & 1 }))
    .sort((a, b) => a.chain - b.chain || a.depth - b.depth);
  return bits.reduce((chance, bit, index) => {
    const before = bits[index - 1];
    const likeness = before?.chain === bit.chain ? (1 - 2 * p) ** (bit.depth - before.depth) : 0;
    return (chance * (1 + (before?.value === bit.value ? likeness : -likeness))) / 2;
  }, 1);
}

/** Chooses the pairs, each for the very bits that the source gives in its turn. */
export class PairSearch {
  private readonly togglers: Togglers;
  private readonly stock: CubeStock;
  private readonly chances = new Map<number, Float64Array>();
  private readonly all: Pair[];
  /** The faults that an earlier pass was left with. */
  private readonly stubborn = new Set<number>();

  constructor(
    private readonly bench: Workbench,
    private readonly start: Generator<Pairs>,
  ) {
    this.togglers = new Togglers(start.source, start.data.bits, bench.problem.shiftCycles);
    this.stock = new CubeStock(bench);
    this.all = Array.from({ length: 2 ** (start.data.bits + 1) - 2 }, (_, index) => ({
      k: 1 + (index >> 1),
      start: index & 1 ? 1 : 0,
    }));
  }

  /** Adds pairs after those that it began with. `inOrder` is the paper's forward pass: by rising probability. */
  forward(inOrder: boolean): Graded<Pairs> {
    const { bench, start } = this;
    const { patterns, allowedMisses } = bench.problem;
    const { testsEach } = start.data;
    const pairs = [...start.data.pairs];
    let applied = Math.min(patterns, pairs.length * testsEach);
    let left =
      pairs.length > 0 ? bench.grade({ ...start, patterns: applied }, pairsLoader).missed : bench.targets.faults;
    const untried = [...this.all];
    while (
      (left.length > allowedMisses || pairs.length === 0) &&
      pairs.length * testsEach < patterns &&
      untried.length > 0
    ) {
      bench.context.progress?.('Choosing probabilities', pairs.length * testsEach, patterns);
      const firstLoad = pairs.length * testsEach;
      const attempt = this.trials(firstLoad, Math.min(testsEach, patterns - firstLoad), bench.list(left));
      let best: (Dropped & { pair: Pair }) | undefined;
      if (inOrder) while (untried.length > 0 && !best?.useful) best = attempt(untried.shift() as Pair);
      else best = this.likeliest(left, attempt);
      if (!best || (inOrder && best.useful === 0 && pairs.length > 0)) break;
      pairs.push(best.pair);
      if (best.useful > 0 || pairs.length === 1) applied = firstLoad + Math.max(1, best.useful);
      left = best.left.filter((fault) => bench.test(fault));
    }
    return {
      ...start,
      patterns: applied,
      data: { ...start.data, pairs: pairs.slice(0, Math.ceil(applied / testsEach)) },
      missed: left,
    };
  }

  /** Begins anew while only a few faults are left, and then serves those first. */
  persist(): Graded<Pairs> {
    let best = this.forward(false);
    for (
      let pass = 1, last = best;
      pass < MOST_PASSES * this.bench.effort && this.bench.shortfall(best) > 0 && best.missed.length <= LAST_FAULTS;
      pass++
    ) {
      for (const fault of last.missed) this.stubborn.add(fault);
      last = this.forward(false);
      if (last.missed.length < best.missed.length) best = last;
    }
    return best;
  }

  /** Deletes pairs, last first. The later ones then get other random bits, so a deletion stays only if nothing is lost. */
  reverse(found: Graded<Pairs>): Graded<Pairs> {
    const { bench } = this;
    let best = found;
    const affordable = bench.simulations(TRIAL_BUDGET / 4, MOST_TRIALS, found.patterns);
    for (let index = Math.min(affordable, found.data.pairs.length - 1) - 1; index >= 0; index--) {
      const data = { ...best.data, pairs: best.data.pairs.toSpliced(index, 1) };
      const shorter = bench.grade({ ...best, data, patterns: data.pairs.length * data.testsEach }, pairsLoader);
      if (bench.shortfall(shorter) <= bench.shortfall(best)) best = shorter;
    }
    return best;
  }

  /** A fault that few pairs are likely to detect counts for more, since the later pairs may not get it. */
  private likeliest(
    left: readonly number[],
    attempt: (pair: Pair) => Dropped & { pair: Pair },
  ): Dropped & { pair: Pair } {
    const { bench } = this;
    const { testsEach, bits } = this.start.data;
    if (left.length === bench.targets.faults.length) {
      const plain = attempt({ k: 2 ** (bits - 1), start: 0 });
      const hard = plain.left.filter((fault) => bench.test(fault));
      if (hard.length <= bench.problem.allowedMisses) return plain;
      if (hard.length < left.length) return this.likeliest(hard, attempt);
    }
    const hits = new Map(
      left.map((fault) => [
        fault,
        this.chancesOf(fault, left.length < MANY_FAULTS).map((chance) => chance * testsEach),
      ]),
    );
    const weights = new Map(
      [...hits].map(([fault, byK]) => [
        fault,
        (this.stubborn.has(fault) ? STUBBORN_WEIGHT : 0.05) +
          Math.exp(-Math.max(...byK)) * (1 + Math.log1p(1 / (Math.max(...byK) + 1e-9))),
      ]),
    );
    const promise = new Float64Array(2 ** bits);
    for (const [fault, byK] of hits)
      for (const [k, mean] of byK.entries()) promise[k] -= (weights.get(fault) as number) * Math.expm1(-mean);
    const count = Math.ceil(
      bench.simulations(TRIAL_BUDGET, MOST_TRIALS, testsEach) *
        (left.length <= LAST_FAULTS || left.some((fault) => this.stubborn.has(fault))
          ? 4
          : left.length > MANY_FAULTS
            ? 0.25
            : 1),
    );
    const cost = ({ left: missed }: Dropped): number =>
      missed.reduce((sum, fault) => sum + (weights.get(fault) ?? 0.05), 0);
    let best: (Dropped & { pair: Pair }) | undefined;
    for (const pair of this.all.toSorted((a, b) => promise[b.k] - promise[a.k]).slice(0, count)) {
      const found = attempt(pair);
      if (!best || cost(found) < cost(best)) best = found;
      if (best.left.length <= bench.problem.allowedMisses) break;
    }
    return best as Dropped & { pair: Pair };
  }

  private chancesOf(fault: number, thorough: boolean): Float64Array {
    const steps = 2 ** this.start.data.bits;
    return cached(this.chances, 2 * fault + Number(thorough), () => {
      const cubes = thorough ? this.stock.cubes(fault) : this.stock.known(fault);
      return Float64Array.from({ length: steps }, (_, k) =>
        k === 0 ? 0 : cubes.reduce((sum, cube) => sum + cubeChance(cube, this.bench.problem.cells, k / steps), 0),
      );
    });
  }

  private trials(firstLoad: number, count: number, faults: FaultList): (pair: Pair) => Dropped & { pair: Pair } {
    const { bench, togglers } = this;
    const { shiftCycles, cells } = bench.problem;
    const kept: Planes[] = [];
    return (pair) => {
      const levels: number[][] = [this.start.source.taps.map(() => pair.start)];
      // The engine asks for the blocks in order.
      const fill = (block: number, planes: Planes): void => {
        const random = kept[block] ?? togglers.random.load(firstLoad + block * BLOCK_PATTERNS);
        if (block * random.length < MOST_KEPT_WORDS) kept[block] ??= random.slice();
        levels[block + 1] = [...levels[block]];
        pickCells(togglers.run(random, pair.k, levels[block + 1]), shiftCycles, cells, planes);
      };
      return { pair, ...dropFaults(bench, faults, { count, fill }) };
    };
  }
}

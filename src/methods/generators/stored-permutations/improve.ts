import { BLOCK_PATTERNS, BLOCK_WORDS, type Planes } from '../../../engines/engine/pattern-source.js';
import { listOnes } from '../../../engines/engine/planes.js';
import type { CubeStock } from '../search/cube-stock.js';
import type { FaultList, InputCube, Workbench } from '../search/workbench.js';
import { type Draft, fillTests, storedBits, type Test } from './store.js';

/** A subset or a list: the tests form a table with a row for each subset and a column for each list. */
interface Line {
  readonly isSubset: boolean;
  readonly index: number;
}

type Move = Line & { readonly bits?: Uint8Array; readonly list?: readonly number[] };

/** A fault with this many detections is left alone until a check finds it lost. */
const ABUNDANT = 12;
const MOST_MOVES_WEIGHED = 24;
/** So many places are looked at for one fault. */
const MOST_PLACES = 1500;

/**
 * The improve stage: deletes a subset or a list, then edits the others until the lost faults are back. Each step puts
 * in a test for one of them, wherever that loses least. A fault that keeps getting lost gains weight.
 */
export class Improver {
  private subsets: Uint8Array[] = [];
  private lists: (readonly number[])[] = [];
  private watched: FaultList;
  /** By watched fault: the tests that detect it, each `subset * BLOCK_PATTERNS + list`. */
  private hits: number[][] = [];
  private readonly planes: Planes;

  constructor(
    private readonly bench: Workbench,
    private readonly stock: CubeStock,
    private readonly length: number,
    private steps: number,
  ) {
    this.planes = new Int32Array(bench.inputs * BLOCK_WORDS);
    this.watched = bench.list([]);
  }

  /** The result may have more tests than the problem allows, if the draft does and nothing could be done. */
  improve(start: Draft): Draft {
    const { bench } = this;
    let best = start;
    this.restore(best, this.scarce(best));
    const refused = new Set<boolean>();
    const patience = Math.ceil(this.steps / 5);
    while (this.steps > 0 && refused.size < 2) {
      const line = this.weakestLine(refused);
      if (!line) break;
      bench.context.progress?.('Shrinking the stored tests', storedBits(start) - storedBits(best), storedBits(start));
      this.remove(line);
      if (this.repair(patience)) {
        best = { subsets: [...this.subsets], lists: [...this.lists] };
      } else {
        refused.add(line.isSubset);
        this.restore(best, this.watched.faults);
      }
    }
    return best;
  }

  private testsOf({ subsets, lists }: Draft): Test[] {
    return subsets.flatMap((subset) => lists.map((list) => [subset, list] as const));
  }

  private detect(faults: FaultList, tests: readonly Test[]): (fault: number) => number[] {
    fillTests(tests, this.length, this.bench.problem.cells, this.planes);
    const masks = this.bench.detections(faults, this.planes);
    const words = (tests.length + 31) >> 5;
    return (fault) =>
      listOnes(masks.subarray(fault * BLOCK_WORDS, fault * BLOCK_WORDS + words)).filter((lane) => lane < tests.length);
  }

  private scarce(draft: Draft): number[] {
    const tests = this.testsOf(draft);
    let counts = this.bench.targets.faults.map((fault) => ({ fault, count: 0 }));
    for (let first = 0; first < tests.length; first += BLOCK_PATTERNS) {
      const lanesOf = this.detect(
        this.bench.list(counts.map(({ fault }) => fault)),
        tests.slice(first, first + BLOCK_PATTERNS),
      );
      counts = counts
        .map(({ fault, count }, at) => ({ fault, count: count + lanesOf(at).length }))
        .filter(({ count }) => count < ABUNDANT);
    }
    return counts.map(({ fault }) => fault).filter((fault) => this.bench.test(fault));
  }

  private restore({ subsets, lists }: Draft, faults: readonly number[]): void {
    [this.subsets, this.lists] = [[...subsets], [...lists]];
    this.watched = this.bench.list(faults);
    this.hits = faults.map(() => []);
    const tests = this.testsOf({ subsets, lists });
    for (let first = 0; first < tests.length; first += BLOCK_PATTERNS) {
      const lanesOf = this.detect(this.watched, tests.slice(first, first + BLOCK_PATTERNS));
      for (const [fault, hits] of this.hits.entries()) {
        for (const lane of lanesOf(fault))
          hits.push(Math.floor((first + lane) / lists.length) * BLOCK_PATTERNS + ((first + lane) % lists.length));
      }
    }
  }

  /** By line of one kind: the faults that only its tests detect. */
  private dependants(isSubset: boolean): number[][] {
    const byLine = (isSubset ? this.subsets : this.lists).map((): number[] => []);
    for (const [fault, hits] of this.hits.entries()) {
      const line = lineOf(hits[0], isSubset);
      if (hits.length > 0 && hits.every((test) => lineOf(test, isSubset) === line)) byLine[line].push(fault);
    }
    return byLine;
  }

  /** The one that loses fewest faults for each bit that it frees or, while there are too many tests, for each test. */
  private weakestLine(refused: ReadonlySet<boolean>): Line | undefined {
    const { subsets, lists } = this;
    const isTooLong = subsets.length * lists.length > this.bench.problem.patterns;
    const listBits = (storedBits({ subsets, lists }) - subsets.length * subsets[0].length) / lists.length;
    const [best] = [true, false]
      .filter((isSubset) => !refused.has(isSubset) && (isSubset ? subsets : lists).length > 1)
      .flatMap((isSubset) => {
        const saving = isTooLong ? (isSubset ? lists : subsets).length : isSubset ? subsets[0].length : listBits;
        return this.dependants(isSubset).map((faults, index) => ({ isSubset, index, loss: faults.length / saving }));
      })
      .sort((a, b) => a.loss - b.loss);
    return best;
  }

  private remove({ isSubset, index }: Line): void {
    (isSubset ? this.subsets : this.lists).splice(index, 1);
    const step = isSubset ? BLOCK_PATTERNS : 1;
    this.hits = this.hits.map((hits) =>
      hits
        .filter((test) => lineOf(test, isSubset) !== index)
        .map((test) => (lineOf(test, isSubset) > index ? test - step : test)),
    );
  }

  private repair(patience: number): boolean {
    const { bench } = this;
    let weights = this.hits.map(() => 1);
    for (let step = 0; step < patience && this.steps > 0; step++, this.steps--) {
      const lost = [...this.hits.keys()].filter((fault) => this.hits[fault].length === 0);
      if (lost.length <= bench.problem.allowedMisses) {
        const draft = { subsets: this.subsets, lists: this.lists };
        const tests = this.testsOf(draft);
        const fill = (block: number, planes: Planes): void =>
          fillTests(
            tests.slice(block * BLOCK_PATTERNS, (block + 1) * BLOCK_PATTERNS),
            this.length,
            bench.problem.cells,
            planes,
          );
        const missed = bench.missedTargets({ count: tests.length, fill });
        if (missed.length <= bench.problem.allowedMisses) return true;
        this.restore(draft, [...new Set([...this.watched.faults, ...missed])]);
        weights = this.hits.map((_, fault) => weights[fault] ?? 1);
        continue;
      }
      const aim = this.watched.faults[bench.random.pick(lost)];
      const move = this.bestMove(this.movesFor(this.stock.cubes(aim)), lost, weights);
      if (move) this.apply(move);
      for (const fault of lost) weights[fault]++;
    }
    return false;
  }

  /** The smallest edits that make some test hold one of the cubes, as many as fit one block. */
  private movesFor(cubes: readonly InputCube[]): Move[] {
    const { subsets, lists, length, bench } = this;
    const { cells } = bench.problem;
    const total = subsets.length * lists.length;
    const places = Array.from({ length: Math.min(MOST_PLACES, total * cubes.length) }, (_, count) => {
      const at = total * cubes.length > MOST_PLACES ? bench.random.below(total * cubes.length) : count;
      const [cube, subset, list] = [
        cubes[Math.floor(at / total)],
        Math.floor((at % total) / lists.length),
        at % lists.length,
      ];
      let distance = bench.random.fraction();
      for (const literal of cube)
        distance +=
          subsets[subset][lists[list][cells[literal >> 1].chain] * length + cells[literal >> 1].depth] ^ (literal & 1);
      return { cube, subset, list, distance };
    }).sort((a, b) => a.distance - b.distance);

    const moves: Move[] = [];
    let lanes = 0;
    const offer = (move: Move): void => {
      const own = (move.isSubset ? lists : subsets).length;
      if (lanes + own > BLOCK_PATTERNS || moves.length === MOST_MOVES_WEIGHED) return;
      moves.push(move);
      lanes += own;
    };
    for (const { cube, subset, list } of places.slice(0, MOST_MOVES_WEIGHED)) {
      const bits = subsets[subset].slice();
      for (const literal of cube)
        bits[lists[list][cells[literal >> 1].chain] * length + cells[literal >> 1].depth] = literal & 1;
      offer({ isSubset: true, index: subset, bits });
      const other = this.listHolding(cube, subsets[subset], lists[list]);
      if (other) offer({ isSubset: false, index: list, list: other });
    }
    return moves;
  }

  /** The list with other vectors for the chains that disagree with the cube, if the subset has such vectors. */
  private listHolding(cube: InputCube, subset: Uint8Array, list: readonly number[]): number[] | undefined {
    const { cells } = this.bench.problem;
    const changed = [...list];
    const agrees = (literal: number, vector: number): boolean =>
      subset[vector * this.length + cells[literal >> 1].depth] === (literal & 1);
    for (const literal of cube) {
      const { chain } = cells[literal >> 1];
      if (agrees(literal, changed[chain])) continue;
      const own = cube.filter((other) => cells[other >> 1].chain === chain);
      const fitting = [...list.keys()].filter((vector) => own.every((other) => agrees(other, vector)));
      if (fitting.length === 0) return undefined;
      changed[chain] = this.bench.random.pick(fitting);
    }
    return changed;
  }

  private testsAfter({ bits, list }: Move): Test[] {
    return bits ? this.lists.map((own) => [bits, own]) : this.subsets.map((own) => [own, list as number[]]);
  }

  private bestMove(moves: readonly Move[], lost: readonly number[], weights: readonly number[]): Move | undefined {
    const [ofLists, ofSubsets] = [false, true].map((isSubset) => this.dependants(isSubset));
    const atRisk = moves.map(({ isSubset, index }) => (isSubset ? ofSubsets : ofLists)[index]);
    const faults = [...new Set([...lost, ...atRisk.flat()])];
    const tests = moves.map((move) => this.testsAfter(move));
    const moveOf = tests.flatMap((own, move) => own.map(() => move));
    const lanesOf = this.detect(this.bench.list(faults.map((fault) => this.watched.faults[fault])), tests.flat());
    const detectedBy = new Map(faults.map((fault, at) => [fault, new Set(lanesOf(at).map((lane) => moveOf[lane]))]));
    const scores = moves.map((_, move) => {
      const detects = (fault: number): boolean => detectedBy.get(fault)?.has(move) === true;
      const weigh = (some: readonly number[]): number => some.reduce((sum, fault) => sum + weights[fault], 0);
      return weigh(lost.filter(detects)) - weigh(atRisk[move].filter((fault) => !detects(fault)));
    });
    const best = Math.max(...scores);
    return best >= 0 ? moves[scores.indexOf(best)] : undefined;
  }

  private apply(move: Move): void {
    const { isSubset, index, bits, list } = move;
    const lanesOf = this.detect(this.watched, this.testsAfter(move));
    if (bits) this.subsets[index] = bits;
    if (list) this.lists[index] = list;
    this.hits = this.hits.map((hits, fault) => [
      ...hits.filter((test) => lineOf(test, isSubset) !== index),
      ...lanesOf(fault).map((lane) => (isSubset ? index * BLOCK_PATTERNS + lane : lane * BLOCK_PATTERNS + index)),
    ]);
  }
}

const lineOf = (test: number, isSubset: boolean): number =>
  isSubset ? Math.floor(test / BLOCK_PATTERNS) : test % BLOCK_PATTERNS;

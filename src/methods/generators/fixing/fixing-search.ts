import type { Source } from '../../../design/plan/source.js';
import type { Plane } from '../../../engines/engine/planes.js';
import type { Variable } from '../logic/minimise.js';
import { bit } from '../registers/network.js';
import { HardFaults } from '../search/hard-faults.js';
import { SeedSearch } from '../search/seed-search.js';
import { type SourceRun, SourceTable } from '../search/source-table.js';
import type { Workbench } from '../search/workbench.js';
import { BiasAnnealer } from './anneal.js';
import { Bias } from './bias.js';
import { FixModel, type Layers, withInvertingGates } from './fixes.js';
import { pruneFixes } from './prune.js';
import { rectangleLayer } from './rectangle-layer.js';

export interface Fixing {
  readonly seed: bigint;
  readonly layers: Layers;
  /** The testable faults that it misses. */
  readonly missed: readonly number[];
  readonly cost: number;
}

/** The unit that a method counts its hardware in. */
export interface Pricing {
  gate(inputs: number): number;
  layers(layers: Layers): number;
}

/** The price of a missed fault, in gates: first while the design grows, then at each step down to a lean one. */
const GROWING_PRICES = [1, 1, 2, 2, 2];
const MISS_PRICES = [1.3, 0.85, 0.55, 0.35, 0.22];
const ROUNDS_PER_PRICE = 2;
const HEAT = 0.3;
/** In cubes looked at. Small problems get less: this many for each hard fault and input. */
const ANNEALING_WORK = 3e7;
const WORK_PER_PAIR = 300;
const TRIAL_BUDGET = 4e6;
const MOST_TRIALS = 400;
const FINALISTS = 2;
/** A small design is also thinned bit by bit, with a new seed each time. */
const MOST_THINNED_BITS = 32;
const THINNING_PATIENCE = 3;

/** The one that meets the target, or comes closest, at the least cost. */
export function byMerit(bench: Workbench): (a: Fixing, b: Fixing) => number {
  return (a, b) => bench.shortfall(a) - bench.shortfall(b) || a.cost - b.cost;
}

/** The searches for forced bits that bit-fixing and cube-mapping share. */
export class FixingSearch {
  readonly hard: HardFaults;
  readonly table: SourceTable;
  private readonly model: FixModel;

  /** `heldBits`: the stages that per-scan decoders may read. */
  constructor(
    private readonly bench: Workbench,
    source: Source,
    private readonly pricing: Pricing,
    private readonly heldBits = 0,
  ) {
    this.hard = new HardFaults(bench);
    this.table = new SourceTable(bench, source);
    this.model = new FixModel(bench.problem.cells, source.taps.length);
  }

  /** Adds a layer of rectangles for what is still missed, and prunes from layer `prunedFrom` on. */
  complete(seed: bigint, layers: Layers, run: SourceRun = this.table.run(seed), prunedFrom = layers.length): Fixing {
    const { bench, model } = this;
    const variables = this.variables(run);
    const tableOf = (all: Layers): Plane[] => model.forcing(all, variables)(run.inputs);
    const layer = rectangleLayer(bench, this.hard, model, tableOf(layers), variables);
    const pruned = pruneFixes(bench, [...layers, layer], prunedFrom, tableOf);
    return { seed, ...pruned, cost: this.pricing.layers(pruned.layers) };
  }

  /** Biases the patterns with annealed fixes, looks for a seed, and completes the test with rectangles. */
  anneal(): Fixing {
    const { bench, hard, table, model } = this;
    const bias = new Bias(bench.inputs, bench.patterns, bench.random);
    const seeds = new SeedSearch(bench, hard, table);
    const trials = bench.simulations(TRIAL_BUDGET, MOST_TRIALS);
    const tried: { setsOf: number[][]; fixing: Fixing }[] = [];
    const finish = (count: number, first?: bigint): Fixing => {
      const layers = [bench.problem.isPerClock ? withInvertingGates(bias.layer(model)) : bias.layer(model)];
      const { seed } = seeds.search(count, model.forcing(layers, table.counter), first);
      const fixing = this.complete(seed, layers, undefined, first ? 0 : 1);
      tried.push({ setsOf: structuredClone(bias.setsOf), fixing });
      tried.sort((a, b) => byMerit(bench)(a.fixing, b.fixing));
      return fixing;
    };
    const restore = (setsOf: readonly number[][]): void => {
      for (const [literal, sets] of setsOf.entries()) bias.setsOf[literal] = [...sets];
      hard.survey(bias);
    };
    hard.survey(bias);
    if (finish(trials).cost === 0) return tried[0].fixing;

    for (const miss of GROWING_PRICES) this.annealRound(bias, miss);
    const ladder: number[][][] = [];
    for (const [step, miss] of MISS_PRICES.entries()) {
      bench.context.progress?.('Choosing forced bits', step, MISS_PRICES.length);
      for (let round = 0; round < ROUNDS_PER_PRICE; round++) this.annealRound(bias, miss);
      if (bias.sets.flat().length === 0) break;
      ladder.push(structuredClone(bias.setsOf));
      finish(trials);
    }
    for (const { setsOf, fixing } of tried.slice(0, FINALISTS)) {
      restore(setsOf);
      finish(3 * trials, fixing.seed);
    }

    const leanest = ladder.at(-1) ?? [];
    if (leanest.flat().length > MOST_THINNED_BITS) return tried[0].fixing;
    restore(leanest);
    for (let failures = 0, last = Infinity; failures < THINNING_PATIENCE && tried[0].fixing.cost > 0; ) {
      if (!this.annealer(bias, 1).dropLeastUseful()) break;
      hard.survey(bias);
      const { cost } = finish(2 * trials, tried[0].fixing.seed);
      failures += Number(cost >= last);
      last = Math.min(last, cost);
    }
    return tried[0].fixing;
  }

  private annealer(bias: Bias, miss: number): BiasAnnealer {
    return new BiasAnnealer(bias, this.hard.leaders, { gate: this.pricing.gate, miss }, this.bench.random);
  }

  private annealRound(bias: Bias, miss: number): void {
    const { bench, hard } = this;
    const work = bench.effort * Math.min(ANNEALING_WORK, WORK_PER_PAIR * hard.leaders.length * bench.inputs);
    const annealer = this.annealer(bias, miss);
    annealer.run(work, HEAT * Math.sqrt(miss));
    annealer.moveSets();
    hard.survey(bias);
  }

  private variables({ stages }: SourceRun): Variable[] {
    const { isPerClock } = this.bench.problem;
    const readable = isPerClock ? stages : stages.slice(0, this.heldBits);
    return [
      ...this.table.counter,
      ...readable.map((values, stage) => ({ literal: bit(isPerClock ? 'stage' : 'held', stage), values })),
    ];
  }
}

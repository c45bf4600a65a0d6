import { z } from 'zod';
import type { Source } from '../../../design/plan/source.js';
import { groupBy } from '../../../support/collections.js';
import { effortKey } from '../../../support/effort.js';
import { Random } from '../../../support/random.js';
import { cellNumber, type Fix, fixingLogic } from '../fixing/fixes.js';
import { networkHardware } from '../logic/network-method.js';
import type { Generator, GeneratorMethod } from '../method.js';
import { counterWidth } from '../registers/counters.js';
import { bit, type Cover, type Network, NetworkBuilder } from '../registers/network.js';
import { HardFaults, riskOf } from '../search/hard-faults.js';
import { type Graded, Workbench } from '../search/workbench.js';
import { withRandomSeed } from '../sources/source.js';
import { EVEN, WeightSets } from './weights.js';

const options = {
  sets: z.int().min(1).max(31).default(3).describe('The most weight sets. They take turns with plain patterns.'),
  effort: effortKey,
};

/** The low `turnBits` bits of the pattern counter pick a set. A set has a digit for each cell: its eighths of ones. */
const data = z.object({ turnBits: z.int().min(1).max(5), sets: z.array(z.string().regex(/^[0124678]*$/)) });
type Data = z.output<typeof data>;

const ROUNDS = 3;
const TRIAL_BUDGET = 4e6;
const MOST_TRIALS = 40;
/** Spare stages for the further random bits, where each cell has a stage of its own. */
const SPARE_STAGES = 8;
/** Below this many expected misses, other seeds are tried before another set. */
const SMALL_RISK = 4;

/** Two stages that give a chain further random bits. They are no taps of its own. */
function helperStages({ taps, width }: Source, chain: number): number[] {
  const random = new Random(chain);
  const stages = new Set<number>();
  while (stages.size < Math.min(2, width - taps[chain].length)) {
    const stage = random.below(width);
    if (!taps[chain].includes(stage)) stages.add(stage);
  }
  return [...stages];
}

/** A weight of 1/4 is a bit forced to 0 half of the time, and one of 1/8 a bit forced three times in four. */
function networkOf({ source, data: { turnBits, sets } }: Generator<Data>, shiftCycles: number): Network {
  const chains = source.taps.length;
  const fixes = sets.flatMap((set, index) => {
    const turn = Array.from({ length: turnBits }, (_, place) => bit('pattern', place, (index >> place) & 1));
    const weighted = [...set].flatMap((digit, cell) => (Number(digit) === EVEN ? [] : [cell]));
    return [...groupBy(weighted, (cell) => `${cell % chains} ${set[cell]}`).values()].map((cells): Fix => {
      const weight = Number(set[cells[0]]);
      const eighths = Math.min(weight, 8 - weight);
      const helpers = helperStages(source, cells[0] % chains).slice(0, 3 - eighths);
      const when: Cover = eighths === 0 ? [turn] : helpers.map((stage) => [...turn, bit('stage', stage)]);
      return { when, zeros: weight < EVEN ? cells : [], ones: weight < EVEN ? [] : cells };
    });
  });
  const builder = new NetworkBuilder();
  const channels = source.taps.map((_, chain) => bit('channel', chain));
  return builder.build(fixingLogic(builder, channels, [fixes], shiftCycles));
}

const hardware = networkHardware(networkOf);

/** Adds sets one by one, and tries seeds with them, until a test meets the target. */
function searchSets(bench: Workbench, mostSets: number): Graded<Data> {
  const { problem, random } = bench;
  const { patterns, cells, shiftCycles, allowedMisses, isSeedFixed } = problem;
  const source = problem.source(problem.isPerClock ? bench.inputs + SPARE_STAGES : 0);
  const turnBits = Math.min(counterWidth(mostSets + 1), counterWidth(patterns));
  const weights = new WeightSets(bench.inputs, 2 ** turnBits, random);
  const hard = new HardFaults(bench);
  let best = bench.grade({ source, patterns, data: { turnBits, sets: [] } }, hardware.loader);
  hard.survey(weights);
  for (let left = Math.min(mostSets, 2 ** turnBits - 1); left > 0 && hard.leaders.length > 0; left--) {
    if (best.missed.length <= allowedMisses) break;
    bench.context.progress?.('Choosing weights', mostSets - left, mostSets);
    weights.add(hard.leaders);
    for (let round = 0; round < ROUNDS; round++) {
      for (const set of weights.sets.toReversed().slice(0, round + 1 < ROUNDS ? 1 : undefined))
        weights.improve(set, hard.leaders);
      hard.survey(weights);
    }
    const sets = weights.sets.map((set) => {
      const digits = new Array<number>(source.taps.length * shiftCycles).fill(EVEN);
      for (const [input, cell] of cells.entries()) digits[cellNumber(cell, source.taps.length)] = set[input];
      return digits.join('');
    });
    const risk = hard.leaders.reduce((sum, { expected }) => sum + riskOf(expected), 0);
    const isWorthTrials = !isSeedFixed && (left === 1 || risk < allowedMisses + SMALL_RISK);
    const trials = isWorthTrials ? bench.simulations(TRIAL_BUDGET, MOST_TRIALS) : 1;
    for (let trial = 0; trial < trials && best.missed.length > allowedMisses; trial++) {
      const seeded = trial === 0 ? source : withRandomSeed(source, random);
      const found = bench.grade({ source: seeded, patterns, data: { turnBits, sets } }, hardware.loader);
      if (found.missed.length < best.missed.length) best = found;
    }
  }
  return best;
}

/** Weighted random patterns, from one weight set or several. */
export const weighted: GeneratorMethod<typeof options, Data> = {
  options,
  data,
  remedy: 'Raise generator.sets or test.patterns, or choose bit-fixing, which embeds tests.',
  search: (problem, { sets, effort }, context) =>
    Workbench.use(problem, effort, context, (bench) =>
      bench.keepOr(problem.earlier && bench.grade(problem.earlier, hardware.loader), () => searchSets(bench, sets)),
    ),
  ...hardware,
  cost: (generator, shiftCycles) => ({
    ...hardware.cost(generator, shiftCycles),
    phases: generator.data.sets.length + 1,
  }),
};

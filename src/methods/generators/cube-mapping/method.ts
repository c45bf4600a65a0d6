import { z } from 'zod';
import type { Source } from '../../../design/plan/source.js';
import { effortKey } from '../../../support/effort.js';
import { coverPlane, fixingLogic, type Layers, layersSchema } from '../fixing/fixes.js';
import { byMerit, type Fixing, FixingSearch } from '../fixing/fixing-search.js';
import { networkCost } from '../logic/cost.js';
import { networkHardware } from '../logic/network-method.js';
import type { GeneratorMethod } from '../method.js';
import { bit, type Network, NetworkBuilder } from '../registers/network.js';
import { QUICK_SHARE, searchFreeRun } from '../search/free-run.js';
import { UNIFORM } from '../search/hard-faults.js';
import type { SourceRun } from '../search/source-table.js';
import { type InputCube, Workbench } from '../search/workbench.js';
import { fromHex } from '../sources/polynomial.js';
import { withSeed } from '../sources/source.js';
import { type MappingLimits, Matching } from './matching.js';
import { coverOf, stageValues, type Unit, unitLogic, unitSchema } from './units.js';

const options = {
  search: z
    .enum(['both', 'matching', 'annealing'])
    .default('both')
    .describe('matching pairs cubes with patterns; annealing gates inputs with counter bits; both keeps the smaller.'),
  unitInputs: z.int().min(2).max(8).default(5).describe('For matching: the most stages that one unit reads.'),
  fanout: z.int().min(2).default(3).describe('For matching: the most units that read one stage.'),
  window: z.int().min(1).default(16).describe('For matching: how far from its own stage a unit may read.'),
  effort: effortKey,
};

type Data = { readonly units: readonly Unit[]; readonly layers: Layers };
type Mapping = Fixing & Data;

const OUTER_ROUNDS = 4;

function networkOf({ taps }: Source, { units, layers }: Data): Network {
  const builder = new NetworkBuilder();
  const signals = taps.map((_, chain) => bit('channel', chain));
  for (const unit of units) signals[unit.chain] = unitLogic(builder, unit);
  return builder.build(fixingLogic(builder, signals, layers, 1));
}

function mapped({ problem }: Workbench, { inputs, stages }: SourceRun, units: readonly Unit[]): SourceRun {
  const values = stageValues(stages);
  const planes = new Map(units.map((unit) => [unit.chain, coverPlane(coverOf(unit), values, stages[0].length)]));
  return { stages, inputs: problem.cells.map(({ chain }, input) => planes.get(chain) ?? inputs[input]) };
}

/** The paper's outer loop: faults that escape the mapped patterns join the targets. Gives the units of each round. */
function matchInRounds(bench: Workbench, search: FixingSearch, run: SourceRun, limits: MappingLimits): Unit[][] {
  search.hard.survey(UNIFORM);
  const own = bench.problem.cells.map(({ chain }) => ({ chain, stage: search.table.source.taps[chain][0] }));
  const matching = new Matching(run.stages, bench.patterns, own, limits);
  const rounds: Unit[][] = [];
  let targets = search.hard.all.filter(({ expected }) => expected < 1).map(({ fault }) => fault);
  while (rounds.length < OUTER_ROUNDS) {
    const testOf = (fault: number): InputCube => bench.test(fault) as InputCube;
    const left = new Set(targets.sort((a, b) => testOf(b).length - testOf(a).length));
    for (const fault of left) {
      if (!matching.match(testOf(fault))) continue;
      for (const covered of bench.coveredBy(testOf(fault), bench.list([...left]))) left.delete(covered);
    }
    const units = matching.units();
    rounds.push(units);
    targets = bench.missedTargets(bench.asPatterns(mapped(bench, run, units).inputs));
    if (targets.length <= bench.problem.allowedMisses) break;
  }
  return rounds;
}

/**
 * Chatterjee and Pradhan (2003): a small function of a few source bits drives each input. Their loop need not end at
 * full coverage, so rectangles of bit-fixing take what it leaves.
 */
export const cubeMapping: GeneratorMethod<typeof options, Data> = {
  options,
  data: z.object({ units: z.array(unitSchema), layers: layersSchema }),
  needs: { apply: 'per-clock', because: 'its units feed all inputs at once' },
  remedy: 'Raise test.patterns, so that there are more patterns to match.',
  search: (problem, { search, effort, ...limits }, context) =>
    Workbench.use(problem, effort, context, (bench) => {
      const { earlier, patterns } = problem;
      const source =
        earlier?.source ?? (search === 'matching' ? problem.source() : searchFreeRun(bench, patterns, QUICK_SHARE));
      const gates = (data: Data): number => networkCost(networkOf(source, data)).twoInputGates;
      const pricing = {
        gate: (inputs: number) => inputs - 1,
        layers: (layers: Layers) => gates({ units: [], layers }),
      };
      const fixing = new FixingSearch(bench, source, pricing);
      const firstSeed = fromHex(source.seed);
      const run = fixing.table.run(firstSeed);
      const complete = (units: readonly Unit[], earlierLayers: Layers = []): Mapping => {
        const done = fixing.complete(firstSeed, earlierLayers, mapped(bench, run, units));
        return { ...done, units, cost: gates({ units, layers: done.layers }) };
      };
      const candidates: Mapping[] = earlier
        ? [complete(earlier.data.units, earlier.data.layers)]
        : [
            ...(search === 'annealing'
              ? []
              : matchInRounds(bench, fixing, run, limits).map((units) => complete(units))),
            ...(search === 'matching' ? [] : [{ ...fixing.anneal(), units: [] }]),
          ];
      // Among equals annealing wins, since it needs none of the inverters that this unit leaves uncounted.
      const [{ seed, units, layers }] = candidates.reverse().sort(byMerit(bench));
      return { source: withSeed(source, seed), patterns, data: { units, layers } };
    }),
  ...networkHardware<Data>(({ source, data }) => networkOf(source, data)),
};

import { z } from 'zod';
import { roughTotalArea } from '../../../engines/area/total-area.js';
import { EFFORTS, effortKey } from '../../../support/effort.js';
import { bitFixing } from '../bit-fixing/method.js';
import { cubeMapping } from '../cube-mapping/method.js';
import { totalEquivalents } from '../logic/cost.js';
import { markov } from '../markov/method.js';
import type { GeneratorMethod, GeneratorProblem } from '../method.js';
import { PLAIN_METHOD, random } from '../random/method.js';
import { FIRST_STEERED_LOAD } from '../registers/counters.js';
import { reseeding } from '../reseeding/method.js';
import { searchFreeRun } from '../search/free-run.js';
import { type Graded, Workbench } from '../search/workbench.js';

/** The methods with the least area in docs/results/papers.md, likeliest first. The last is the quickest and surest. */
const RIVALS: Readonly<Record<string, GeneratorMethod>> = {
  'bit-fixing': bitFixing,
  'cube-mapping': cubeMapping,
  markov,
  reseeding,
};

/** One more stage of the source, in gate equivalents as synthesis gives them. */
const STAGE_AREA = 9;
/** Of the effort, for each rival. */
const SHARE = 0.5;
/** At effort 1, in missed faults times nodes. Beyond this there is time only to store seeds. */
const MOST_FOR_LOGIC = 6e7;
/** At effort 1, a module with less than this share of the total area leaves too little for a rival to save. */
const SMALL_ENOUGH = 0.005;
/** For the faults that another source happens to miss. */
const SPARE_SEEDS = 200;

interface Candidate extends Graded {
  readonly method: string;
  readonly area: number;
}

const options = { effort: effortKey };

/** A searched seed if that is enough, since it costs nothing, and otherwise the smallest of several methods' results. */
export const auto: GeneratorMethod<typeof options> = {
  ...random,
  options,
  isPlain: false,
  isOptional: true,
  search: (problem, { effort }, context) =>
    Workbench.use(problem, effort, context, (bench) => {
      const { earlier, patterns, shiftCycles } = problem;
      const plainWidth = problem.source().width;
      const attempt = (method: string, keys = {}): Candidate => {
        const rival = RIVALS[method];
        const settings = z.object(rival.options).parse({});
        const own: GeneratorProblem = { ...problem, earlier: earlier?.method === method ? earlier : undefined };
        const found = bench.grade(
          rival.search(own, { ...settings, ...keys, effort: SHARE * effort }, context),
          rival.loader,
        );
        const area = totalEquivalents(rival.cost(found, shiftCycles)) + STAGE_AREA * (found.source.width - plainWidth);
        return { ...found, method, area };
      };
      if (earlier?.method && earlier.method in RIVALS) return attempt(earlier.method);

      const source = searchFreeRun(bench, patterns, SHARE);
      let best: Candidate = {
        ...bench.grade({ source, patterns, data: null }, random.loader),
        method: PLAIN_METHOD,
        area: 0,
      };
      const left = best.missed.length;
      const rivals = left * problem.circuit.size > effort * MOST_FOR_LOGIC ? { reseeding } : RIVALS;
      // Random patterns are free, so seeds get only as much of the test as they could need.
      const randomPatterns = Math.max(FIRST_STEERED_LOAD, patterns >> 1, patterns - 2 * left - SPARE_SEEDS);
      for (const [method, { needs }] of Object.entries(rivals)) {
        const isEnough =
          bench.shortfall(best) === 0 &&
          (effort * best.area <= SMALL_ENOUGH * roughTotalArea(problem.circuit) || effort <= EFFORTS.low);
        if (isEnough || (needs && (needs.apply === 'per-clock') !== problem.isPerClock)) continue;
        const next = attempt(method, { randomPatterns });
        if ((bench.shortfall(next) - bench.shortfall(best) || next.area - best.area) < 0) best = next;
      }
      return best;
    }),
};

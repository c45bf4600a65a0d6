import { z } from 'zod';
import { effortKey } from '../../support/effort.js';
import { Random } from '../../support/random.js';
import type { RunContext } from '../../support/run-context.js';
import { type Assessment, Assessor, shortfallOf } from './assessor.js';
import { withinLimit } from './bdd.js';
import { type Block, collapse, coversAsGiven } from './collapse.js';
import { Cure } from './cure.js';
import { detectionChances } from './exact.js';
import { extractFactors } from './extract.js';
import type { Network } from './network.js';
import { Resubstitution } from './resubstitute.js';

export const synthesisSchema = z.strictObject({
  method: z.enum(['rp-syn']).describe('How the logic is restructured: rp-syn.'),
  minDetectionLog2: z
    .number()
    .min(-20)
    .max(-1)
    .default(-11)
    .describe('The floor: each fault is detected by at least 2 to this power of all patterns.'),
  meanLength: z
    .int()
    .min(1)
    .optional()
    .describe('The mean number of random patterns that should detect every fault. Default: 3 over the floor.'),
  testInputs: z.int().min(0).max(16).default(2).describe('The most test inputs, which the control points share.'),
  effort: effortKey,
});
export type SynthesisSettings = z.output<typeof synthesisSchema>;

/** In gate evaluations for the test points, and in diagram nodes for each clean-up. */
const [CURE_BUDGET, CLEAN_BUDGET] = [2.2e8, 4e6];
const MOST_PASSES = 30;
/** How much a resistant cube that a factor serves is worth in literals, in each try. */
const BONUSES = [0, 1, 0.5, 2];
/** About the literals that it takes to remove one unit of shortfall. */
const SHORTFALL_PRICE = 0.3;
/** Simulation errs, so it must show this much more than the floor; each further margin follows a failed exact check. */
const MARGINS = [1.15, 1.45, 1.9];

/** Touba and McCluskey, 1999: factors logic so that random patterns detect its faults, with test points where they cannot. */
export class RpSyn {
  readonly assessor: Assessor;
  private readonly floor: number;
  private readonly random: Random;

  constructor(
    private readonly settings: SynthesisSettings,
    seed: number,
    private readonly context: RunContext,
  ) {
    this.floor = 2 ** settings.minDetectionLog2;
    this.assessor = new Assessor(this.floor, seed);
    this.random = new Random(seed);
  }

  /** Collapses and factors one block in place. Gives false, and changes nothing, if it is too large. */
  refactor(network: Network, block: Block, bonus = 1, covers = withinLimit(() => collapse(network, block))): boolean {
    if (!covers) return false;
    const literals = extractFactors(
      network,
      covers.map(({ cover }) => cover),
      -this.settings.minDetectionLog2,
      bonus,
      this.random,
    );
    for (const [index, root] of block.roots.entries())
      network.nodes[root] = {
        kind: 'and',
        fanins: [literals[index] ^ Number(covers[index].inverted)],
        editable: false,
        isRoot: true,
      };
    return true;
  }

  /** For a block that is all the logic, which allows Boolean clean-up and an exact check. Undefined if it is too large. */
  rebuildWhole(start: Network, block: Block): Network | undefined {
    const { assessor, random, settings, context } = this;
    const starts = BONUSES.flatMap((bonus, attempt) => {
      context.progress?.('Factoring', attempt, BONUSES.length);
      const network = start.clone();
      const covers =
        (attempt % 2 === 1 && coversAsGiven(start, block)) ||
        withinLimit(() => collapse(start, block, attempt > 0 ? random : undefined));
      return covers && this.refactor(network, block, bonus, covers)
        ? assessor.assess(this.cleaned(network.tidy(), 0.15))
        : [];
    });
    const price = (found: Assessment): number => found.literals + SHORTFALL_PRICE * shortfallOf(found, this.floor);
    const [best] = starts.sort((a, b) => price(a) - price(b));
    if (!best) return undefined;
    let now = [best, assessor.assess(this.cleaned(best.network, 1))].sort((a, b) => price(a) - price(b))[0];
    for (const margin of MARGINS) {
      const cure = this.cureFor(margin);
      now = cure.prune(cure.add(now));
      withinLimit(() => {
        const cleaner = new Resubstitution(now.network, random);
        for (let pass = 0; pass < 2 && cleaner.work < settings.effort * CLEAN_BUDGET; pass++) {
          cleaner.pass((changed, saving) => {
            const found = saving > 0 && assessor.assess(changed);
            if (found && cure.holds(now, found)) now = found;
            return now === found;
          });
        }
      });
      const exact = cure.meetsFloor(now) && detectionChances(now.lowered.circuit, now.lowered.faults);
      if (!exact || exact.every((chance) => chance >= this.floor)) break;
    }
    return now.network;
  }

  /** For blocks inside other logic, once they are refactored. */
  cureInPlace(network: Network): Network {
    this.assessor.excuseRedundant(network.tidy());
    const cure = this.cureFor(MARGINS[0]);
    return cure.prune(cure.add(this.assessor.assess(network))).network;
  }

  private cureFor(margin: number): Cure {
    const { assessor, floor } = this;
    const { meanLength = 3 / floor, testInputs, effort } = this.settings;
    return new Cure(
      assessor,
      { least: margin * floor, meanLength, testInputs, budget: assessor.work + effort * CURE_BUDGET },
      this.random,
      this.context,
    );
  }

  private cleaned(start: Network, share: number): Network {
    let best = start;
    const scale = share * this.settings.effort;
    withinLimit(() => {
      const cleaner = new Resubstitution(start.clone(), this.random);
      for (let pass = 0; pass < 2 || (pass < scale * MOST_PASSES && cleaner.work < scale * CLEAN_BUDGET); pass++) {
        if (pass > 0) cleaner.share();
        cleaner.pass();
        if (cleaner.network.literals() <= best.literals()) best = cleaner.network.clone();
      }
    });
    return best;
  }
}

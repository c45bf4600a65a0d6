import { z } from 'zod';
import { effortKey } from '../../support/effort.js';
import { Random } from '../../support/random.js';
import type { RunContext } from '../../support/run-context.js';
import { type Assessment, Assessor, shortfallOf } from './assessor.js';
import { withinLimit } from './bdd.js';
import { type Block, type Cover, collapse, coversAsGiven } from './collapse.js';
import { Cure, priceOf } from './cure.js';
import { detectionChances } from './exact.js';
import { extractFactors } from './extract.js';
import { withFactorPoints } from './factor-points.js';
import type { Literal, Network } from './network.js';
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
  // With a default, the key would change what the lock files of earlier releases are compared by.
  search: z
    .enum(['refined', 'paper'])
    .optional()
    .describe(
      'paper chooses the test points while it factors; refined, the default, first tries choosing them afterwards.',
    ),
  effort: effortKey,
});
export type SynthesisSettings = z.output<typeof synthesisSchema>;

/** In gate evaluations for the test points, and in diagram nodes for each clean-up. */
const [CURE_BUDGET, CLEAN_BUDGET] = [2.2e8, 4e6];
/** Of the former: what the factors' points may take. */
const FACTORING_SHARE = 0.5;
/** A design that meets its goal with this share of this work spends the rest on other points. */
const [SMALL_SHARE, RETRY_BUDGET] = [0.4, 1e8];
/** In literals: for each halving below the floor. */
const MISSED_BIT_PRICE = 1000;
const WANDERING_BUDGET = 5e6;
const [MOST_PASSES, MOST_IDLE_PASSES] = [30, 3];
/** How much a resistant cube that a factor serves is worth in literals, in each try. */
const BONUSES = [0, 1, 0.5, 2];
/** About the literals that it takes to remove one unit of shortfall. */
const SHORTFALL_PRICE = 0.3;
/** Simulation errs, so it must show this much more than the floor; each further margin follows a failed exact check. */
const MARGINS = [1.15, 1.45, 1.9];

function setRoots(
  network: Network,
  { roots }: Block,
  covers: readonly { inverted: boolean }[],
  sums: readonly Literal[],
): void {
  for (const [index, root] of roots.entries())
    network.nodes[root] = {
      kind: 'and',
      fanins: [sums[index] ^ Number(covers[index].inverted)],
      editable: false,
      isRoot: true,
    };
}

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
    if (covers)
      setRoots(
        network,
        block,
        covers,
        this.factors(
          network,
          covers.map(({ cover }) => cover),
          bonus,
        ),
      );
    return covers !== undefined;
  }

  /** For a block that is all the logic, which allows Boolean clean-up and an exact check. Undefined if it is too large. */
  rebuildWhole(start: Network, block: Block): Network | undefined {
    const { assessor, settings } = this;
    const first = settings.search === 'paper' ? undefined : this.factoredFirst(start, block);
    const results = first ? [this.finished(first)] : [];
    if (results[0]?.isMet && assessor.work < SMALL_SHARE * settings.effort * RETRY_BUDGET) {
      const cure = this.cureFor(MARGINS[0]);
      results.push(this.finished(cure.vary(results[0].found, settings.effort * RETRY_BUDGET)));
    }
    const pointed = results[0]?.isMet ? undefined : this.pointsFirst(start, block);
    if (pointed) results.push(this.finished(pointed));
    return results.sort((a, b) => Number(b.isMet) - Number(a.isMet) || a.price - b.price)[0]?.found.network;
  }

  private factors(network: Network, covers: readonly Cover[], bonus: number): Literal[] {
    return extractFactors(network, covers, -this.settings.minDetectionLog2, bonus, this.random);
  }

  /** The best of several factorings with no test point. */
  private factoredFirst(start: Network, block: Block): Assessment | undefined {
    const { assessor, random, context } = this;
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
    const best = this.cheapest(starts);
    return best && this.cheapest([best, assessor.assess(this.cleaned(best.network, 1))]);
  }

  private pointsFirst(start: Network, block: Block): Assessment | undefined {
    const collapsed = withinLimit(() => collapse(start, block));
    if (!collapsed) return undefined;
    const twoLevel = start.clone();
    const sums = collapsed.map(() => twoLevel.add([]));
    setRoots(twoLevel, block, collapsed, sums);
    const draft = { network: twoLevel, covers: new Map(sums.map((sum, at) => [sum >> 1, collapsed[at].cover])) };
    const { network, covers } = withFactorPoints(draft, this.assessor, this.cureFor(MARGINS[0], FACTORING_SHARE));
    const factorings = BONUSES.flatMap((bonus) => [bonus, bonus / 4]).map((bonus) => {
      const factored = network.clone();
      const literals = this.factors(factored, [...covers.values()], bonus);
      for (const [at, node] of [...covers.keys()].entries()) factored.set(node, [literals[at]]);
      return this.assessor.assess(factored.tidy());
    });
    return this.cheapest(factorings);
  }

  private cheapest(all: readonly Assessment[]): Assessment | undefined {
    const price = (found: Assessment): number => found.literals + SHORTFALL_PRICE * shortfallOf(found, this.floor);
    return all.toSorted((a, b) => price(a) - price(b))[0];
  }

  /** Adds the points that are still needed, and then takes out what it can, redundancy included. */
  private finished(start: Assessment): { found: Assessment; isMet: boolean; price: number } {
    const { floor } = this;
    let now = start;
    let [least, isMet] = [0, false];
    for (const margin of MARGINS) {
      const cure = this.cureFor(margin);
      now = cure.prune(cure.add(now));
      now = this.cleanedWithin(cure, now);
      const chances =
        (cure.meetsFloor(now) && detectionChances(now.lowered.circuit, now.lowered.faults)) || now.chances;
      least = chances.reduce((a, b) => Math.min(a, b), 1);
      isMet = least >= floor && cure.meetsGoal(now);
      if (chances === now.chances || least >= floor) break;
    }
    return {
      found: now,
      isMet,
      price: priceOf(now) + MISSED_BIT_PRICE * Math.max(0, Math.log2(floor / least)),
    };
  }

  /** Removes literals, and redundancy with them, as far as the goal allows. Changes that save none may lead to some that do. */
  private cleanedWithin(cure: Cure, start: Assessment): Assessment {
    const { assessor, random, settings } = this;
    const wandersUntil = assessor.work + settings.effort * WANDERING_BUDGET;
    let now = start;
    withinLimit(() => {
      const cleaner = new Resubstitution(now.network, random);
      for (let pass = 0, idle = 0; cleaner.work < settings.effort * CLEAN_BUDGET; pass++) {
        if (pass > 1 && idle >= (assessor.work < wandersUntil ? MOST_IDLE_PASSES : 1)) break;
        const before = now.literals;
        cleaner.pass((changed, saving) => {
          const found = (saving > 0 || assessor.work < wandersUntil) && assessor.assess(changed);
          if (found && cure.holds(now, found)) now = found;
          return now === found;
        });
        idle = now.literals < before ? 0 : idle + 1;
      }
    });
    return cure.prune(now);
  }

  /** For blocks inside other logic, once they are refactored. */
  cureInPlace(network: Network): Network {
    this.assessor.excuseRedundant(network.tidy());
    const cure = this.cureFor(MARGINS[0]);
    return cure.prune(cure.add(this.assessor.assess(network))).network;
  }

  private cureFor(margin: number, share = 1): Cure {
    const { assessor, floor } = this;
    const { meanLength = 3 / floor, testInputs, effort } = this.settings;
    return new Cure(
      assessor,
      {
        least: (1 + (margin - 1) * assessor.noise) * floor,
        meanLength,
        testInputs,
        budget: assessor.work + share * effort * CURE_BUDGET,
      },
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

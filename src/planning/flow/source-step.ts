import { stuckAtFaults } from '../../design/faults/fault-set.js';
import type { Plan, RegisterPlan } from '../../design/plan/plan.js';
import { randomPatterns } from '../../engines/engine/random-patterns.js';
import { simulatorFor } from '../../engines/engine/sequential-simulator.js';
import { GENERATOR_METHODS } from '../../methods/generators/methods.js';
import { seededSource } from '../../methods/generators/registers/choose-source.js';
import {
  lastsForTest,
  NARROWEST_SOURCE,
  narrowestSource,
  sourceArea,
  sparseSources,
  type TestShape,
  widthsToTry,
} from '../../methods/generators/registers/fitted-sources.js';
import { FIELD_WIDTHS } from '../../methods/generators/registers/register.js';
import { scanPatterns } from '../../methods/generators/registers/scan-patterns.js';
import { fromHex } from '../../methods/generators/sources/polynomial.js';
import type { PointProblem } from '../../methods/test-points/method.js';
import { isLarge } from '../../methods/test-points/search/large.js';
import { inputError } from '../../support/diagnostics.js';
import type { Description } from '../config/description.js';
import { type ScanMap, withInversions } from '../grading/scan-map.js';
import type { Kept } from '../regenerate/kept.js';
import type { Planner } from './planner.js';

const WIDEST = Math.max(...FIELD_WIDTHS);
/** A fault that truly random patterns detect so often is missed through the source's dependencies, and not by chance. */
const SURE_HITS = 6;
/** In gate equivalents: about the test point that wins such a fault back. A design that needs none is to stay so. */
const AREA_PER_LOSS = { withPoints: 2.5, without: 100 };
/** The other fault models need more bits to come right at once than the stuck-at faults that are simulated here. */
const NARROWEST_BEYOND_STUCK_AT = 24;
/** Up to this many nodes, each shape of register is tried in several variants. */
const SMALL = { nodes: 20_000, variants: 3 };

/**
 * The LFSR and phase shifter with the least area, counting the test points that its linear dependencies would cost.
 * Undefined where the usual source stays.
 */
export async function fitSource(planner: Planner, { fitted }: Kept): Promise<RegisterPlan | undefined> {
  const { description, test } = planner;
  if (!fitted || !leavesSourceOpen(description)) return undefined;
  const { map } = planner.layOut([], []);
  const shape = { chains: map.chainLengths.length, shiftCycles: map.shiftCycles, patterns: description.test.patterns };
  refuseNarrowSource(description, shape);
  const kept = fitted.source && registerThatFits(fitted.source, description, shape);
  const mayBeShort = description.test.stop === 'at-target' && description.controller.access === 'pins';
  if (kept && (lastsForTest(kept.width, shape) || (mayBeShort && fitted.isFinal))) return kept;
  if (bitsOfStart(description) > WIDEST || (isLarge(test) && !description.generator.width)) return undefined;

  const judge = new SourceJudge(planner, map, (await planner.proofs.targets()).targets);
  try {
    if (kept && mayBeShort && judge.losses(kept) === 0) return kept;
    const { enoughPatterns } = judge;
    // Searches for a seed need spare states, since a test that used them all would be much the same from every one.
    const states = enoughPatterns && mayBeShort ? 2 * enoughPatterns : shape.patterns * (enoughPatterns ? 1 : 2);
    const widths = allowedWidths(description, { ...shape, patterns: Math.min(states, 2 * shape.patterns) });
    const misr = planner.registers.compactor(map).polynomial.join();
    const candidates = sparseSources(widths, shape, test.circuit.size > SMALL.nodes ? 1 : SMALL.variants);
    // A MISR with the LFSR's polynomial would be blind to long runs of the LFSR's sequence.
    return judge.best(candidates.filter(({ polynomial }) => polynomial.join() !== misr));
  } finally {
    judge.dispose();
  }
}

function leavesSourceOpen({ generator, test }: Description): boolean {
  const { isPlain, isOptional = false } = GENERATOR_METHODS[generator.method];
  const isPlainLfsr = generator.source === 'lfsr' && !generator.polynomial && (generator.width ?? 0) <= WIDEST;
  return (isPlain || isOptional) && isPlainLfsr && test.apply === 'per-scan';
}

const bitsOfStart = ({ generator: { start = '0' } }: Description): number => fromHex(start).toString(2).length;

function refuseNarrowSource({ generator: { width }, locate }: Description, shape: TestShape): void {
  const enough = width && narrowestSource(shape, Math.max(width, NARROWEST_SOURCE));
  if (enough === width) return;
  throw inputError(
    'GENERATOR_TOO_NARROW',
    locate(['generator', 'width']),
    `a register of ${width} bits would repeat itself within the test, or from one chain to another`,
    `Set generator.width to ${enough}, or leave it out.`,
  );
}

function allowedWidths(description: Description, shape: TestShape): number[] {
  const { generator, test } = description;
  if (generator.width) return [generator.width];
  const least = test.faults === 'stuck-at' ? NARROWEST_SOURCE : NARROWEST_BEYOND_STUCK_AT;
  return widthsToTry(shape, Math.max(least, bitsOfStart(description))).filter((width) => width <= WIDEST);
}

function registerThatFits(
  source: Plan['source'],
  description: Description,
  shape: TestShape,
): RegisterPlan | undefined {
  const { kind, width, polynomial, taps } = source;
  const isAsked = width === (description.generator.width ?? width) && width >= bitsOfStart(description);
  return kind === 'lfsr' && isAsked && taps.length === shape.chains ? { width, polynomial, taps } : undefined;
}

/** Sets the patterns of a register beside truly random ones. */
class SourceJudge {
  /** How many random patterns detected every fault, in a design that needs neither test points nor a chosen seed. */
  readonly enoughPatterns?: number;
  private readonly simulator: ReturnType<typeof simulatorFor>;
  private readonly sure: Pick<PointProblem['targets'], 'faults' | 'row'>;

  constructor(
    private readonly planner: Planner,
    private readonly map: ScanMap,
    { faults, row }: PointProblem['targets'],
  ) {
    const { circuit, selectors } = planner.test;
    const { patterns, faults: model } = planner.description.test;
    const [all, random] = [stuckAtFaults(faults), randomPatterns(circuit.inputs.length, patterns, 1)];
    this.simulator = simulatorFor(circuit, { threads: planner.context.threads });
    const hits = this.simulator.count(all, random, SURE_HITS);
    const isSure = (_: number, target: number): boolean => hits[target] >= SURE_HITS;
    this.sure = { faults: faults.filter(isSure), row: row.filter(isSure) };
    // Elsewhere this simulation is not yet that of the real test.
    if (this.sure.faults.length === faults.length && model === 'stuck-at' && selectors.length === 0)
      this.enoughPatterns = 1 + this.simulator.grade(all, random).reduce((a, b) => Math.max(a, b), 0);
  }

  /** The rows of the report that random patterns are sure to detect, and this register does not. */
  losses(register: RegisterPlan): number {
    const { map, sure } = this;
    const { seed, test } = this.planner.description;
    const loaded = scanPatterns(seededSource(register, seed), map, map.drivers, test.patterns);
    const first = this.simulator.grade(stuckAtFaults(sure.faults), withInversions(loaded, map.drivers));
    return new Set(sure.row.filter((_, at) => first[at] < 0)).size;
  }

  /** `candidates` come smallest first. */
  best(candidates: readonly RegisterPlan[]): RegisterPlan | undefined {
    const perLoss = this.enoughPatterns ? AREA_PER_LOSS.without : AREA_PER_LOSS.withPoints;
    let best: { register?: RegisterPlan; area: number } = { area: Number.POSITIVE_INFINITY };
    for (const register of candidates) {
      if (sourceArea(register) >= best.area) break;
      const area = sourceArea(register) + perLoss * this.losses(register);
      if (area < best.area) best = { register, area };
    }
    return best.register;
  }

  dispose(): void {
    this.simulator.dispose();
  }
}

import { countFaults } from '../../design/faults/counts.js';
import type { Member } from '../../design/faults/members.js';
import { bothValues, moveMembers, type PlacedFaults, placeFaults } from '../../design/faults/models.js';
import type { Launch } from '../../design/faults/time-frames.js';
import { Verdict } from '../../design/faults/verdict.js';
import { type TestView, testLine } from '../../design/test-view/test-view.js';
import { CONFLICT_LIMIT, classifyFaults } from '../../engines/atpg/classify.js';
import { compactTests } from '../../engines/atpg/compact-tests.js';
import { listedPatterns } from '../../engines/engine/pattern-source.js';
import { Simulator } from '../../engines/engine/simulator.js';
import type { Point, Tester } from '../../methods/test-points/method.js';
import { indicesWhere } from '../../support/collections.js';
import type { RunContext } from '../../support/run-context.js';
import { buildFrame } from '../grading/frame.js';
import type { Rows } from '../grading/grade.js';
import type { ScanMap } from '../grading/scan-map.js';

/** The compact test set without the test points and with them, and the efficiency of each in %. */
export interface AtpgFigures {
  readonly patternsBefore: number;
  readonly patternsAfter: number;
  readonly efficiencyBefore: number;
  readonly efficiencyAfter: number;
  /** Of both runs. `thorough` is that of `bistgen atpg`. */
  readonly compaction: 'thorough' | 'quick';
}

/** In nodes times patterns: beyond this a thorough run would take many minutes. */
const MOST_THOROUGH = 6e6;

/** The design under deterministic scan tests. As for `bistgen atpg`, its ports may change between two time frames. */
export class TesterModel {
  /** `verdicts` is by row. `mostWork` limits each run of searches. */
  constructor(
    private readonly test: TestView,
    private readonly rows: Rows,
    private readonly verdicts: Uint8Array,
    private readonly mostWork: number,
    private readonly mapFor: (points: readonly Point[]) => ScanMap,
  ) {}

  /** The faults that are testable in the design, for a method to aim at. */
  tester(): Tester {
    const { test, rows, verdicts } = this;
    const testable = rows.members.toArray().filter((_, member) => verdicts[rows.classOf[member]] === Verdict.Testable);
    return {
      faults: Int32Array.from(testable, ({ line, stuck }) => 2 * testLine(test, line) + stuck),
      hasTwoFrames: rows.settings.faults === 'transition',
      place: (points, chosen) => this.place(points, chosen?.map((member) => testable[member]) ?? testable, false),
    };
  }

  /** With points, the tests also cover the points' own faults and the redundant ones that they make testable. */
  async figures(points: readonly Point[], context: RunContext): Promise<AtpgFigures> {
    const { rows, verdicts } = this;
    let compaction: AtpgFigures['compaction'] = 'quick';
    const run = async (some: readonly Point[]): Promise<{ patterns: number; efficiency: number }> => {
      const members = indicesWhere(
        rows.classOf.length,
        (member) => some.length > 0 || verdicts[rows.classOf[member]] !== Verdict.Redundant,
      );
      const { circuit, faults, classOf } = this.place(
        some,
        members.map((member) => rows.members.at(member)),
        true,
      );
      const classification = await classifyFaults(circuit, faults, context, CONFLICT_LIMIT, this.mostWork);
      let patterns = compactTests(circuit, faults, classification, context, compaction);
      if (some.length === 0 && circuit.size * patterns.length <= MOST_THOROUGH) {
        compaction = 'thorough';
        patterns = compactTests(circuit, faults, classification, context);
      }
      const simulator = new Simulator(circuit, context);
      const first = simulator.grade(faults, listedPatterns(patterns));
      simulator.dispose();
      const byRow = Int32Array.from(verdicts, (verdict) => (verdict === Verdict.Redundant ? -1 : 0));
      for (const [at, member] of members.entries()) if (first[classOf[at]] < 0) byRow[rows.classOf[member]] = -1;
      return { patterns: patterns.length, efficiency: countFaults(byRow, verdicts).efficiency };
    };
    const before = await run([]);
    const after = points.length > 0 ? await run(points) : before;
    return {
      patternsBefore: before.patterns,
      patternsAfter: after.patterns,
      efficiencyBefore: before.efficiency,
      efficiencyAfter: after.efficiency,
      compaction,
    };
  }

  private place(points: readonly Point[], members: readonly Member[], withAdded: boolean): PlacedFaults {
    const { circuit, map, move, addedSites } = buildFrame(this.test, points, this.mapFor(points));
    const all = [...moveMembers(members, move), ...(withAdded ? bothValues(addedSites) : [])];
    const { faults, launch } = this.rows.settings;
    if (faults !== 'transition') return placeFaults(circuit, all);
    const outputAt = new Map(map.observers.map((cell, output) => [cell, output]));
    const inputAt = new Map(map.drivers.map(({ chain, depth }, input) => [`${chain} ${depth}`, input]));
    const launches = map.drivers.map((cell, own): Launch => {
      const [input, output] = [inputAt.get(`${cell.chain} ${cell.depth - 1}`), outputAt.get(cell)];
      if (own < this.test.inputs.length) return 'free';
      if (launch === 'shift') return input === undefined ? 'free' : { input };
      return output === undefined ? { input: own } : { output };
    });
    return placeFaults(circuit, all, launches);
  }
}

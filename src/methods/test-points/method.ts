import type { z } from 'zod';
import type { PlacedFaults } from '../../design/faults/models.js';
import type { SequentialCircuit } from '../../design/netlist/feedback.js';
import type { Plan } from '../../design/plan/plan.js';
import type { Source } from '../../design/plan/source.js';
import type { TestView } from '../../design/test-view/test-view.js';
import type { Bus } from '../../engines/analysis/three-state-cop.js';
import type { PatternSource } from '../../engines/engine/pattern-source.js';
import type { RunContext } from '../../support/run-context.js';
import type { GeneratorProblem } from '../generators/method.js';
import type { ChainShaper } from '../scan/chains.js';
import type { Point } from './point.js';

export type { Point };

/** By node: 1 where one more point of that sort may go. */
export interface FreeSites {
  readonly canControl: Uint8Array;
  readonly canObserve: Uint8Array;
}

export interface TimingLimit {
  /** The sites whose slack looks sufficient for one more point. */
  sites(points: readonly Point[]): FreeSites;
  /** Whether the design meets the limit with these points. */
  fits(points: readonly Point[]): boolean;
}

/** The design as the ATPG meets it, under the description's fault model. */
export interface Tester {
  /** The testable faults, uncollapsed: `2 * line + stuck` for each. */
  readonly faults: Int32Array;
  readonly hasTwoFrames: boolean;
  /** With these points in place. `chosen` has indices into `faults`, and is all of them by default. */
  place(points: readonly Point[], chosen?: readonly number[]): PlacedFaults;
}

/** Everything that a method may know about the design. It holds no names. */
export interface PointProblem extends FreeSites {
  /** The design as the self-test sees it in a capture cycle, with no test points. */
  readonly circuit: SequentialCircuit;
  /**
   * The user's faults that are not proven redundant, uncollapsed: `2 * line + stuck` for each, and the row of the
   * report that it belongs to. A point can split a row's faults apart; the row is detected when all of them are.
   */
  readonly targets: { readonly faults: Int32Array; readonly row: Int32Array; readonly rowCount: number };
  /** The nodes that may drive a control point: inputs, or buffers and inverters straight behind one. */
  readonly drivers?: readonly number[];
  /** Those that are clocked and loaded like the added cells, and so may feed any logic. */
  readonly unboundDrivers?: readonly number[];
  /** The `Output` nodes of the ports, whose scan cells may capture observation points as well. */
  readonly ports?: readonly number[];
  /** By edge: 1 if it is a cell's pin, which a control point can feed alone. Without it, points keep to the stems. */
  readonly isPin?: Uint8Array;
  /** For the methods that aim at the ATPG. */
  readonly tester?: Tester;
  readonly buses?: readonly Bus[];
  readonly timing?: TimingLimit;
  /** Points that stay, from an earlier run. They count against `maxPoints` and head the result. */
  readonly kept: readonly Point[];
  readonly maxPoints: number;
  /** So many more may be added for the last few faults. */
  readonly sparePoints?: number;
  /** Whether a generator will aim tests at the faults that are left. */
  readonly isFollowedByTests?: boolean;
  /** Adding points stops once no more rows than this are undetected. */
  readonly allowedMisses: number;
  readonly seed: number;
  readonly start?: bigint;
  /**
   * Exactly the patterns that the hardware would apply with these points and this seed: the circuit's inputs, then
   * the scan cell of each control point in order. They depend on the points' count and kinds, not on their nodes.
   */
  patterns(points: readonly Point[], seed: number, start?: bigint): PatternSource;
  /** How the source fills the circuit's inputs when no point has a cell. Absent unless its start may be solved for. */
  loading?(choice: PointChoice): Pick<GeneratorProblem, 'cells' | 'shiftCycles' | 'isPerClock'> & { source: Source };
}

/** The name of the progress step. */
export const CHOOSING = 'Choosing test points';

export interface PointChoice {
  readonly points: readonly Point[];
  /** The problem's seed, or a better one. */
  readonly seed: number;
  /** The source's first state, in place of the one that follows from the seed. */
  readonly start?: bigint;
}

export interface ShapingJob {
  readonly test: TestView;
  readonly maxPoints: number;
  /** A plan whose points stay. Unless it `isFinal`, they are added to if a fault has lost its test. */
  readonly earlier?: Plan;
  readonly isFinal: boolean;
  readonly context: RunContext;
}

export interface PointMethod<Shape extends z.ZodRawShape = z.ZodRawShape> {
  /** The keys that may stand beside `testPoints.method`, each with a default and a description. */
  readonly options: Shape;
  /** `atpg` shortens deterministic tests, and `launch` puts gates in the scan path. By default it helps random patterns. */
  readonly aim?: 'atpg' | 'launch';
  /** Unless the settings forbid it, its points borrow the scan cells that are there, and add none. */
  readonly borrowsCells?: true;
  /** It adds no point to the logic, so the chains keep no room for the cells of any. */
  readonly addsNone?: true;
  /** Why a tester could not apply top-up patterns through the chains, if it could not. */
  readonly barsExternalTopUp?: string;
  /** For a method that works on the scan path itself. */
  shaper?(options: z.output<z.ZodObject<Shape>>, job: ShapingJob): ChainShaper;
  /** The name of the order that it gives the chains, if that is not the netlist's. */
  chainOrder?(options: z.output<z.ZodObject<Shape>>): string | undefined;
  select(problem: PointProblem, options: z.output<z.ZodObject<Shape>>, context: RunContext): PointChoice;
}

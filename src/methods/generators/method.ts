import type { z } from 'zod';
import type { FaultSet } from '../../design/faults/fault-set.js';
import type { Circuit } from '../../design/netlist/circuit.js';
import type { Source } from '../../design/plan/source.js';
import type { Planes } from '../../engines/engine/pattern-source.js';
import type { RunContext } from '../../support/run-context.js';
import type { Cost } from './logic/cost.js';
import type { Memory } from './parts/memory.js';
import type { CellPosition } from './registers/layout.js';

/** A pattern generator as the lock file holds it. `data` is the method's own. */
export interface Generator<Data = unknown> {
  readonly source: Source;
  /** How many the hardware applies. */
  readonly patterns: number;
  readonly data: Data;
  /** The method that `data` belongs to, where one method lets another do its work. */
  readonly method?: string;
}

/** Everything that a method may know about the design. It holds no names. */
export interface GeneratorProblem<Data = unknown> {
  /** The design in a capture cycle, with its test points in place. */
  readonly circuit: Circuit;
  /** The faults to detect: all that are not proven redundant. */
  readonly faults: FaultSet;
  /** By input of the circuit: the scan cell that feeds it. No cell feeds two. */
  readonly cells: readonly CellPosition[];
  readonly shiftCycles: number;
  /** Every chain is then one cell, a load is one clock, and each cell is wired to a stage of its own. */
  readonly isPerClock: boolean;
  /** The most patterns that may be applied. */
  readonly patterns: number;
  /** Adding hardware stops once no more faults than this are undetected. */
  readonly allowedMisses: number;
  readonly seed: number;
  /**
   * The source that the description asks for. Where that leaves them open, it has at least `wantedWidth` bits, and
   * under per-clock each `variant` has another feedback.
   */
  source(wantedWidth?: number, variant?: number): Source;
  /** Whether the description sets the source's seed, which then must stay. */
  readonly isSeedFixed: boolean;
  /** From an earlier run with the same settings and chains. It stays, changed as little as the faults need. */
  readonly earlier?: Generator<Data>;
}

/** Writes, for a list of cells, what a block of loads from `firstLoad` on leaves in them. */
export type Loader = (firstLoad: number, planes: Planes) => void;

/** A method's module, `templates/methods/<method>.v.hbs`. */
export interface GeneratorModule {
  /** `chains`: it stands between the phase shifter and the chains. `source`: it flips bits of the source's state. */
  readonly drives: 'chains' | 'source';
  readonly view: object;
  readonly memories?: readonly Memory[];
}

export interface GeneratorMethod<Shape extends z.ZodRawShape = z.ZodRawShape, Data = unknown> {
  /** The keys that may stand beside `generator.method`, each with a description. */
  readonly options: Shape;
  /** Checks `Generator.data` in a lock file. */
  readonly data: z.ZodType<Data>;
  /** Set if the method makes sense with one `test.apply` only. */
  readonly needs?: { readonly apply: 'per-scan' | 'per-clock'; readonly because: string };
  /** The number of chains that suits it, where the description names none. */
  usualChains?(cells: number): number;
  /** Whether the flip-flops are dealt out across the chains, so that neighbours in the netlist part. */
  restitches?(options: z.output<z.ZodObject<Shape>>): boolean;
  /** The source's patterns are applied as they are: there is nothing to search for, to store or to emit. */
  readonly isPlain?: boolean;
  /** It may add nothing. Where the plain source will do, or no hardware can be aimed, it is not asked. */
  readonly isOptional?: true;
  /** What to try when faults are left. */
  readonly remedy: string;
  /** For a method that searches nothing: its data, so that test points are chosen for the patterns that it makes. */
  shape?(options: z.output<z.ZodObject<Shape>>): Data;
  search(problem: GeneratorProblem<Data>, options: z.output<z.ZodObject<Shape>>, context: RunContext): Generator<Data>;
  /** The bit-exact model. A depth past the end of a short chain stands for a bit that has gone right through it. */
  loader(generator: Generator<Data>, shiftCycles: number, cells: readonly CellPosition[]): Loader;
  cost(generator: Generator<Data>, shiftCycles: number): Cost;
  /** Undefined where the source alone is the whole generator. */
  module(generator: Generator<Data>, shiftCycles: number): GeneratorModule | undefined;
}

import type { Source } from '../../../design/plan/source.js';
import {
  BLOCK_PATTERNS,
  BLOCK_WORDS,
  blockCount,
  type PatternSource,
  type Planes,
} from '../../../engines/engine/pattern-source.js';
import { type Plane, planeOf, splitPlanes, tablePatterns } from '../../../engines/engine/planes.js';
import type { Variable } from '../logic/minimise.js';
import { counterDuring, counterWidth } from '../registers/counters.js';
import { Loads } from '../registers/loads.js';
import { bit } from '../registers/network.js';
import type { Workbench } from './workbench.js';

/** A whole test from one seed. */
export interface SourceRun {
  /** By input of the circuit. */
  readonly inputs: readonly Plane[];
  /** By stage: the state that each load begins with. */
  readonly stages: readonly Plane[];
}

/** Writes out what a source gives, for any seed. */
export class SourceTable {
  readonly loads: Loads;
  readonly words: number;
  readonly counter: readonly Variable[];

  constructor(
    private readonly bench: Workbench,
    readonly source: Source,
    readonly patterns = bench.patterns,
  ) {
    const { shiftCycles, cells } = bench.problem;
    this.loads = new Loads(source, shiftCycles, cells);
    this.words = (patterns + 31) >> 5;
    this.counter = Array.from({ length: counterWidth(bench.problem.patterns) }, (_, index) => ({
      literal: bit('pattern', index),
      values: planeOf(patterns, (load) => ((counterDuring(load) >> index) & 1) === 1),
    }));
  }

  /** The patterns of `run`, each block made only when it is asked for, and in the place where it is wanted. */
  stream(seed: bigint): PatternSource {
    const { loads, patterns } = this;
    if (this.bench.problem.isPerClock) return tablePatterns(this.run(seed).inputs, patterns);
    const { machine } = loads;
    const states = loads.states(seed, blockCount(patterns) * BLOCK_PATTERNS - 1);
    const fill = (block: number, planes: Planes): void => {
      const start = machine.slice(states.subarray(block * BLOCK_PATTERNS * machine.words), BLOCK_WORDS);
      loads.fill(start, planes, start);
    };
    return { count: patterns, fill };
  }

  run(seed: bigint): SourceRun {
    const { loads, words, bench } = this;
    const start = loads.machine.slice(loads.states(seed, 32 * words - 1), words);
    const stages = splitPlanes(start, words);
    if (bench.problem.isPerClock)
      return { stages, inputs: bench.problem.cells.map(({ chain }) => stages[this.source.taps[chain][0]]) };
    const planes = new Int32Array(bench.inputs * words);
    loads.fill(start, planes);
    return { stages, inputs: splitPlanes(planes, words) };
  }
}

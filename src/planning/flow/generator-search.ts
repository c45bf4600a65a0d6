import { conditionsOf, type FaultSet, FaultSetBuilder, selectFaults } from '../../design/faults/fault-set.js';
import { Verdict } from '../../design/faults/verdict.js';
import { type Circuit, Gate, mapLine } from '../../design/netlist/circuit.js';
import { CircuitEditor } from '../../design/netlist/circuit-editor.js';
import type { Source } from '../../design/plan/source.js';
import type { TestView } from '../../design/test-view/test-view.js';
import { CONFLICT_LIMIT, classifyFaults } from '../../engines/atpg/classify.js';
import type { CellPosition } from '../../methods/generators/index.js';
import type { Generator, GeneratorProblem } from '../../methods/generators/method.js';
import { GENERATOR_METHODS, type NamedGenerator } from '../../methods/generators/methods.js';
import { unit } from '../../methods/generators/sources/polynomial.js';
import { withSeed } from '../../methods/generators/sources/source.js';
import type { PointChoice } from '../../methods/test-points/method.js';
import type { RunContext } from '../../support/run-context.js';
import type { Description } from '../config/description.js';
import { type Hardware, placeInHardware, type Rows } from '../grading/grade.js';
import { proofWork } from '../grading/proof-work.js';
import type { Registers } from './registers.js';

/** A method must be able to set every control point in every pattern, so scan cells take over from a phase decoder. */
export function withLoadedDrivers(choice: PointChoice): PointChoice {
  return { ...choice, points: choice.points.map(({ phases: _, ...point }) => point) };
}

export function withStart(source: Source, start = 0n): Source {
  return start > 0n && start < unit(source.width) ? withSeed(source, start) : source;
}

export interface GeneratorInput {
  readonly description: Description;
  readonly test: TestView;
  readonly rows: Rows;
  readonly registers: Registers;
  /** By row. */
  readonly verdicts: Uint8Array;
  readonly hardware: Pick<Hardware, 'points' | 'map' | 'forces'>;
  readonly start?: bigint;
  readonly seed: number;
  readonly earlier?: Generator;
}

/** Runs the description's generator method on the design as the hardware tests it. */
export async function searchGenerator(input: GeneratorInput, context: RunContext): Promise<NamedGenerator> {
  const { description, test, rows, verdicts, hardware, seed, earlier } = input;
  const { method, options, start } = description.generator;
  const { patterns, apply, efficiency = 100 } = description.test;
  const { placed, cells, map } = placeInHardware(test, rows, hardware);
  const pieces = placed.classOf.filter((_, member) => verdicts[rows.classOf[member]] === Verdict.Testable);
  const design = withDistinctCells(placed.circuit, selectFaults(placed.faults, new Set(pieces)), cells);
  let allowedMisses = Math.floor((rows.faults.count * (100 - efficiency)) / 100);
  if (allowedMisses > 0) {
    // What no generator can detect uses up part of the allowance.
    const work = proofWork(test, description.effort, 'missed');
    const inTestMode = (await classifyFaults(design.circuit, design.faults, context, CONFLICT_LIMIT, work)).verdicts;
    const hopeless = [
      ...verdicts.filter((verdict) => verdict === Verdict.Undecided),
      ...inTestMode.filter((verdict) => verdict !== Verdict.Testable),
    ];
    allowedMisses = Math.max(0, allowedMisses - hopeless.length);
  }
  const problem: GeneratorProblem = {
    ...design,
    shiftCycles: map.shiftCycles,
    isPerClock: apply === 'per-clock',
    patterns,
    allowedMisses,
    seed,
    source: (wantedWidth, variant) => withStart(input.registers.source(map, seed, wantedWidth, variant), input.start),
    isSeedFixed: start !== undefined,
    earlier,
  };
  const found = GENERATOR_METHODS[method].search(problem, options, context);
  return { method: found.method ?? method, source: found.source, patterns: found.patterns, data: found.data };
}

/** Under launch on shift a cell feeds an input of each time frame. Here the second reads the first. */
function withDistinctCells(
  circuit: Circuit,
  faults: FaultSet,
  cells: readonly CellPosition[],
): Pick<GeneratorProblem, 'circuit' | 'faults' | 'cells'> {
  const keys = cells.map(({ chain, depth }) => `${chain} ${depth}`);
  const inputOf = new Map(keys.map((key, input) => [key, input]));
  if (inputOf.size === cells.length) return { circuit, faults, cells };
  const editor = new CircuitEditor(circuit);
  for (const [input, key] of keys.entries()) {
    const kept = inputOf.get(key) as number;
    if (kept !== input) editor.redefine(circuit.inputs[input], Gate.Buf, circuit.inputs[kept]);
  }
  const inputs = [...inputOf.values()];
  const { circuit: merged, nodeMap } = editor.finish(
    inputs.map((input) => circuit.inputs[input]),
    circuit.outputs,
  );
  const moved = new FaultSetBuilder();
  for (let fault = 0; fault < faults.count; fault++) {
    const conditions = conditionsOf(faults, fault).map((literal) => 2 * nodeMap[literal >> 1] + (literal & 1));
    moved.add(mapLine(circuit, merged, nodeMap, faults.line[fault]), faults.stuck[fault], conditions);
  }
  return { circuit: merged, faults: moved.build(), cells: inputs.map((input) => cells[input]) };
}

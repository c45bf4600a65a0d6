import { BLOCK_WORDS } from '../engine/pattern-source.js';
import { simulatorFor } from '../engine/sequential-simulator.js';
import {
  bothValues,
  type FaultSettings,
  type Member,
  moveMembers,
  type PlacedFaults,
  placeFaults,
} from '../faults/models.js';
import type { Launch } from '../faults/time-frames.js';
import { type CellPosition, predictCheckpoints } from '../generators/index.js';
import { loadedPatterns } from '../generators/loads.js';
import type { Loader } from '../generators/method.js';
import { GENERATOR_METHODS, generatorOf } from '../generators/methods.js';

import type { RunContext } from '../run-context.js';

import type { Point } from '../test-points/method.js';
import { buildFrame } from './frame.js';
import type { Checkpoint, Plan, RegisterPlan, SourcePlan } from './plan.js';
import { type ScanMap, type Terminal, withPhases } from './scan-map.js';
import type { TestView } from './test-view.js';

export interface Hardware {
  readonly points: readonly Point[];
  readonly map: ScanMap;
  readonly source: SourcePlan;
  readonly generator?: Plan['generator'];
  readonly compactor: RegisterPlan;
  readonly patterns: number;
}

/** The faults of the user's design. Its collapsed faults are the rows of the report. */
export interface Rows extends PlacedFaults {
  readonly settings: FaultSettings;
  readonly members: readonly Member[];
}

export interface Grade {
  /** By row: the pattern that detects it, or -1. */
  readonly firstDetection: Int32Array;
  /** By row: the member that the report names. */
  readonly member: Int32Array;
  /** For the faults that the test points add. */
  readonly addedFirstDetection: Int32Array;
  readonly checkpoints: Checkpoint[];
  /** What was simulated, by member and then by added fault, and the loaded cell behind each of its inputs. */
  readonly placed: PlacedFaults;
  readonly cells: readonly Terminal[];
}

/**
 * Simulates exactly what the hardware applies. A test point can pull equivalent faults apart, so a collapsed fault
 * counts as detected only once every one of its members is; otherwise the report names a member that is not.
 */
export function gradeHardware(test: TestView, rows: Rows, hardware: Hardware, context: RunContext): Grade {
  const { source, compactor, patterns } = hardware;
  const { placed, cells, map } = placeInHardware(test, rows, hardware);
  const { circuit, faults, classOf } = placed;
  const generator = generatorOf(hardware);
  const loaderFor = (loaded: readonly CellPosition[]): Loader =>
    GENERATOR_METHODS[generator.method].loader(generator, map.shiftCycles, loaded);
  const applied = withPhases(loadedPatterns(loaderFor(cells), patterns), cells);
  const simulator = simulatorFor(circuit, context);
  const detected = simulator.grade(faults, applied);

  const firstDetection = new Int32Array(rows.faults.count);
  const member = new Int32Array(rows.faults.count).fill(-1);
  const isUsers = new Uint8Array(faults.count);
  rows.classOf.forEach((row, index) => {
    const pattern = detected[classOf[index]];
    isUsers[classOf[index]] = 1;
    if (firstDetection[row] < 0) return;
    if (member[row] < 0 || pattern < 0) member[row] = index;
    firstDetection[row] = pattern < 0 ? -1 : Math.max(firstDetection[row], pattern);
  });

  // A cell that captures nothing keeps what it was loaded with. Later entries replace earlier ones.
  const nodeAt = map.chainLengths.map((length) => new Int32Array(length + 1));
  for (const [index, { chain, depth, standsFor }] of cells.entries())
    if (!standsFor) nodeAt[chain][depth] = circuit.inputs[index];
  for (const [index, { chain, depth, standsFor }] of map.observers.entries())
    if (!standsFor) nodeAt[chain][depth] = circuit.outputs[index];
  const planes = new Int32Array(circuit.inputs.length * BLOCK_WORDS);
  const captured = (block: number): ((cell: CellPosition) => Int32Array) => {
    applied.fill(block, planes);
    simulator.load(planes);
    return ({ chain, depth }) => simulator.values(nodeAt[chain][depth]);
  };
  const checkpoints = predictCheckpoints(source, compactor, map, patterns, captured, loaderFor);
  simulator.dispose();
  return {
    firstDetection,
    member,
    addedFirstDetection: detected.filter((_, piece) => !isUsers[piece]),
    checkpoints,
    placed,
    cells,
  };
}

/** The design's faults and then the points' own, in the circuit that the hardware tests. */
export function placeInHardware(
  test: TestView,
  rows: Rows,
  hardware: Pick<Hardware, 'points' | 'map'>,
): Pick<Grade, 'placed' | 'cells'> & { map: ScanMap } {
  const { circuit: frame, map, move, addedSites } = buildFrame(test, hardware.points, hardware.map);
  const moved = moveMembers(rows.members, move);
  const { launch, cells } = launchOf(map, rows.settings);
  return { placed: placeFaults(frame, [...moved, ...bothValues(addedSites)], launch), cells, map };
}

/** How the second time frame follows from the first, and the loaded cell behind each input of the graded circuit. */
function launchOf(
  { drivers, observers }: ScanMap,
  settings: FaultSettings,
): { launch?: Launch[]; cells: readonly Terminal[] } {
  if (settings.faults !== 'transition') return { cells: drivers };
  if (settings.launch === 'shift') {
    // One shift earlier, a cell held the bit that has since moved one place on.
    const before = drivers.map((cell) => ({ ...cell, depth: cell.depth + Number(!cell.standsFor) }));
    return { launch: drivers.map(() => 'free'), cells: [...before, ...drivers] };
  }
  const outputAt = new Map(observers.map((position, output) => [position, output]));
  const launch = drivers.map((position, input) => {
    const output = outputAt.get(position);
    return output === undefined ? { input } : { output };
  });
  return { launch, cells: drivers };
}

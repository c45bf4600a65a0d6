import { BLOCK_WORDS } from '../engine/pattern-source.js';
import { Simulator } from '../engine/simulator.js';
import { bothValues, type FaultSettings, type Member, type PlacedFaults, placeFaults } from '../faults/models.js';
import type { Launch } from '../faults/time-frames.js';
import { type CellPosition, predictCheckpoints, scanPatterns } from '../generators/index.js';
import { type Circuit, edgeLine, Gate, type Line, mapLine } from '../netlist/circuit.js';
import type { RunContext } from '../run-context.js';
import { insertPoints } from '../test-points/insert-points.js';
import type { Point } from '../test-points/method.js';
import type { Checkpoint, RegisterPlan, SourcePlan } from './plan.js';
import type { ScanMap, TestView } from './test-view.js';

export interface Hardware {
  readonly points: readonly Point[];
  readonly map: ScanMap;
  readonly source: SourcePlan;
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
}

/**
 * Simulates exactly what the hardware applies. A test point can pull equivalent faults apart, so a collapsed fault
 * counts as detected only once every one of its members is; otherwise the report names a member that is not.
 */
export function gradeHardware(test: TestView, rows: Rows, hardware: Hardware, context: RunContext): Grade {
  const { map, source, compactor, patterns } = hardware;
  const { circuit: frame, nodeMap } = insertPoints(test.circuit, hardware.points);
  const move = (line: Line): Line => mapLine(test.circuit, frame, nodeMap, line);
  const moved = rows.members.map(({ line, stuck, inputs }) => ({
    line: move(line),
    stuck,
    inputs: inputs?.map((literal) => 2 * move(literal >> 1) + (literal & 1)),
  }));
  const { launch, cells } = launchOf(map, rows.settings);
  const { circuit, faults, classOf } = placeFaults(
    frame,
    [...moved, ...bothValues(addedSites(frame, nodeMap))],
    launch,
  );
  const applied = scanPatterns(source, map, cells, patterns);
  const simulator = new Simulator(circuit, context);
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
  for (const [index, { chain, depth }] of cells.entries()) nodeAt[chain][depth] = circuit.inputs[index];
  for (const [index, { chain, depth }] of map.observers.entries()) nodeAt[chain][depth] = circuit.outputs[index];
  const planes = new Int32Array(circuit.inputs.length * BLOCK_WORDS);
  const checkpoints = predictCheckpoints(source, compactor, map, patterns, (block) => {
    applied.fill(block, planes);
    simulator.load(planes);
    return ({ chain, depth }: CellPosition) => simulator.values(nodeAt[chain][depth]);
  });
  simulator.dispose();
  return { firstDetection, member, addedFirstDetection: detected.filter((_, piece) => !isUsers[piece]), checkpoints };
}

/** How the second time frame follows from the first, and the loaded cell behind each input of the graded circuit. */
function launchOf(
  { drivers, observers }: ScanMap,
  settings: FaultSettings,
): { launch?: Launch[]; cells: readonly CellPosition[] } {
  if (settings.faults !== 'transition') return { cells: drivers };
  if (settings.launch === 'shift') {
    // One shift earlier, a cell held the bit that has since moved one place on.
    const before = drivers.map(({ chain, depth }) => ({ chain, depth: depth + 1 }));
    return { launch: drivers.map(() => 'free'), cells: [...before, ...drivers] };
  }
  const outputAt = new Map(observers.map((position, output) => [position, output]));
  const launch = drivers.map((position, input) => {
    const output = outputAt.get(position);
    return output === undefined ? { input } : { output };
  });
  return { launch, cells: drivers };
}

/** The pins of the nodes that `nodeMap` does not lead to. */
function addedSites(circuit: Circuit, nodeMap: Int32Array): Line[] {
  const isOriginal = new Uint8Array(circuit.size);
  for (const node of nodeMap) isOriginal[node] = 1;
  const sites: Line[] = [];
  for (let node = 0; node < circuit.size; node++) {
    if (isOriginal[node]) continue;
    if (circuit.gate[node] !== Gate.Output) sites.push(node);
    if (circuit.faninStart[node + 1] > circuit.faninStart[node]) sites.push(edgeLine(circuit, node, 0));
  }
  return sites;
}

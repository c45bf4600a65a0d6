import { BLOCK_WORDS } from '../engine/pattern-source.js';
import { Simulator } from '../engine/simulator.js';
import { type CollapsedFaults, collapseStuckAt } from '../faults/collapse.js';
import { type CellPosition, predictCheckpoints } from '../generators/index.js';
import { type Circuit, edgeLine, Gate, type Line, mapLine } from '../netlist/circuit.js';
import type { RunContext } from '../run-context.js';
import { insertPoints } from '../test-points/insert-points.js';
import type { Point } from '../test-points/method.js';
import type { Checkpoint, RegisterPlan, SourcePlan } from './plan.js';
import { appliedPatterns, type ScanMap, type TestView } from './test-view.js';

export interface Hardware {
  readonly points: readonly Point[];
  readonly map: ScanMap;
  readonly source: SourcePlan;
  readonly compactor: RegisterPlan;
  readonly patterns: number;
}

export interface Grade {
  /** By collapsed fault of the user's design: the pattern that detects it, or -1. */
  readonly firstDetection: Int32Array;
  /** By collapsed fault: the member that the report names, as `2 * line + stuck` in the full-scan view. */
  readonly member: Int32Array;
  /** For the faults that the test points add. */
  readonly addedFirstDetection: Int32Array;
  readonly checkpoints: Checkpoint[];
}

/**
 * Simulates exactly what the hardware applies. A test point can pull equivalent faults apart, so a collapsed fault
 * counts as detected only once every one of its members is; otherwise the report names a member that is not.
 */
export function gradeHardware(test: TestView, rows: CollapsedFaults, hardware: Hardware, context: RunContext): Grade {
  const { circuit, nodeMap } = insertPoints(test.circuit, hardware.points);
  const { sites } = test.view;
  const moved = sites.map((line) => mapLine(test.circuit, circuit, nodeMap, line));
  const pieces = collapseStuckAt(circuit, [...moved, ...addedSites(circuit, nodeMap)]);
  const simulator = new Simulator(circuit, context);
  const detected = simulator.grade(pieces.faults, appliedPatterns(hardware.source, hardware.map, hardware.patterns));

  const firstDetection = new Int32Array(rows.faults.count);
  const member = rows.faults.line.map((line, row) => 2 * line + rows.faults.stuck[row]);
  const isUsers = new Uint8Array(pieces.faults.count);
  sites.forEach((line, index) => {
    for (const stuck of [0, 1]) {
      const row = rows.classOf[2 * line + stuck];
      const piece = pieces.classOf[2 * moved[index] + stuck];
      isUsers[piece] = 1;
      if (firstDetection[row] < 0) continue;
      if (detected[piece] < 0) member[row] = 2 * line + stuck;
      firstDetection[row] = detected[piece] < 0 ? -1 : Math.max(firstDetection[row], detected[piece]);
    }
  });
  const checkpoints = predictSignatures(simulator, circuit, hardware);
  simulator.dispose();
  return { firstDetection, member, addedFirstDetection: detected.filter((_, piece) => !isUsers[piece]), checkpoints };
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

function predictSignatures(simulator: Simulator, circuit: Circuit, hardware: Hardware): Checkpoint[] {
  const { map, source, compactor, patterns } = hardware;
  // A cell that captures nothing keeps what it was loaded with.
  const nodeAt = map.chainLengths.map((length) => new Int32Array(length));
  for (const [index, { chain, depth }] of map.drivers.entries()) nodeAt[chain][depth] = circuit.inputs[index];
  for (const [index, { chain, depth }] of map.observers.entries()) nodeAt[chain][depth] = circuit.outputs[index];
  const applied = appliedPatterns(source, map, patterns);
  const planes = new Int32Array(circuit.inputs.length * BLOCK_WORDS);
  return predictCheckpoints(source, compactor, map, patterns, (block) => {
    applied.fill(block, planes);
    simulator.load(planes);
    return ({ chain, depth }: CellPosition) => simulator.values(nodeAt[chain][depth]);
  });
}

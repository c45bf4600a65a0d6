import type { FaultSet } from '../../../design/faults/fault-set.js';
import { mapLine, nodeOfLine } from '../../../design/netlist/circuit.js';
import type { SequentialCircuit } from '../../../design/netlist/feedback.js';
import { addFaninCones, fanoutCone } from '../../../engines/analysis/cones.js';
import { blockCount } from '../../../engines/engine/pattern-source.js';
import { insertPoints } from '../insert-points.js';
import { controls, type Point } from '../point.js';

/** In the engine's gate evaluations: to prepare a node for simulation, to scan it, and to copy a plane. */
const WORK = { build: 30, scan: 1, copyPlane: 2, trial: 10_000 };

/** As much of the circuit, with its points, as some faults need. */
export interface Part {
  readonly circuit: SequentialCircuit;
  readonly nodeMap: Int32Array;
  readonly within: Uint8Array;
  readonly faults: FaultSet;
}

/** `wanted` has `2 * line + stuck` for each fault. */
export function extractPart(whole: SequentialCircuit, points: readonly Point[], wanted: readonly number[]): Part {
  const within = scopeOf(
    whole,
    points,
    wanted.map((fault) => nodeOfLine(whole, fault >> 1)),
  );
  const { circuit, nodeMap } = insertPoints(
    whole,
    points.filter(({ node }) => within[node]),
    within,
  );
  const count = wanted.length;
  const [line, stuck] = [new Int32Array(count), new Uint8Array(count)];
  for (let at = 0; at < count; at++) {
    line[at] = mapLine(whole, circuit, nodeMap, wanted[at] >> 1);
    stuck[at] = wanted[at] & 1;
  }
  const faults = { count, line, stuck, conditionStart: new Int32Array(count + 1), conditions: new Int32Array(0) };
  return { circuit, nodeMap, within, faults };
}

export function extractingWork(whole: SequentialCircuit, { circuit, faults }: Part, watched: number): number {
  return WORK.trial + WORK.scan * (whole.size + watched) + WORK.build * (circuit.size + faults.count / 2);
}

export function copyingWork({ circuit }: Part, patterns: { readonly count: number }): number {
  return WORK.copyPlane * circuit.inputs.length * blockCount(patterns.count);
}

/** By node: 1 where the points can change the detection of a fault. */
export function influenceOf(circuit: SequentialCircuit, points: readonly Point[]): Uint8Array {
  const influenced = fanoutCone(
    circuit,
    points.filter(controls).map(({ node }) => node),
  );
  for (const { node } of points) influenced[node] = 1;
  return addFaninCones(circuit, influenced);
}

/** All that a change at the nodes can reach, and all that this depends on, by way of the points' wires too. */
function scopeOf(circuit: SequentialCircuit, points: readonly Point[], nodes: readonly number[]): Uint8Array {
  let within = fanoutCone(circuit, nodes);
  const driven = points.filter(({ driver }) => driver && within[driver.node]).map(({ node }) => node);
  if (driven.length > 0) within = fanoutCone(circuit, [...nodes, ...driven]);
  const wired = points.flatMap(({ node, driver, sharesWith }) => {
    if (driver) return [[node, driver.node]];
    return sharesWith === undefined
      ? []
      : [
          [node, sharesWith],
          [sharesWith, node],
        ];
  });
  for (;;) {
    addFaninCones(circuit, within);
    const lacking = wired.filter(([node, needed]) => within[node] && !within[needed]);
    if (lacking.length === 0) return within;
    for (const [, needed] of lacking) within[needed] = 1;
  }
}

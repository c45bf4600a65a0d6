import { z } from 'zod';
import { allSites, collapseStuckAt } from '../../../src/design/faults/collapse.js';
import { Gate } from '../../../src/design/netlist/circuit.js';
import { CircuitBuilder } from '../../../src/design/netlist/circuit-builder.js';
import { TestCost } from '../../../src/engines/analysis/test-cost.js';
import { randomPatterns } from '../../../src/engines/engine/random-patterns.js';
import { POINT_METHODS } from '../../../src/methods/test-points/methods.js';
import { Trials } from '../../../src/methods/test-points/search/trials.js';
import { branchesOf } from '../../../src/methods/test-points/taps.js';
import { SINGLE_THREAD } from '../../../src/support/run-context.js';

/** The circuit, and its nodes by name. A gate is written like `And a b`. */
export function circuitOf(inputs, gates, outputs) {
  const builder = new CircuitBuilder();
  const nodes = Object.fromEntries(inputs.split(' ').map((name) => [name, builder.add(Gate.Input)]));
  for (const [name, text] of Object.entries(gates)) {
    const [gate, ...operands] = text.split(' ');
    nodes[name] = builder.add(
      Gate[gate],
      operands.map((operand) => nodes[operand]),
    );
  }
  for (const name of outputs.split(' ')) builder.add(Gate.Output, [nodes[name]]);
  return { circuit: builder.build(), ...nodes };
}

/** A point on one branch of the node, or on its stem if it has no such branch. */
export function pointOn(circuit, kind, node, branch) {
  const edge = branchesOf({ circuit, isPin: circuit.fanin.map(() => 1) }, node)[branch];
  return kind === 'observe' || edge === undefined ? { kind, node } : { kind, node, branches: [edge] };
}

export function andChain(width) {
  const builder = new CircuitBuilder();
  let last = builder.add(Gate.Input);
  for (let input = 1; input < width; input++) last = builder.add(Gate.And, [last, builder.add(Gate.Input)]);
  builder.add(Gate.Output, [last]);
  return builder.build();
}

export function costOf(cop, lines, penalty) {
  const cost = new TestCost(cop, penalty);
  for (const line of lines) cost.weight.fill(1, 2 * line, 2 * line + 2);
  return cost.update();
}

export function problemOf(circuit, settings = {}, patternCount = 2048) {
  const rows = collapseStuckAt(circuit);
  const faults = Int32Array.from(allSites(circuit).flatMap((line) => [2 * line, 2 * line + 1]));
  const anywhere = circuit.gate.map((gate) => Number(gate !== Gate.Output));
  return {
    circuit,
    targets: { faults, row: faults.map((fault) => rows.classOf[fault]), rowCount: rows.faults.count },
    canControl: anywhere,
    canObserve: anywhere,
    isPin: new Uint8Array(circuit.fanin.length).fill(1),
    kept: [],
    maxPoints: 6,
    allowedMisses: 0,
    seed: 1,
    patterns: (points, seed) => randomPatterns(circuit.inputs.length + points.length, patternCount, seed),
    ...settings,
  };
}

export function misses(problem, choice) {
  const trials = new Trials(problem);
  return trials.byRow(trials.escaping(choice)).length;
}

export function choose(problem, { method, ...options }) {
  const { options: shape, select } = POINT_METHODS[method];
  return select(problem, z.strictObject(shape).parse(options), SINGLE_THREAD);
}

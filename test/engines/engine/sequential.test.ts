import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FaultSetBuilder } from '../../../src/design/faults/fault-set.js';
import { controllingValue, Gate, inverts, lineCount } from '../../../src/design/netlist/circuit.js';
import { CostChange } from '../../../src/engines/analysis/cost-change.js';
import { copFor } from '../../../src/engines/analysis/sequential-cop.js';
import { listedPatterns } from '../../../src/engines/engine/pattern-source.js';
import { SequentialSimulator } from '../../../src/engines/engine/sequential-simulator.js';
import { cutCycles, flipFlopGraph, warmUpLength } from '../../../src/methods/scan/cycle-cutting.js';
import { setPoints, tapOf } from '../../../src/methods/test-points/taps.js';
import { Random } from '../../../src/support/random.js';
import { circuitOf, costOf } from '../../methods/test-points/problems.js';
import { randomCircuit } from '../../support/plain-simulator.js';
import { BOUNDED, linesOf } from '../analysis/slopes.js';

/** Makes flip-flops of the first inputs and outputs, and scans only as many as it takes to cut the cycles. */
function partlyScanned(circuit, count = Math.min(circuit.inputs.length, circuit.outputs.length) - 1) {
  const [inputs, outputs] = [circuit.inputs, circuit.outputs].map((nodes) => nodes.subarray(0, count));
  const graph = flipFlopGraph(circuit, inputs, outputs);
  const scanned = cutCycles(graph);
  const feedback = {
    partner: new Int32Array(circuit.size).fill(-1),
    cleared: new Uint8Array(circuit.size),
    warmUp: warmUpLength(graph, scanned),
  };
  for (const at of inputs.keys()) {
    if (scanned.has(at)) continue;
    [feedback.partner[inputs[at]], feedback.partner[outputs[at]]] = [outputs[at], inputs[at]];
    feedback.cleared[outputs[at]] = Number(graph[at].has(at));
  }
  return { ...circuit, feedback };
}

/** The observed outputs, one cycle at a time, from any power-up value. */
function responses({ size, gate, faninStart, fanin, inputs, outputs, feedback }, patterns, powerUp, line, stuck) {
  const value = new Uint8Array(size).fill(powerUp);
  return patterns.map((pattern, cycle) => {
    inputs.forEach((node, at) => {
      value[node] = feedback.partner[node] < 0 ? pattern[at] : value[feedback.partner[node]];
    });
    for (let node = 0; node < size; node++) {
      const controlling = controllingValue(gate[node]);
      let result = gate[node] === Gate.Input ? value[node] : Number(controlling === 0 || gate[node] === Gate.One);
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
        const bit =
          size + edge === line
            ? stuck
            : value[fanin[edge]] & Number(!feedback.cleared[node] || cycle >= feedback.warmUp);
        result = controlling < 0 ? result ^ bit : bit === controlling ? bit : result;
      }
      value[node] = node === line ? stuck : result ^ Number(inverts(gate[node]));
    }
    return cycle < feedback.warmUp
      ? ''
      : outputs.map((node) => (feedback.partner[node] < 0 ? value[node] : 0)).join('');
  });
}

test('first detections and counts match a cycle-by-cycle simulation, across blocks and from any power-up value', () => {
  fc.assert(
    fc.property(fc.nat(), (seed) => {
      const circuit = partlyScanned(randomCircuit(seed));
      const random = new Random(seed);
      // A long quiet stretch moves the detections past the first block.
      const patterns = Array.from({ length: 1100 }, (_, cycle) =>
        Uint8Array.from(circuit.inputs, () => (cycle > 20 && cycle < 1020 ? 0 : random.below(2))),
      );
      const builder = new FaultSetBuilder();
      for (let count = 0; count < 12; count++) builder.add(random.below(lineCount(circuit)), random.below(2));
      const faults = builder.build();
      const good = responses(circuit, patterns, 0);
      const failing = Array.from(faults.line, (line, at) =>
        responses(circuit, patterns, 1, line, faults.stuck[at]).flatMap((seen, cycle) =>
          seen === good[cycle] ? [] : [cycle],
        ),
      );
      const simulator = new SequentialSimulator(circuit, circuit.feedback);
      expect([...simulator.grade(faults, listedPatterns(patterns))]).toEqual(failing.map((cycles) => cycles[0] ?? -1));
      expect([...simulator.count(faults, listedPatterns(patterns), 2000)]).toEqual(failing.map(({ length }) => length));
      simulator.dispose();
    }),
    { numRuns: 25 },
  );
});

test('cycle cutting leaves self-loops, and takes the one flip-flop that all cycles share', () => {
  const graph = [[0, 1], [2, 3], [1], [4], [1, 4, 5], []].map((targets) => new Set(targets));
  expect([...cutCycles(graph)]).toEqual([1]);
  expect([...cutCycles(graph, [2, 3])]).toEqual([2, 3]);
  expect(warmUpLength(graph, new Set([1]))).toBe(2);
});

test("a self-loop's steady state is the paper's, and the gradient passes round it", () => {
  // d = (q & a) | b, with a at 0.5 and b at 0.25.
  const made = circuitOf('q a b1 b2 e', { b: 'And b1 b2', held: 'And q a', d: 'Or held b', y: 'And q e' }, 'd y');
  const cop = copFor(partlyScanned(made.circuit, 1)).update();
  expect(cop.chance[2 * made.q + 1]).toBeCloseTo(0.4, 12);
  // x = 1 - (1 - 0.5) (1 - 0.5 * 0.75 x)
  expect(cop.observability[made.q]).toBeCloseTo(0.5 / (1 - 0.1875), 12);
  // The cost is the chance of 1 at y, which is x / 2 for x = b / (1 - 0.5 (1 - b)).
  const cost = costOf(cop, [], { value: (p) => p, slope: () => 1 });
  cost.weight[2 * made.y] = 1;
  expect(cost.update().byChance[made.b]).toBeCloseTo(0.25 / 0.625 ** 2, 12);
});

test('x² counts as x: the product of 0.5x + 0.25 and 0.5x + 0.5 settles at 1/3', () => {
  const gates = {
    n: 'Not q',
    u: 'Or a b',
    v: 'And c e',
    s: 'And q u',
    t: 'And n v',
    left: 'Or s t',
    right: 'Or q f',
    d: 'And left right',
  };
  const made = circuitOf('q a b c e f', gates, 'd q');
  expect(copFor(partlyScanned(made.circuit, 1)).update().chance[2 * made.q + 1]).toBeCloseTo(1 / 3, 12);
});

test('an estimate across flip-flops equals a full recomputation', () => {
  fc.assert(
    fc.property(fc.nat(), fc.nat(30), fc.constantFrom('and', 'or', 'observe'), (seed, node, kind) => {
      const circuit = partlyScanned(randomCircuit(seed));
      fc.pre(circuit.gate[node] !== Gate.Output && !circuit.feedback.cleared.includes(1));
      const [before, after] = [[], [{ kind, node }]].map((points) =>
        costOf(setPoints(copFor(circuit), points), linesOf(circuit), BOUNDED),
      );
      const estimate = new CostChange(before).estimate(tapOf(before.cop, { kind, node }), 0);
      expect(estimate).toBeCloseTo(after.total - before.total, 6);
    }),
  );
});

test('an estimate passes each line of a pipeline at most once in each direction', () => {
  // Each of the two flip-flops of a stage reads both of the stage before.
  const stages = [1, 2, 3, 4, 5, 6, 7, 8];
  const gates = Object.fromEntries(
    stages.flatMap((at) => [
      [`da${at}`, `Nand a${at - 1} b${at - 1}`],
      [`db${at}`, `Nor a${at - 1} b${at - 1}`],
    ]),
  );
  const stored = stages.flatMap((at) => [`a${at}`, `b${at}`]);
  const made = circuitOf(`${stored.join(' ')} a0 b0`, gates, `${stored.map((name) => `d${name}`).join(' ')} a8 b8`);
  const circuit = partlyScanned(made.circuit, stored.length);
  const change = new CostChange(costOf(copFor(circuit).update(), linesOf(circuit), BOUNDED));
  change.estimate(tapOf(change.cost.cop, { kind: 'or', node: made.a0 }), 0);
  expect(change.work).toBeGreaterThan(lineCount(circuit));
  expect(change.work).toBeLessThanOrEqual(2 * lineCount(circuit));
});

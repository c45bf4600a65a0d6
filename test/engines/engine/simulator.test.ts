import fc from 'fast-check';
import { expect, test } from 'vitest';
import { collapseStuckAt } from '../../../src/design/faults/collapse.js';
import { FaultSetBuilder } from '../../../src/design/faults/fault-set.js';
import { faninsOf, Gate, lineCount, nodeOfLine } from '../../../src/design/netlist/circuit.js';
import { CircuitBuilder } from '../../../src/design/netlist/circuit-builder.js';
import { BLOCK_WORDS, listedPatterns, planeBit } from '../../../src/engines/engine/pattern-source.js';
import { randomPatterns } from '../../../src/engines/engine/random-patterns.js';
import { Simulator } from '../../../src/engines/engine/simulator.js';
import { Random } from '../../../src/support/random.js';
import { exhaustivePatterns, plainDetects, plainValues, randomCircuit } from '../../support/plain-simulator.js';

const PATTERNS = exhaustivePatterns(5);
const cases = fc.record({ seed: fc.nat(), gates: fc.integer({ min: 1, max: 110 }) });

/** Faults on the given share of all lines, a quarter of them with conditions. */
function someFaults(circuit, random, share = 1) {
  const builder = new FaultSetBuilder();
  for (let fault = 0; fault < 2 * lineCount(circuit); fault++) {
    const length = random.below(4) === 0 ? 1 + random.below(2) : 0;
    const conditions = Array.from({ length }, () => random.below(2 * circuit.size));
    if (random.fraction() < share) builder.add(fault >> 1, fault & 1, conditions);
  }
  return builder.build();
}

function loaded(circuit) {
  const simulator = new Simulator(circuit);
  const planes = new Int32Array(circuit.inputs.length * BLOCK_WORDS);
  listedPatterns(PATTERNS).fill(0, planes);
  simulator.load(planes);
  return simulator;
}

test('values and detections match the plain simulator on every line, even after grading', () => {
  fc.assert(
    fc.property(cases, ({ seed, gates }) => {
      const circuit = randomCircuit(seed, { inputs: 5, gates });
      const faults = someFaults(circuit, new Random(seed));
      const simulator = loaded(circuit);
      simulator.values(0);
      simulator.grade(faults, randomPatterns(5, 100, seed));
      const masks = simulator.detections(faults);
      const values = Array.from(circuit.gate, (_, node) => simulator.values(node));
      simulator.dispose();
      PATTERNS.forEach((pattern, lane) => {
        const good = plainValues(circuit, pattern);
        expect(values.map((plane) => planeBit(plane, 0, lane)).join('')).toBe(good.join(''));
        const detects = faults.stuck.map((_, fault) => Number(plainDetects(circuit, faults, fault, pattern, good)));
        expect(faults.stuck.map((_, fault) => planeBit(masks, fault, lane)).join('')).toBe(detects.join(''));
      });
    }),
    { numRuns: 30 },
  );
});

test('grading finds the first detecting pattern, across blocks and for sparse faults', () => {
  fc.assert(
    fc.property(cases, fc.constantFrom(0.03, 0.3, 1), fc.nat(3500), ({ seed, gates }, share, count) => {
      const random = new Random(seed);
      const circuit = randomCircuit(seed, { inputs: 5, gates });
      const faults = someFaults(circuit, random, share);
      // New patterns keep arriving, so that late blocks still detect something.
      const rows = Array.from({ length: count }, (_, index) => random.below(1 + Math.floor((32 * index) / count)));
      const distinct = [...new Set(rows)];
      const expected = faults.line.map((_, fault) =>
        rows.indexOf(distinct.find((row) => plainDetects(circuit, faults, fault, PATTERNS[row]))),
      );
      const simulator = new Simulator(circuit);
      expect(simulator.grade(faults, listedPatterns(rows.map((row) => PATTERNS[row])))).toEqual(expected);
      simulator.dispose();
    }),
    { numRuns: 60 },
  );
});

test('counts are exact below the limit, and reach it otherwise', () => {
  fc.assert(
    fc.property(cases, fc.constantFrom(0.03, 0.3, 1), fc.constantFrom(1, 150), ({ seed, gates }, share, enough) => {
      const circuit = randomCircuit(seed, { inputs: 5, gates });
      const faults = someFaults(circuit, new Random(seed), share);
      const simulator = new Simulator(circuit);
      const counts = simulator.count(faults, listedPatterns(Array(70).fill(PATTERNS).flat()), enough);
      simulator.dispose();
      const goods = PATTERNS.map((pattern) => plainValues(circuit, pattern));
      const expected = Float64Array.from(faults.line, (_, fault) => {
        return 70 * PATTERNS.filter((pattern, row) => plainDetects(circuit, faults, fault, pattern, goods[row])).length;
      });
      const capped = (count) => Math.min(count, enough);
      expect(counts.map(capped)).toEqual(expected.map(capped));
    }),
    { numRuns: 20 },
  );
});

test('reach counts the patterns in which a node shows a fault', () => {
  let sightings = 0;
  fc.assert(
    fc.property(cases, ({ seed, gates }) => {
      const circuit = randomCircuit(seed, { inputs: 5, gates });
      // Effects are not followed past an observed gate, and a buffer counts as part of a neighbour.
      const isPast = circuit.gate.map((gate) => Number(gate === Gate.Output));
      for (let node = circuit.size - 1; node >= 0; node--) {
        if (isPast[node] && faninsOf(circuit, node).length === 1) isPast[faninsOf(circuit, node)[0]] = 1;
      }
      for (let node = 0; node < circuit.size; node++)
        isPast[node] |= faninsOf(circuit, node).some((driver) => isPast[driver]);
      const probes = isPast.map((past, node) => Number(!past && faninsOf(circuit, node).length !== 1));
      const builder = new FaultSetBuilder();
      for (let line = 0; line < lineCount(circuit); line++) {
        if (faninsOf(circuit, nodeOfLine(circuit, line)).length !== 1) builder.add(line, (seed >> (line % 16)) & 1);
      }
      const faults = builder.build();
      const goods = PATTERNS.map((pattern) => plainValues(circuit, pattern));
      const expected = new Map();
      faults.line.forEach((line, fault) => {
        const bads = PATTERNS.map((pattern) => plainValues(circuit, pattern, line, faults.stuck[fault]));
        probes.forEach((isProbe, node) => {
          const count = isProbe && bads.filter((bad, row) => bad[node] !== goods[row][node]).length;
          if (count > 0) expected.set(node, [...(expected.get(node) ?? []), fault, count]);
        });
      });
      const simulator = new Simulator(circuit);
      expect(simulator.reach(faults, listedPatterns(PATTERNS), probes, 1e9)).toEqual(expected);
      simulator.dispose();
      sightings += expected.size;
    }),
    { numRuns: 20 },
  );
  expect(sightings).toBeGreaterThan(50);
});

test('effects are followed across a large circuit', () => {
  const circuit = randomCircuit(3, { inputs: 5, gates: 12_000 });
  const faults = someFaults(circuit, new Random(3), 0.002);
  const goods = PATTERNS.map((pattern) => plainValues(circuit, pattern));
  const expected = faults.line.map((_, fault) =>
    PATTERNS.findIndex((pattern, row) => plainDetects(circuit, faults, fault, pattern, goods[row])),
  );
  expect(new Set(expected).size).toBeGreaterThan(8);
  expect(new Simulator(circuit).grade(faults, listedPatterns(PATTERNS))).toEqual(expected);
});

test('random patterns are the same inside and outside the kernel', () => {
  const circuit = randomCircuit(4, { inputs: 200, gates: 400 });
  const { faults } = collapseStuckAt(circuit);
  const source = randomPatterns(200, 2048, 7);
  const copied = (block, planes) => {
    const outside = new Int32Array(planes.length);
    source.fill(block, outside);
    planes.set(outside);
  };
  const simulator = new Simulator(circuit);
  expect(simulator.grade(faults, source)).toEqual(simulator.grade(faults, { ...source, fill: copied }));
});

test.each([Gate.And, Gate.Nor, Gate.Xnor])('a gate of kind %i with too many pins to sort is graded', (kind) => {
  const builder = new CircuitBuilder();
  const inputs = Array.from({ length: 5 }, () => builder.add(Gate.Input));
  const pins = Array.from({ length: 20 }, (_, pin) => (pin < 4 ? inputs[pin] : inputs[3 + (pin % 2)]));
  builder.add(Gate.Output, [builder.add(kind, pins)]);
  const circuit = builder.build();
  const faults = someFaults(circuit, new Random(1));
  expect(new Simulator(circuit).grade(faults, listedPatterns(PATTERNS))).toEqual(
    faults.line.map((_, fault) => PATTERNS.findIndex((pattern) => plainDetects(circuit, faults, fault, pattern))),
  );
});

test('a chain of 100,000 gates is graded', () => {
  const builder = new CircuitBuilder();
  const side = builder.add(Gate.Input);
  let last = builder.add(Gate.Input);
  for (let index = 0; index < 100_000; index++) last = builder.add(Gate.Nand, [last, side]);
  builder.add(Gate.Output, [last]);
  const circuit = builder.build();
  const builderOfFaults = new FaultSetBuilder();
  for (let node = 1; node <= last; node++) builderOfFaults.add(node, 0);
  const source = listedPatterns([Uint8Array.of(1, 0), Uint8Array.of(1, 1)]);
  const first = new Simulator(circuit).grade(builderOfFaults.build(), source);
  expect(first.every((pattern, fault) => pattern === 1 - (fault % 2))).toBe(true);
});

test('threads do not change the result', () => {
  const circuit = randomCircuit(5, { inputs: 300, gates: 25_000 });
  const { faults } = collapseStuckAt(circuit);
  const source = randomPatterns(300, 40_000, 1);
  const alone = new Simulator(circuit).grade(faults, source);
  expect(alone.some((pattern) => pattern > 20_000)).toBe(true);
  const early = new Simulator(circuit, { threads: 2 });
  for (const threads of [2, 3]) {
    expect(new Simulator(circuit, { threads }).grade(faults, source).join()).toBe(alone.join());
  }
  const failing = { count: 40_000, fill: (block, planes) => (block < 9 ? source.fill(block, planes) : JSON.parse('')) };
  expect(() => early.grade(faults, failing)).toThrow(SyntaxError);
  // The workers now hold another circuit.
  new Simulator(randomCircuit(6, { inputs: 300, gates: 12_000 }), { threads: 2 }).dispose();
  expect(early.grade(faults, source).join()).toBe(alone.join());
});

test('progress ends at the total', () => {
  const circuit = randomCircuit(1);
  const calls = [];
  const simulator = new Simulator(circuit, { threads: 1, progress: (_, done, total) => calls.push([done, total]) });
  simulator.grade(collapseStuckAt(circuit).faults, randomPatterns(6, 2500, 1));
  expect([calls[0], calls.at(-1)]).toEqual([
    [0, 2500],
    [2500, 2500],
  ]);
});

test('use before loading or after disposal is refused', () => {
  const simulator = new Simulator(randomCircuit(1));
  expect(() => simulator.values(0)).toThrow('no block');
  simulator.dispose();
  expect(() => simulator.load(new Int32Array(6 * BLOCK_WORDS))).toThrow('disposed');
});

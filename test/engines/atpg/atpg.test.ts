import fc from 'fast-check';
import { expect, test } from 'vitest';
import { allSites, collapseStuckAt } from '../../../src/design/faults/collapse.js';
import { conditionsOf, FaultSetBuilder, stuckAtFaults } from '../../../src/design/faults/fault-set.js';
import { Verdict } from '../../../src/design/faults/verdict.js';
import { Gate, lineCount } from '../../../src/design/netlist/circuit.js';
import { CircuitBuilder } from '../../../src/design/netlist/circuit-builder.js';
import { classifyFaults } from '../../../src/engines/atpg/classify.js';
import { compactTests } from '../../../src/engines/atpg/compact-tests.js';
import { FaultDecider } from '../../../src/engines/atpg/fault-decider.js';
import { SatSolver } from '../../../src/engines/atpg/sat-solver.js';
import { tableNetwork } from '../../../src/engines/atpg/table-network.js';
import { TestGenerator } from '../../../src/engines/atpg/test-generator.js';
import { listedPatterns } from '../../../src/engines/engine/pattern-source.js';
import { Simulator } from '../../../src/engines/engine/simulator.js';
import { Random } from '../../../src/support/random.js';
import { SINGLE_THREAD } from '../../../src/support/run-context.js';
import { exhaustivePatterns, plainDetects, randomCircuit } from '../../support/plain-simulator.js';

const PATTERNS = exhaustivePatterns(5);
const small = (seed) => randomCircuit(seed, { inputs: 5, gates: 22 });
// The inputs of a random circuit are its first nodes.
const agrees = (pattern, cube) => cube.every((literal) => pattern[literal >> 1] === (literal & 1));

test.each([
  ['structural search', { backtracks: 1000, conflicts: 0 }],
  ['SAT', { backtracks: 0, conflicts: 1000 }],
])('%s agrees with exhaustive simulation, and its cubes detect under any fill', (_, effort) => {
  fc.assert(
    fc.property(fc.nat(), fc.subarray([0, 3, 9]), (seed, fixed) => {
      const circuit = small(seed);
      const random = new Random(seed);
      const builder = new FaultSetBuilder();
      for (const line of allSites(circuit)) {
        builder.add(line, random.below(2), random.below(3) ? [] : [random.below(2 * circuit.size)]);
      }
      const faults = builder.build();
      const generator = new TestGenerator(circuit, faults);
      generator.fix(fixed);
      const allowed = PATTERNS.filter((pattern) => agrees(pattern, fixed));
      for (let fault = 0; fault < faults.count; fault++) {
        const detects = (pattern) => plainDetects(circuit, faults, fault, pattern);
        const result = generator.search(fault, effort);
        expect(generator.searchLocally(fault, effort)).toEqual(result);
        if (allowed.some(detects)) {
          const fills = allowed.filter((pattern) => agrees(pattern, result));
          expect(fills.length > 0 && fills.every(detects)).toBe(true);
        } else expect(result).toBe('none');
      }
    }),
    { numRuns: 150 },
  );
});

test('the decider agrees with exhaustive simulation, and its tests detect under any fill', () => {
  const patterns = exhaustivePatterns(6);
  fc.assert(
    fc.property(fc.nat(), (seed) => {
      const circuit = randomCircuit(seed, { inputs: 6, gates: 30 });
      const random = new Random(seed);
      const builder = new FaultSetBuilder();
      for (let line = 0; line < lineCount(circuit); line++) {
        builder.add(line, random.below(2), random.below(3) ? [] : [random.below(2 * circuit.size)]);
      }
      const faults = builder.build();
      const decider = new FaultDecider(tableNetwork(circuit), 1);
      for (let fault = 0; fault < faults.count; fault++) {
        const detects = (pattern) => plainDetects(circuit, faults, fault, pattern);
        const answer = decider.decide(faults.line[fault], faults.stuck[fault], conditionsOf(faults, fault), 1e6, 1e9);
        expect(answer).toBe(patterns.some(detects) ? 'satisfiable' : 'unsatisfiable');
        if (answer !== 'satisfiable') continue;
        const cube = [];
        decider.test((input, value) => cube.push(2 * input + value));
        expect(patterns.filter((pattern) => agrees(pattern, cube)).every(detects)).toBe(true);
      }
    }),
    { numRuns: 20 },
  );
});

test('where proofs take many conflicts, the decider still agrees with simulating every pattern', () => {
  const patterns = listedPatterns(exhaustivePatterns(12));
  fc.assert(
    fc.property(fc.nat(), (seed) => {
      const circuit = randomCircuit(seed, { inputs: 12, gates: 400 });
      const { faults } = collapseStuckAt(circuit);
      const simulator = new Simulator(circuit);
      const first = simulator.grade(faults, patterns);
      simulator.dispose();
      const decider = new FaultDecider(tableNetwork(circuit), 0);
      const answers = Array.from(faults.line, (line, fault) => decider.decide(line, faults.stuck[fault], [], 1e6, 1e9));
      expect(answers).toEqual(Array.from(first, (pattern) => (pattern < 0 ? 'unsatisfiable' : 'satisfiable')));
    }),
    { numRuns: 3 },
  );
});

test('the work of a search is in proportion to the width of a gate', () => {
  const workAt = (width) => {
    const builder = new CircuitBuilder();
    const inputs = Array.from({ length: width }, () => builder.add(Gate.Input));
    builder.add(Gate.Output, [builder.add(Gate.Nand, inputs)]);
    const decider = new FaultDecider(tableNetwork(builder.build()), 0);
    expect(decider.decide(inputs[7], 1, [], 100, Infinity)).toBe('satisfiable');
    const test = [];
    decider.test((input, value) => (test[input] = value));
    expect(test).toEqual(inputs.map((input) => Number(input !== 7)));
    return decider.work;
  };
  expect(workAt(10_000)).toBeLessThan(11 * workAt(1000));
});

test('the structural search leaves a very wide gate to SAT', () => {
  const builder = new CircuitBuilder();
  const inputs = Array.from({ length: 1000 }, () => builder.add(Gate.Input));
  builder.add(Gate.Output, [builder.add(Gate.And, inputs)]);
  const generator = new TestGenerator(builder.build(), stuckAtFaults([2 * inputs[0]]));
  expect(generator.search(0, { backtracks: 9, conflicts: 0 })).toBe('limit');
  expect(new Set(generator.search(0, { backtracks: 9, conflicts: 9 }))).toEqual(
    new Set(inputs.map((node) => 2 * node + 1)),
  );
});

test('a compact set detects every fault that any pattern does', async () => {
  await fc.assert(
    fc.asyncProperty(fc.nat(), async (seed) => {
      const circuit = small(seed);
      const { faults } = collapseStuckAt(circuit);
      const classification = await classifyFaults(circuit, faults, SINGLE_THREAD);
      const tests = compactTests(circuit, faults, classification, SINGLE_THREAD);
      classification.verdicts.forEach((verdict, fault) => {
        const detects = (pattern) => plainDetects(circuit, faults, fault, pattern);
        expect(verdict).toBe(PATTERNS.some(detects) ? Verdict.Testable : Verdict.Redundant);
        expect(tests.some(detects)).toBe(verdict === Verdict.Testable);
      });
    }),
    { numRuns: 30 },
  );
});

/** Two parity trees over the same inputs in different orders, compared: the output is never 1, and proofs are long. */
function parityMiter(width) {
  const builder = new CircuitBuilder();
  const inputs = Array.from({ length: width }, () => builder.add(Gate.Input));
  const trees = [inputs, inputs.map((_, index) => inputs[(index * 7) % width])].map((o) => builder.add(Gate.Xor, o));
  const differ = builder.add(Gate.Xor, trees);
  builder.add(Gate.Output, [differ]);
  const faults = new FaultSetBuilder();
  faults.add(differ, 0);
  faults.add(inputs[0], 1, [2 * differ + 1]);
  return [builder.build(), faults.build()];
}

test('a search that hits its limit proves nothing; a longer one on threads does', async () => {
  const [circuit, faults] = parityMiter(20);
  expect((await classifyFaults(circuit, faults, SINGLE_THREAD, 100)).verdicts[0]).toBe(Verdict.Undecided);
  const { verdicts } = await classifyFaults(circuit, faults, { threads: 2 });
  expect([...verdicts]).toEqual([Verdict.Redundant, Verdict.Redundant]);
});

test('a limit on work leaves faults undecided, and the same ones on any number of threads', async () => {
  const builder = new CircuitBuilder();
  for (let block = 0; block < 500; block++) {
    const inputs = Array.from({ length: 20 }, () => builder.add(Gate.Input));
    const absorbed = builder.add(Gate.Or, [inputs[0], builder.add(Gate.And, inputs.slice(0, 2))]);
    builder.add(Gate.Output, [builder.add(Gate.And, [absorbed, ...inputs.slice(2)])]);
  }
  const circuit = builder.build();
  const { faults } = collapseStuckAt(circuit);
  const classify = async (threads, work) => (await classifyFaults(circuit, faults, { threads }, 1e6, work)).verdicts;
  const [whole, cut] = [await classify(2, Infinity), await classify(1, 100_000)];
  expect(whole).not.toContain(Verdict.Undecided);
  expect(new Set(cut)).toEqual(new Set([Verdict.Undecided, Verdict.Testable, Verdict.Redundant]));
  expect(cut.every((verdict, fault) => verdict === Verdict.Undecided || verdict === whole[fault])).toBe(true);
  expect(await classify(3, 100_000)).toEqual(cut);
});

test('the solver keeps planted solutions within reach while it learns and forgets', () => {
  const solver = new SatSolver();
  for (let seed = 0; seed < 12; seed++) {
    const random = new Random(seed);
    solver.reset(260);
    const planted = Array.from({ length: 260 }, () => solver.newLiteral() ^ random.below(2));
    const clauses = Array.from({ length: 1150 }, () => {
      // Neither all true nor all false under the planted solution, which hides it well.
      const flips = 1 + random.below(6);
      return [0, 1, 2].map((position) => planted[random.below(260)] ^ ((flips >> position) & 1));
    });
    for (const clause of clauses) solver.addClause(clause);
    expect(solver.solve(1e6)).toBe('satisfiable');
    expect(clauses.every((clause) => clause.some((literal) => solver.isTrue(literal)))).toBe(true);
  }
});

test('gives different cubes for one fault', () => {
  const builder = new CircuitBuilder();
  const inputs = [0, 1, 2].map(() => builder.add(Gate.Input));
  const any = builder.add(Gate.Or, inputs);
  builder.add(Gate.Output, [any]);
  const faults = new FaultSetBuilder();
  faults.add(any, 0);
  const generator = new TestGenerator(builder.build(), faults.build());
  expect(generator.alternatives(0, 5, { backtracks: 9, conflicts: 0 }).sort()).toEqual([[1], [3], [5]]);
});

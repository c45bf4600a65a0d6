// Measures restructured logic from the emitted gates, without the method's own figures.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { collapseStuckAt } from '../../dist/design/faults/collapse.js';
import { selectFaults } from '../../dist/design/faults/fault-set.js';
import { Verdict } from '../../dist/design/faults/verdict.js';
import { faninsOf, Gate } from '../../dist/design/netlist/circuit.js';
import { CONFLICT_LIMIT, classifyQuickly } from '../../dist/engines/atpg/classify.js';
import { BLOCK_PATTERNS, BLOCK_WORDS } from '../../dist/engines/engine/pattern-source.js';
import { randomPatterns } from '../../dist/engines/engine/random-patterns.js';
import { Simulator } from '../../dist/engines/engine/simulator.js';
import { loadView } from '../../dist/formats/load.js';
import { isPrimitivePolynomial, sumOfUnits } from '../../dist/methods/generators/sources/polynomial.js';
import { Diagnostics } from '../../dist/support/diagnostics.js';
import { Random } from '../../dist/support/random.js';

const COUNTED_BITS = 24;
const LONGEST = 2 ** 22;

function everyPattern(inputs) {
  const low = [0xaaaaaaaa, 0xcccccccc, 0xf0f0f0f0, 0xff00ff00, 0xffff0000];
  const fill = (block, planes) => {
    for (let at = 0; at < inputs * BLOCK_WORDS; at++) {
      const input = Math.floor(at / BLOCK_WORDS);
      planes[at] = low[input] ?? -(((block * BLOCK_WORDS + (at % BLOCK_WORDS)) >> (input - 5)) & 1);
    }
  };
  return { count: 2 ** inputs, fill };
}

/** A shift register with one stage for each input, as in the paper. */
function lfsrPatterns(inputs, taps, random) {
  const bits = Uint8Array.from(
    { length: inputs + BLOCK_PATTERNS },
    (_, at) => Number(at === BLOCK_PATTERNS) | (random.word() & 1),
  );
  const fill = (_, planes) => {
    bits.copyWithin(0, BLOCK_PATTERNS);
    for (let at = inputs; at < bits.length; at++)
      bits[at] = taps.reduce((sum, tap) => sum ^ bits[at - inputs + tap], 0);
    planes.fill(0);
    for (let input = 0; input < inputs; input++)
      for (let lane = 0; lane < BLOCK_PATTERNS; lane++)
        planes[input * BLOCK_WORDS + (lane >> 5)] |= bits[lane + input] << lane;
  };
  return { count: LONGEST, fill };
}

function primitiveTaps(width, random) {
  for (;;) {
    const taps = [...new Set([0, ...Array.from({ length: 7 }, () => random.below(width))])];
    if (isPrimitivePolynomial(sumOfUnits([width, ...taps]))) return taps;
  }
}

/** In factored form, from the emitted gates: a gate with one reader is a bracket in it, and each XOR takes four. */
function countLiterals(circuit) {
  const { gate } = circuit;
  const isWire = (node) => faninsOf(circuit, node).length === 1;
  const origin = (node) => (isWire(node) ? origin(faninsOf(circuit, node)[0]) : node);
  const gates = [...gate.keys()].filter((node) => faninsOf(circuit, node).length > 1);
  // A constant output has no literal.
  const ends = [...circuit.outputs].map(origin).filter((node) => gate[node] !== Gate.Zero && gate[node] !== Gate.One);
  const reads = [...gates.flatMap((node) => [...faninsOf(circuit, node)].map(origin)), ...ends];
  const isLiteral = (node) => gate[node] === Gate.Input || reads.indexOf(node) !== reads.lastIndexOf(node);
  const own = (node) =>
    gate[node] === Gate.Xor
      ? 4 * faninsOf(circuit, node).length - 4
      : [...faninsOf(circuit, node)].map(origin).filter(isLiteral).length;
  return gates.reduce(
    (sum, node) => sum + own(node),
    ends.length - new Set(ends.filter((node) => gates.includes(node))).size,
  );
}

/** Reads the emitted logic back, counts its least detection probability by simulation, and runs 50 LFSRs on it. */
export function countAgain(folder, { name, synthesis }) {
  const netlist = readdirSync(join(folder, 'rtl'))
    .filter((file) => !/_(bist|scan)/.test(file))
    .map((file) => join(folder, 'rtl', file));
  const { circuit, sites } = loadView({ netlist, liberty: [], top: name }, new Diagnostics());
  const inputs = circuit.inputs.length;
  const { faults } = collapseStuckAt(circuit, sites);
  const simulator = new Simulator(circuit);
  const patterns = inputs <= COUNTED_BITS ? everyPattern(inputs) : randomPatterns(inputs, 2 ** COUNTED_BITS, 7);
  const hits = simulator.count(faults, patterns, 4 * patterns.count * 2 ** synthesis.minDetectionLog2);
  const { verdicts } = classifyQuickly(circuit, faults, { threads: 1 }, CONFLICT_LIMIT);
  // A fault that no pattern hits stays in the floor and the length, unless SAT proves it redundant.
  const counted = [...hits.keys()].filter((fault) => verdicts[fault] !== Verdict.Redundant);
  const testable = selectFaults(faults, counted);
  const random = new Random(1);
  const lengths = Array.from({ length: 5 }, () => primitiveTaps(inputs, random)).flatMap((taps) =>
    Array.from({ length: 10 }, () =>
      Math.max(
        ...simulator
          .grade(testable, lfsrPatterns(inputs, taps, random))
          .map((first) => (first < 0 ? LONGEST : first + 1)),
      ),
    ),
  );
  simulator.dispose();
  return {
    isExhaustive: inputs <= COUNTED_BITS,
    counted: Number(
      Math.log2(Math.max(0.5, Math.min(...counted.map((fault) => hits[fault]))) / patterns.count).toFixed(2),
    ),
    literals: countLiterals(circuit),
    redundant: faults.count - testable.count,
    meanLength: Math.round(lengths.reduce((sum, length) => sum + length) / lengths.length),
  };
}

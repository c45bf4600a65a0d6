import { readdirSync, readFileSync } from 'node:fs';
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
const TARGETS = [60, 65, 88, 99];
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
  const ends = [...circuit.outputs].map(origin);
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
function countAgain(folder, { name, synthesis }) {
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
    counted: `${inputs <= COUNTED_BITS ? 'exhaustive' : 'sampled'} ${Math.log2(Math.min(...counted.map((fault) => hits[fault])) / patterns.count).toFixed(2)}`,
    literals: countLiterals(circuit),
    redundant: faults.count - testable.count,
    meanLength: Math.round(lengths.reduce((sum, length) => sum + length) / lengths.length),
  };
}

const count = (amount) => amount.toLocaleString('en-US');
const plain = { testPoints: { method: 'none' } };

const covers = [
  ['chkn', -15, 467, 0, 120_000],
  ['duke2', -11, 431, 1, 3000],
  ['exep', -11, 663, 2, 16_000],
  ['gary', -9, 605, 1, 1800],
  ['in2', -11, 492, 0, 3000],
  ['in7', -10, 167, 1, 8000],
  ['misg', -8, 122, 0, 600],
  ['vg2', -11, 121, 1, 6000],
  ['x1dn', -11, 149, 2, 2300],
  ['x2dn', -8, 234, 2, 1600],
  ['x6dn', -11, 423, 0, 4300],
].map(([circuit, minDetectionLog2, literals, testInputs, meanLength]) => ({
  method: 'rp-syn',
  source: 'Touba 1999, Table I',
  circuit,
  paper: `${minDetectionLog2} / ${literals} / ${testInputs} / 1, length ${count(meanLength)}`,
  runs: {
    bistgen: {
      ...plain,
      synthesis: {
        method: 'rp-syn',
        minDetectionLog2,
        testInputs,
        meanLength,
      },
    },
  },
}));

const netlists = ['c2670', 'sky130hd_ibex'].map((circuit) => ({
  method: 'rp-syn',
  source: 'netlist',
  circuit,
  paper: 'none',
  runs: { bistgen: { ...plain, synthesis: { method: 'rp-syn' } }, 'as it was': plain },
}));

/** The first pattern of the self-test by which this efficiency is reached. */
function patternsFor(folder, { faults }, target) {
  const firsts = readFileSync(join(folder, 'faults.csv'), 'utf8').matchAll(/,detected,(\d+)\r?$/gm);
  return [...firsts].map(([, pattern]) => Number(pattern)).sort((a, b) => a - b)[
    Math.ceil((faults.total * target) / 100) - faults.redundant - 1
  ];
}

export default {
  title: 'Restructured logic',
  columns: ['bistgen', 'as it was'],
  rows: [...covers, ...netlists],
  inspect: (folder, report) =>
    report.synthesis?.exact && report.scan.scanned === 0
      ? countAgain(folder, report)
      : { lengths: TARGETS.map((target) => patternsFor(folder, report, target)) },
  figure({ report: { synthesis, area, faults }, counted, literals, redundant, meanLength, lengths }) {
    if (lengths) {
      const reached = TARGETS.flatMap((target, index) =>
        lengths[index] ? `${target}% at ${count(lengths[index])}` : [],
      );
      return `${[...reached, `${faults.efficiency}% at 32,000`].join(', ')}; area ${count(area.before)}`;
    }
    const { minDetectionLog2, testInputs, testOutputs } = synthesis;
    return `${minDetectionLog2} / ${literals} / ${testInputs} / ${testOutputs}, length ${count(meanLength)}; ${counted}${redundant ? `, ${redundant} faults proven redundant` : ''}`;
  },
};

import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { collapseStuckAt } from '../../../src/design/faults/collapse.js';
import { BLOCK_WORDS, planeBit } from '../../../src/engines/engine/pattern-source.js';
import { planeOf } from '../../../src/engines/engine/planes.js';
import { verify } from '../../../src/index.js';
import { outputFor } from '../../../src/methods/generators/interconnect/network.js';
import { fittedChances } from '../../../src/methods/generators/markov/paper.js';
import { stationary } from '../../../src/methods/generators/markov/source.js';
import { GENERATOR_METHODS } from '../../../src/methods/generators/methods.js';
import { Connections } from '../../../src/methods/generators/search/connections.js';
import { Workbench } from '../../../src/methods/generators/search/workbench.js';
import { ListGrader } from '../../../src/methods/generators/stored-permutations/grader.js';
import { fewSubsets } from '../../../src/methods/generators/stored-permutations/lists.js';
import {
  storedBits as permutationBits,
  storeLoader,
} from '../../../src/methods/generators/stored-permutations/store.js';
import { storedBits as vectorBits } from '../../../src/methods/generators/stored-vectors/vectors.js';
import { Togglers } from '../../../src/methods/generators/transition-probability/toggles.js';
import { restitch } from '../../../src/methods/scan/chains.js';
import { missing } from '../../support/environment.js';
import { readIn } from '../../support/evidence-tools.js';
import { project } from '../../support/project.js';
import { resistantBench } from '../../support/resistant-bench.js';
import { circuitOf } from '../test-points/problems.js';

const range = (count) => Array.from({ length: count }, (_, index) => index);

describe('Li and Chakrabarty', () => {
  // By tap, p1 first; within a pattern as the paper writes it.
  const streams = ['0001 1001 0101 1111', '1000 1100 1010 0111', '0100 0110 1101 0011', '0010 1011 1110 0001'];
  const cubeOf = (text) =>
    [...text.replaceAll(' ', '')].flatMap((bit, input) => (bit === 'x' ? [] : 2 * input + Number(bit)));

  test('Fig. 4: three cubes fit p1, p2 and p4 under the taps 4, 2, 2, 1', () => {
    const planeFor = (tap, input) => planeOf(4, (pattern) => streams[tap].split(' ')[pattern][input % 4] === '1');
    const open = planeOf(4, () => true);
    const connections = new Connections(
      4,
      4,
      open,
      range(16).map((input) => input >> 2),
      planeFor,
    );
    for (const [text, pattern] of [
      ['00xx 1xx0 10xx x0xx', 0],
      ['xx11 x10x x1x0 10xx', 1],
      ['0xxx xx1x 01xx 11xx', 3],
    ]) {
      open[0] = 1 << pattern;

      expect(connections.embed([cubeOf(text)])).toBe(pattern);
    }
    expect(connections.allowed).toEqual([[3], [1], [1], [0]]);
    open[0] = 0b1111;
    expect(connections.embed([cubeOf('xx11 1xxx 01xx x001')])).toBe(-1);
  });

  test('nine configurations of 32 chains take 184.5 gate equivalents', () => {
    const configurations = range(9).map((number) => ({ shifts: 7 * (number + 1), taps: range(32) }));
    const generator = { source: { taps: range(32) }, data: { interleaved: false, configurations } };
    expect(GENERATOR_METHODS.interconnect.cost(generator, 7).gateEquivalents).toBe(184.5);
  });

  test('restitching and the interleaver both spread one chain over all outputs', () => {
    const chains = range(4).map((chain) => range(4).map((depth) => ({ chain, depth })));
    for (const cells of restitch(chains)) expect(new Set(cells.map(({ chain }) => chain)).size).toBe(4);
    expect(new Set(chains[1].map((cell) => outputFor(cell, 4, 4, true))).size).toBe(4);
  });
});

test('Basturkmen: the four-state source of 1/4, 1/2, 3/4, 7/8 gives 1 seven times in ten', () => {
  expect(stationary([0.25, 0.5, 0.75, 0.875])).toEqual([0.2, 0.1, 0.1, 0.6].map((share) => expect.closeTo(share)));
});

test('Basturkmen: the weights 1, 1, 3/4, 1/4, 0 fit p01 = 85/128 and p10 = 5/192', () => {
  // The paper numbers the cells from the last bit that is shifted in.
  const [p01, , p11] = fittedChances([0, 0.25, 0.75, 1, 1], 1);
  expect([p01, 1 - p11]).toEqual([85 / 128, 5 / 192].map((chance) => expect.closeTo(chance, 9)));
  expect(fittedChances([undefined, undefined, undefined], 2)).toEqual([0.5, 0.5, 0.5, 0.5]);
});

test('Pomeranz 2004: exactly 5 of the 32 values of the random bits toggle at 5/32', () => {
  const togglers = new Togglers(
    { kind: 'lfsr', width: 32, polynomial: [32, 22, 2, 1, 0], seed: '1', taps: [[0]] },
    5,
    1,
  );
  const toggles = range(32).filter((value) => {
    const random = Int32Array.from(
      { length: 5 * BLOCK_WORDS },
      (_, at) => -((value >> Math.floor(at / BLOCK_WORDS)) & 1),
    );
    const levels = [0];
    togglers.run(random, 5, levels, 0, 1);
    return levels[0];
  });
  expect(toggles).toEqual([0, 1, 2, 3, 4]);
});

test('Gopalsamy and Pomeranz: two subsets and five lists give the ten tests of the example in 54 bits', () => {
  const data = {
    length: 4,
    subsets: ['010011010010', '101100000110'],
    lists: ['012', '201', '120', '102', '021'].map((list) => [...list].map(Number)),
  };
  const cells = range(12).map((cell) => ({ chain: cell >> 2, depth: cell & 3 }));
  const planes = new Int32Array(12 * BLOCK_WORDS);
  storeLoader({ data }, 4, cells)(0, planes);
  expect(range(10).map((lane) => cells.map((_, cell) => planeBit(planes, cell, lane)).join(''))).toEqual(
    `010011010010 001001001101 110100100100 110101000010 010000101101
     101100000110 011010110000 000001101011 000010110110 101101100000`.split(/\s+/),
  );
  expect(permutationBits(data)).toBe(54);
});

test('Pomeranz 2021: the example stores 36 bits, and b04 315', () => {
  const bits = (vectors, length, tests) =>
    vectorBits({ vectors: range(vectors).map(() => '0'.repeat(length)), tests: range(tests).map(() => range(length)) });
  expect([bits(6, 3, 2), bits(30, 9, 1)]).toEqual([36, 315]);
});

const BENCH = resistantBench({ width: 12 });
const made = (generator, chains, test = 'patterns: 600') =>
  project(
    BENCH,
    `test: { ${test} }\nscan: { chains: ${chains} }\ntestPoints: { method: none }\ngenerator: { method: ${generator} }`,
    'design.bench',
  );

test.skipIf(missing('iverilog')).each([
  ['interconnect', 4],
  ['interconnect, schedule: fixed, patternsEach: 20, decluster: restitch', 4],
  ['interconnect, schedule: shifts, decluster: none, randomPatterns: 0', 2],
  ['markov, effort: 0.05, virtualChain: 4', 1],
  ['markov, effort: 0.05, states: 2, phases: 4, virtualChain: 4', 3],
  ['transition-probability, effort: 0.05, steps: 32', 1],
  ['transition-probability, search: paper, steps: 32, testsEach: 60', 1],
  ['transition-probability, effort: 0.2, steps: 32', 2],
  ['stored-permutations, effort: 0.02', 4],
  ['stored-permutations, improve: false, storage: rom', 3],
  ['stored-permutations, search: paper, effort: 0.1', 4],
  ['stored-vectors, effort: 0.05', 4],
  ['stored-vectors, effort: 0.05, storage: rom, restitch: true', 2],
  ['stored-vectors, search: paper', 4],
])('%s on %i chains beats plain patterns, runs in Icarus, and follows a changed netlist', async (generator, chains) => {
  const { run, out, folder } = made(generator, chains);
  const { report } = await run();
  const plain = (await made('random', chains).run()).report;
  expect(report.faults.detected).toBeGreaterThan(plain.faults.detected);
  if (!generator.startsWith('transition')) expect(report.faults.efficiency).toBe(100);
  expect(report.patterns).toBeLessThanOrEqual(600);
  expect(readdirSync(out).includes('rom')).toBe(generator.includes('rom'));
  expect(await verify(out, { simulator: 'icarus' })).toMatchObject({ passed: true });

  const generatorIn = () => JSON.parse(readIn(out, 'bist.lock.json')).generator;
  const before = generatorIn();
  writeFileSync(join(folder, 'design.bench'), BENCH.replace('both = AND', 'both = NAND'));
  await run();
  expect(generatorIn()).toEqual(before);
  writeFileSync(join(folder, 'design.bench'), BENCH.replace('n4 = NOT', 'n4 = BUFF'));
  expect((await run()).report.faults.efficiency).toBeGreaterThan(
    report.faults.efficiency === 100 ? 99.9 : plain.faults.efficiency,
  );
  expect(await verify(out, { simulator: 'icarus' })).toMatchObject({ passed: true });
});

test('Markov sources that are fitted to weights beat plain patterns, with inversions only past the threshold', async () => {
  const at = (keys) => made(`markov, search: paper, virtualChain: 4, ${keys}`, 1).run();
  const runs = [await at(''), await at('inversionThreshold: 1')];
  const plain = (await made('random', 1).run()).report;
  expect(runs[0].report.faults.detected).toBeGreaterThan(plain.faults.detected);
  const inverts = ({ folder }) => JSON.parse(readIn(folder, 'bist.lock.json')).generator.data.terms.length > 0;
  expect(runs.map(inverts)).toEqual([true, false]);
});

test('climbing and thinning leave few lists for one subset, and lose no fault', () => {
  const inputs = range(32).map((n) => `x${n}`);
  const gates = Object.fromEntries(range(16).map((n) => [`y${n}`, `Nand x${n} x${n + 16}`]));
  const { circuit } = circuitOf(inputs.join(' '), gates, Object.keys(gates).join(' '));
  const cells = range(32).map((input) => ({ chain: input >> 1, depth: input & 1 }));
  const problem = { circuit, faults: collapseStuckAt(circuit).faults, cells, patterns: 8, allowedMisses: 0, seed: 1 };
  Workbench.use(problem, 1, { threads: 1 }, (bench) => {
    const { subsets, lists } = fewSubsets(bench, 16, 2);
    // A NAND of two inputs needs three tests.
    expect([subsets.length, lists.length]).toEqual([1, 3]);
    expect(new ListGrader(bench, subsets).missed(lists, bench.targets).faults).toEqual([]);
  });
});

test.each(['shaping', 'paper'])(
  '%s: stored vectors reach every gate-exhaustive fault, and report efficiency against bits',
  async (search) => {
    const { faults, generator } = (
      await made(`stored-vectors, effort: 0.05, search: ${search}`, 4, 'patterns: 2000, faults: gate-exhaustive').run()
    ).report;
    expect(faults.efficiency).toBe(100);
    expect(generator.curve.at(-1)).toEqual({ bits: generator.storedBits, missed: 0, efficiency: 100 });
    expect(generator.curve.map(({ efficiency }) => efficiency)).toEqual(
      generator.curve.map(({ efficiency }) => efficiency).sort((a, b) => a - b),
    );
  },
);

test.each([
  'interconnect',
  'markov, effort: 0.05',
  'transition-probability, effort: 0.05',
  'stored-permutations, effort: 0.02',
  'stored-permutations, search: paper, effort: 0.1',
  'stored-vectors, effort: 0.05',
  'stored-vectors, search: paper',
])('%s writes its best result when the patterns are too few, and names a setting', async (generator) => {
  const { report, targetMet, shortfall } = await made(generator, 3, 'patterns: 8, efficiency: 100').run();
  expect([targetMet, report.patterns <= 8]).toEqual([false, true]);
  expect(shortfall).toContain('Raise test.patterns');
});

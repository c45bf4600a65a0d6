import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { edgeLine, lineCount } from '../../../src/design/netlist/circuit.js';
import { firstDifference } from '../../../src/engines/atpg/equivalence.js';
import { verify } from '../../../src/index.js';
import { fragmentsOf, packFragments } from '../../../src/methods/scan/through-logic/fragments.js';
import { LinkSearch } from '../../../src/methods/scan/through-logic/least-area.js';
import { LinkState } from '../../../src/methods/scan/through-logic/link-state.js';
import { cheapestRoute } from '../../../src/methods/scan/through-logic/no-delay.js';
import { proveLinks } from '../../../src/methods/scan/through-logic/proof.js';
import { Random } from '../../../src/support/random.js';
import { missing } from '../../support/environment.js';
import { project } from '../../support/project.js';
import { circuitOf } from '../test-points/problems.js';

const range = (count) => Array.from({ length: count }, (_, index) => index);
const made = (bench, scan, rest = 'testPoints: { method: none }', test = '') =>
  project(bench, `test: { patterns: 24, ${test} }\nscan: { style: through-logic, ${scan} }\n${rest}`, 'design.bench');

/** A shift register behind multiplexers with one select, whose stages invert, or add an input. */
const LOADABLE = `INPUT(load)\nINPUT(flip)\nINPUT(q0)\nOUTPUT(q8)\nkeep = NOT(load)\n${range(8)
  .map(
    (n) =>
      `INPUT(a${n})\nu${n} = NAND(load, a${n})\nv${n} = NAND(keep, q${n})\nw${n} = ${n % 3 ? 'AND' : 'NAND'}(u${n}, v${n})\nd${n} = XOR(w${n}, flip)\nq${n + 1} = DFF(d${n})`,
  )
  .join('\n')}\n`;

test('two constants link a whole loadable register, and the saving follows the formula', async () => {
  const { scan } = (await made(LOADABLE, 'chains: 1').run()).report;
  expect(scan).toMatchObject({ scanned: 8, logicLinks: 7, throughLogic: { constants: 2, onPorts: 2, saving: 87.5 } });
});

test('the links stay through an edit, but for the one that it breaks', async () => {
  const { run, folder } = made(LOADABLE, 'chains: 1');
  await run();
  writeFileSync(join(folder, 'design.bench'), LOADABLE.replace('d4 = XOR(w4, flip)', 'd4 = XOR(w4, a0)'));
  const { report, changes } = await run();
  expect([report.scan.logicLinks, changes.flipFlops.moved]).toEqual([6, []]);
});

test('a ring is cut, a source serves one follower, and the chains come out even', () => {
  expect(fragmentsOf(range(5), [2, 0, 1, 4, 4]).flat().sort()).toEqual(range(5));
  expect(fragmentsOf(range(4), [-1, 0, 0, 2])).toEqual([[0, 2, 3], [1]]);
  expect(fragmentsOf(range(3), [1, 0, 0])).toEqual([[1, 0, 2]]);
  expect(packFragments([range(7), [7, 8], [9]], 3).map((runs) => runs.flat().length)).toEqual([4, 3, 3]);
});

test('no constant is spent on a link that would close a ring', () => {
  const { circuit, p, q } = circuitOf('side p q', { toP: 'And q side', toQ: 'Not p' }, 'toP toQ');
  const problem = {
    circuit,
    inputs: Int32Array.of(p, q),
    outputs: circuit.outputs,
    domains: [0, 0],
    savings: [2, 2],
    canForce: new Uint8Array(lineCount(circuit)).fill(1, 0, circuit.size),
    cheap: new Set(),
  };
  expect(new LinkSearch(problem, new Random(1)).search()).toEqual([]);
});

test('TPTIME puts the multiplexer and a constant where the slack is, or finds no way', () => {
  const { circuit, c, d } = circuitOf('p b k', { c: 'And b k', d: 'Or p c' }, 'd');
  const [p, b] = [d, c].map((node) => edgeLine(circuit, node, 0));
  const route = (lines) =>
    cheapestRoute(new LinkState(circuit, []).start(), circuit.outputs[0], (edge) =>
      lines.includes(circuit.size + edge),
    );
  expect(route([p, b])).toEqual({ cost: 3, entry: p, forces: [{ line: b, level: 0 }] });
  expect(route([p]).cost).toBe(Infinity);
});

test('the proof refuses a link with the wrong constant or polarity', () => {
  const { circuit, q, side } = circuitOf('q side', { d: 'Nand q side' }, 'd');
  const prove = (level, inverted) => () =>
    proveLinks(circuit, [{ line: side, level }], [{ output: circuit.outputs[0], from: { node: q }, inverted }]);
  expect(prove(1, true)).not.toThrow();
  expect(prove(0, true)).toThrow('not proven');
  expect(prove(1, false)).toThrow('not proven');
});

test('equivalence needs no equal structure, and names the pair that differs', () => {
  const { circuit, x, y, z } = circuitOf(
    'a b c',
    { s: 'Or b c', x: 'And a s', p: 'Nand a b', q: 'Nand a c', y: 'Nand p q', z: 'Xor p q' },
    'x',
  );
  expect([
    firstDifference(circuit, [[x, y]]),
    firstDifference(circuit, [
      [x, y],
      [x, z],
    ]),
  ]).toEqual([-1, 1]);
});

function randomMachine(seed) {
  const random = new Random(seed);
  const nets = ['a', 'b', 'c', ...range(12).map((n) => `q${n}`)];
  const any = () => nets[random.below(nets.length)];
  const gates = range(40).map((n) => {
    const type = ['AND', 'NAND', 'OR', 'NOR', 'XOR', 'XNOR', 'NOT'][random.below(7)];
    const line = `n${n} = ${type}(${type === 'NOT' ? any() : [any(), any()]})`;
    nets.push(`n${n}`);
    return line;
  });
  const flipFlops = range(12).map((n) => `q${n} = DFF(n${random.below(40)})`);
  return `INPUT(a)\nINPUT(b)\nINPUT(c)\nOUTPUT(n39)\nOUTPUT(n38)\n${[...gates, ...flipFlops].join('\n')}\n`;
}

test.skipIf(missing('iverilog')).each([
  ['chains: 3', 'testPoints: { max: 3, search: paper }', ''],
  ['chains: 2', 'testPoints: { method: none }', 'faults: transition, launch: shift'],
  ['chains: 2', 'testPoints: { method: none }\ngenerator: { method: reseeding, effort: 0.01 }', 'faults: transition'],
  ['chains: 2, goal: delay', 'testPoints: { method: none }', ''],
])('random machines reach their signatures through their logic: %s, %s', async (scan, rest, test) => {
  let saved = 0;
  await fc.assert(
    fc.asyncProperty(fc.nat(), async (seed) => {
      const { run, out } = made(randomMachine(seed), scan, rest, test);
      const { report } = await run();
      saved += report.scan.logicLinks + report.scan.throughLogic.movedMultiplexers;
      expect(await verify(out, { simulator: 'icarus' })).toMatchObject({ passed: true });
      expect((await run({ check: true, frozen: true })).stale).toEqual([]);
    }),
    { numRuns: Number(process.env.BISTGEN_RUNS ?? 5), endOnFailure: true },
  );
  expect(saved).toBeGreaterThan(0);
});

test('a flip-flop at the end of the critical path is scanned with no added delay', async () => {
  const bench =
    'INPUT(a)\nINPUT(b)\nOUTPUT(q)\nq = DFF(d)\nu = NAND(q, a)\nv = NAND(u, a)\nw = NAND(v, b)\nd = NAND(w, b)\n';
  const { delay, scan } = (await made(bench, 'goal: delay').run()).report;
  expect([delay.before, delay.after, scan.throughLogic.movedMultiplexers]).toEqual([4, 4, 1]);
});

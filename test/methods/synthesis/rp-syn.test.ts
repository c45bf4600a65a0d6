import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { collapseStuckAt } from '../../../src/design/faults/collapse.js';
import { FaultSetBuilder } from '../../../src/design/faults/fault-set.js';
import { edgeLine } from '../../../src/design/netlist/circuit.js';
import { BLOCK_WORDS } from '../../../src/engines/engine/pattern-source.js';
import { Simulator } from '../../../src/engines/engine/simulator.js';
import { verify } from '../../../src/index.js';
import { Assessor } from '../../../src/methods/synthesis/assessor.js';
import { Cure } from '../../../src/methods/synthesis/cure.js';
import { detectionChances } from '../../../src/methods/synthesis/exact.js';
import { extractFactors } from '../../../src/methods/synthesis/extract.js';
import { withFactorPoints } from '../../../src/methods/synthesis/factor-points.js';
import { lower } from '../../../src/methods/synthesis/lowering.js';
import { Network } from '../../../src/methods/synthesis/network.js';
import { packageFile } from '../../../src/support/package-files.js';
import { Random } from '../../../src/support/random.js';
import { missing } from '../../support/environment.js';
import { readIn, yosys } from '../../support/evidence-tools.js';
import { randomCircuit } from '../../support/plain-simulator.js';
import { project } from '../../support/project.js';
import { circuitOf } from '../test-points/problems.js';

const range = (count) => Array.from({ length: count }, (_, index) => index);

function chanceOf(circuit, line, stuck) {
  const faults = new FaultSetBuilder();
  faults.add(line, stuck);
  return detectionChances(circuit, faults.build())[0];
}

describe('exact detection probabilities', () => {
  test("Case 1: losing both cubes of ab + bc is detected by 3 patterns in 8, not by the union's 2", () => {
    const { circuit, b } = circuitOf('a b c', { p: 'And a b', q: 'And b c', f: 'Or p q' }, 'f');
    expect(chanceOf(circuit, b, 0)).toBe(3 / 8);
  });

  test('a control point is observed behind its gate, not before it', () => {
    const gates = { y: 'And a b c d', w: 'Or y t', z: 'And w e f g h' };
    const least = (observed) => {
      const { circuit } = circuitOf('a b c d e f g h t', gates, `z ${observed}`);
      return Math.min(...detectionChances(circuit, collapseStuckAt(circuit).faults));
    };
    expect([least('w'), least('y')]).toEqual([15 / 512, 1 / 512]);
    const { circuit, w } = circuitOf('a b c d e f g h t', gates, 'z y');
    expect(chanceOf(circuit, edgeLine(circuit, w, 0), 0)).toBe(1 / 512);
  });

  test('equal the counts of exhaustive simulation', () => {
    fc.assert(
      fc.property(fc.nat(), (seed) => {
        const circuit = randomCircuit(seed);
        const inputs = circuit.inputs.length;
        fc.pre(inputs <= 10);
        const { faults } = collapseStuckAt(circuit);
        const fill = (_, planes) => {
          planes.fill(0);
          for (const lane of range(2 ** inputs))
            for (const input of range(inputs))
              planes[input * BLOCK_WORDS + (lane >> 5)] |= ((lane >> input) & 1) << lane;
        };
        const simulator = new Simulator(circuit);
        const hits = simulator.count(faults, { count: 2 ** inputs, fill }, 2 ** 20);
        simulator.dispose();
        expect(detectionChances(circuit, faults)).toEqual(hits.map((count) => count / 2 ** inputs));
      }),
      { numRuns: 40 },
    );
  });
});

test('kernels and common cubes take wy + wz + xy + xz and wxyz down to eight literals', () => {
  const network = new Network([], []);
  const [w, x, y, z] = range(4).map(() => network.add([], 'input'));
  const covers = [
    [
      [w, y],
      [w, z],
      [x, y],
      [x, z],
    ],
    [[w, x, y, z]],
  ];
  const roots = extractFactors(network, covers, 99, 0, new Random(1));
  network.outputs = roots.map((root) => 2 * (network.nodes.push({ kind: 'and', fanins: [root], editable: false }) - 1));
  expect(network.tidy().literals()).toBe(8);
});

test.each([0, 1])('an output that is always %i has only the fault that a pattern can reveal', (level) => {
  const network = new Network([], []);
  network.outputs = [network.add([network.add([]) ^ (1 - level)])];
  expect([...lower(network).faults.stuck]).toEqual([1 - level]);
});

const DECODER = readFileSync(packageFile('configs/opcode_decoder.pla'), 'utf8');
const made = (text, file, synthesis, patterns = 64) =>
  project(
    text,
    `test: { patterns: ${patterns} }\ntestPoints: { method: none }\nsynthesis: { method: rp-syn, effort: 0.1, ${synthesis} }`,
    file,
  );

test.skipIf(missing('iverilog', 'yosys'))(
  'a PLA meets its floor, passes its test, and keeps its gates through Yosys',
  async () => {
    const { run, out } = made(DECODER, 'design.pla', 'minDetectionLog2: -8', 3000);
    const { report, targetMet } = await run();
    expect(report.synthesis).toMatchObject({ exact: true, minDetectionLog2: expect.toSatisfy((log) => log >= -8) });
    expect([targetMet, report.faults.coverage]).toEqual([true, 100]);
    expect(readIn(out, 'rtl/design_bist.v').split(');')[0]).not.toContain('bist_test_');
    expect(await verify(out, { simulator: 'icarus', patterns: 100 })).toMatchObject({ passed: true });
    yosys(
      out,
      `read_verilog ${readIn(out, 'rtl.f').replaceAll('\n', ' ')}; synth -flatten -top design; write_verilog -noattr flat.v`,
    );
    const kept = (text) => text.match(/^ *design_cell_kept_/gm).length;
    expect(kept(readIn(out, 'flat.v'))).toBe(kept(readIn(out, 'rtl/design.v')));
  },
);

test("the paper's way meets the floor too, with test points on its factors", async () => {
  const { report, targetMet } = await made(DECODER, 'design.pla', 'minDetectionLog2: -8, search: paper', 3000).run();
  expect(report.synthesis).toMatchObject({ exact: true, minDetectionLog2: expect.toSatisfy((log) => log >= -8) });
  expect([targetMet, report.faults.redundant]).toEqual([true, 0]);
});

test('a wide product gets a factor with a control point and an observation point, which split it in two', () => {
  const network = new Network([], []);
  const inputs = range(8).map(() => network.add([], 'input'));
  const sum = network.add([]);
  const start = { network: new Network(network.nodes, [sum]), covers: new Map([[sum >> 1, [inputs]]]) };
  const assessor = new Assessor(2 ** -6, 1);
  const goal = { least: 2 ** -6, meanLength: Infinity, testInputs: 1, budget: Infinity };
  const draft = withFactorPoints(start, assessor, new Cure(assessor, goal, new Random(1), { threads: 1 }));
  const [[product], factor] = draft.covers.values();
  expect([product.length, ...factor.map(({ length }) => length)]).toEqual([5, 4, 1]);
  expect([draft.network.testInputs.length, draft.network.legs.length]).toEqual([1, 1]);
});

test('the rebuilt logic stays while the function does, and is made anew when that changes', async () => {
  const { run, out, folder } = made(DECODER, 'design.pla', 'minDetectionLog2: -8');
  await run();
  expect((await run({ check: true, frozen: true })).stale).toEqual([]);
  const lock = JSON.parse(readIn(out, 'bist.lock.json'));
  lock.synthesis.roots[0].literal ^= 1;
  writeFileSync(join(out, 'bist.lock.json'), JSON.stringify(lock));
  expect((await run()).changes.parts).toContain('restructured logic');
  writeFileSync(join(folder, 'design.pla'), DECODER.replace('1111000011110000', '1111000011110001'));
  await expect(run({ frozen: true })).rejects.toThrow('restructured logic');
});

test('a floor that a decoder cannot meet without test inputs is reported with its fault', async () => {
  const { targetMet, shortfall, report } = await made(
    `.i 12\n.o 1\n${'1'.repeat(12)} 1\n`,
    'design.pla',
    'minDetectionLog2: -6, testInputs: 0',
  ).run();
  expect([targetMet, report.synthesis.minDetectionLog2]).toEqual([false, -12]);
  expect(shortfall).toContain(`${report.synthesis.hardest} prevents it`);
});

test('random covers come out proven equivalent, with no redundant fault in their gates', async () => {
  await fc.assert(
    fc.asyncProperty(fc.nat(), async (seed) => {
      const random = new Random(seed);
      const row = (width, values) =>
        range(width)
          .map(() => values[random.below(values.length)])
          .join('');
      const { run, out } = made(
        `.i 9\n.o 4\n${range(1 + random.below(14))
          .map(() => `${row(9, '01-')} ${row(4, '01')}\n`)
          .join('')}`,
        'design.pla',
        'minDetectionLog2: -5',
      );
      await run();
      expect(readIn(out, 'faults.csv')).not.toMatch(/^bist_rp.*,redundant/m);
    }),
    { numRuns: Number(process.env.BISTGEN_RUNS ?? 5) },
  );
});

test.skipIf(missing('iverilog'))(
  'in a netlist, resistant cones are rebuilt across modules, and one too large is left with a note',
  async () => {
    const parity = range(12)
      .map((n) => `xor x${n}(p${n + 1}, p${n}, a[${n}]);`)
      .join('\n');
    const netlist = `module match(input [15:0] a, output y); AND2 g(.A(l), .B(h), .Y(y)); and u(l, ${range(8).map((n) => `a[${n}]`)}); nor v(h, ${range(8).map((n) => `a[${n + 8}]`)}); endmodule
    module top(input clk, input [15:0] a, input [15:0] b, input p0, output y, output z, output easy);
      match m0(a, d), m1(b, e); DFF f(.CK(clk), .D(d), .Q(q)); xor o(y, q, e); and simple(easy, a[0], b[0]);
      ${parity} and wide(z, p12, ${range(12).map((n) => `b[${n}]`)});
    endmodule`;
    const { run, out } = made(netlist, 'design.v', 'minDetectionLog2: -9', 4000);
    const { report, warnings } = await run();
    expect(warnings).toMatchObject([{ code: 'CONE_TOO_LARGE', message: expect.stringContaining('before z') }]);
    expect(report.synthesis.replacedCells).toBe(7);
    expect(readIn(out, 'rtl/top.v')).toContain('and simple (');
    expect(readIn(out, 'undetected.csv')).not.toMatch(/m[01]\.|bist_rp/);
    expect(await verify(out, { simulator: 'icarus', patterns: 50 })).toMatchObject({ passed: true });
  },
);

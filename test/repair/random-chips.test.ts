import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readLock } from '../../src/plan/lock-file.js';
import { Random } from '../../src/random.js';
import { bundled } from '../../src/verify/bundled.js';
import { verify } from '../../src/verify/verify.js';
import { missing } from '../support/environment.js';

import { project } from '../support/project.js';

/** Two levels in which any net, a clock too, may serve as a clock, a reset, an enable or data. */
function randomChip(seed) {
  const random = new Random(seed);
  const level = (name, child) => {
    const nets = ['clk', 'clk2', 'a[0]', 'a[1]', 'a[2]', 'a[3]'];
    const any = () => nets[random.below(nets.length)];
    const clocks = ['clk', 'clk', 'clk2'];
    const clock = () => (random.below(5) ? clocks[random.below(clocks.length)] : any());
    const lines = Array.from({ length: 16 }, (_, n) => {
      const out = `n${n}`;
      const madeClock = (line) => [line, clocks.push(out)][0];
      const choices = [
        () => `xor g${n}(${out}, ${any()}, ${any()});`,
        () => `nand g${n}(${out}, ${any()}, ${any()}, ${any()}, ${any()});`,
        () => `INV g${n}(.A(${any()}), .Y(${out}));`,
        () => madeClock(`INV g${n}(.A(${clock()}), .Y(${out}));`),
        () => madeClock(`AND2 g${n}(.A(${clock()}), .B(${any()}), .Y(${out}));`),
        () => madeClock(`ICG g${n}(.CK(${clock()}), .E(${any()}), .TE(1'b0), .GCK(${out}));`),
        () => `DFF g${n}(.CK(${clock()}), .D(${any()}), .QN(${out}));`,
        () => `DFFN g${n}(.CKN(${clock()}), .D(${any()}), .Q(${out}));`,
        () => `DFFR g${n}(.CK(${clock()}), .D(${any()}), .RN(${any()}), .Q(${out}));`,
        () => `SDFF g${n}(.CK(${clock()}), .D(${any()}), .TE(${any()}), .TI(${any()}), .Q(${out}));`,
        () => `LAT g${n}(.G(${clock()}), .D(${any()}), .Q(${out}));`,
        () => `or h${n}(d${n}, ${out}, ${any()}); LAT g${n}(.G(${any()}), .D(d${n}), .Q(${out}));`,
        () => `RAM g${n}(.K(${clock()}), .WE(${any()}), .D(${any()}), .Q(${out}));`,
        () => `TBUF g${n}(.A(${any()}), .ENB(${any()}), .Z(${out})); notif1 h${n}(${out}, ${any()}, ${any()});`,
      ];
      const line =
        child && n % 6 === 2
          ? `${child} g${n}(${clock()}, ${clock()}, {${any()}, ${any()}, ${any()}, ${any()}}, ${out});`
          : choices[random.below(choices.length)]();
      nets.push(out);
      return `wire ${out}; ${line}`;
    });
    return `module ${name}(input clk, input clk2, input [3:0] a, output y);\n${lines.join('\n')}\nxor last(y, ${nets.slice(14).join(', ')});\nendmodule\n`;
  };
  return level('block') + level('top', 'block');
}

const SETTINGS = [
  'test: { patterns: 24 }',
  'test: { patterns: 24, faults: transition }',
  'test: { patterns: 24, faults: transition, launch: shift }',
  '  exclude: [g2, g8.g1*]\ntest: { patterns: 24 }',
  'test: { patterns: 24 }\ntestPoints: { method: conflict, search: paper, drivers: functional }',
  'test: { patterns: 24, faults: transition, launch: shift }\ntestPoints: { method: scan-path, order: netlist }',
  'test: { patterns: 24 }\nscan: { chains: 3, style: through-logic }',
];

test.skipIf(missing('iverilog'))('random chips reach their predicted signatures', async () => {
  const codes = new Set();
  await fc.assert(
    fc.asyncProperty(fc.nat(), fc.constantFrom(...SETTINGS), async (seed, settings) => {
      const { run, out } = project(
        randomChip(seed),
        settings.includes('scan:') ? settings : `${settings}\nscan: { chains: 3 }`,
      );
      for (const { code } of (await run()).report.repairs) codes.add(code);
      expect(await verify(out, { simulator: 'icarus' })).toMatchObject({ passed: true });
    }),
    { numRuns: Number(process.env.BISTGEN_RUNS ?? 20), endOnFailure: true },
  );
  expect(codes.size).toBeGreaterThan(11);
});

test.skipIf(missing('verilator')).each(['bundled', 'verilator'])('a random chip passes in %s', async (simulator) => {
  const { run, out } = project(randomChip(1), SETTINGS[0]);
  await run();
  expect((await verify(out, { simulator })).problems).toEqual([]);
});

test.each([2, 3, 4])(
  'random chip %i passes when its netlists are read as those of a large design are',
  async (seed) => {
    const { run, out } = project(randomChip(seed), SETTINGS[seed % SETTINGS.length]);
    const { report } = await run();
    const plan = readLock(out);
    const files = ['rtl.f', 'sim.f']
      .flatMap((list) => readFileSync(join(out, list), 'utf8').split('\n'))
      .filter(Boolean);
    const seen = await bundled({ folder: out, files, plan, stop: plan.checkpoints.at(-1) }, 0);
    expect(seen).toEqual({ signature: report.signature.replace(/^0+/, ''), done: true, pass: true });
  },
);

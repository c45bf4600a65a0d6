import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { verify } from '../../../src/commands/verify.js';
import { Random } from '../../../src/support/random.js';
import { missing } from '../../support/environment.js';
import { project } from '../../support/project.js';

/** Three levels of reused modules, holding every kind of flip-flop and wide gates that attract test points. */
function randomHierarchy(seed) {
  const random = new Random(seed);
  return [0, 1, 2]
    .map((level) => {
      const nets = Array.from({ length: 8 }, (_, bit) => `a[${bit}]`);
      const pick = () => nets[random.below(nets.length)];
      const several = (count) => Array.from({ length: count }, pick).join(', ');
      const lines = [];
      for (let n = 0; n < 12; n++) {
        const out = n % 4 === 0 ? `\\${n}n ` : `n${n}`;
        const choices = [
          () => `and g${n}(${out}, ${several(7)});`,
          () => `xor g${n}(${out}, ${several(2)});`,
          () => `MUX g${n}(.A(${pick()}), .B(${pick()}), .S(${pick()}), .Y(${out}));`,
          () => `HA g${n}(.A(${pick()}), .B(${pick()}), .CO(${out}));`,
          () => `DFF g${n}(.CK(clk), .D(${pick()}), .QN(${out}));`,
          () => `DFFR g${n}(.CK(clk), .D(${pick()}), .RN(rst_n), .Q(${out}));`,
          () => `DFFE g${n}(.CK(clk), .D(${pick()}), .EN(${pick()}), .QN(${out}));`,
          () => `SDFF g${n}(.CK(clk), .D(${pick()}), .TE(${pick()}), .TI(1'b1), .Q(${out}));`,
        ];
        const child = () => `m${level - 1} g${n}(clk, rst_n, {${several(8)}}, {${out}, spare${n}});`;
        const choice = level > 0 && n % 5 === 1 ? child : choices[n === 0 ? 5 : random.below(choices.length)];
        lines.push(`wire ${out}, spare${n};`, choice());
        nets.push(out);
      }
      return `module m${level}(input clk, input rst_n, input [7:0] a, output [1:0] y);
        ${lines.join('\n')}
        xor last(y[0], ${nets.slice(12).join(', ')});
        assign y[1] = ${pick()};
      endmodule`;
    })
    .join('\n');
}

test.skipIf(missing('iverilog'))('random hierarchies reach their predicted signatures', async () => {
  let points = 0;
  await fc.assert(
    fc.asyncProperty(fc.nat(), fc.integer({ min: 1, max: 9 }), async (seed, chains) => {
      const settings = `test: { patterns: 24 }\nscan: { chains: ${chains} }\ntestPoints: { max: 8 }`;
      const { run, out } = project(randomHierarchy(seed), settings);
      points += (await run()).report.testPoints.control;
      expect(await verify(out, { simulator: 'icarus' })).toMatchObject({ passed: true });
    }),
    { numRuns: 12, endOnFailure: true },
  );
  expect(points).toBeGreaterThan(0);
});

test('uses the scan cell where the library has one, and a multiplexer elsewhere', async () => {
  const { run, out } = project(
    `module top(input clk, input rst_n, input a, output y);
      DFF plain(.CK(clk), .D(a), .Q(q)); DFFR cleared(.CK(clk), .D(q), .RN(rst_n), .Q(y));
    endmodule`,
    'test: { patterns: 8 }',
  );
  await run();
  const text = readFileSync(join(out, 'rtl/top.v'), 'utf8');
  expect(text).toMatch(/SDFF plain\b.*\.TE\(bist_scan_en\)/s);
  expect(text).toMatch(/DFFR cleared\b.*\.D\(cleared_bist_d\)/s);
});

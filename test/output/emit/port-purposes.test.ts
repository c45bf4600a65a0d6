import { expect, test } from 'vitest';
import { linesOf, readIn } from '../../support/evidence-tools.js';
import { project } from '../../support/project.js';

const DESIGN = `module stage(input clk, input rst_n, input [7:0] a, output y);
  and (wide, a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7]); and (local_n, rst_n, a[0]);
  DFFR f(.CK(clk), .RN(local_n), .D(wide), .Q(y));
endmodule
module top(input clk, input rst_n, input [7:0] a, input [7:0] b, output [1:0] y);
  stage u0(clk, rst_n, a, y[0]); stage u1(clk, rst_n, b, y[1]);
endmodule`;

const addedPorts = (text) => text.match(/^ {2}(?:input|output) .*\bbist_.*/gm) ?? [];

test('every port that a module of the design or the wrapper gains says what it is for', async () => {
  const { run, out } = project(
    DESIGN,
    'test: { patterns: 16 }\ntestPoints: { max: 4 }\nscan: { external: true }\ncontroller: { access: jtag }',
  );
  expect((await run()).report.equivalence.proven).toBe(true);
  const ports = linesOf(out, 'rtl.f').flatMap((file) => addedPorts(readIn(out, file)));
  expect(ports.filter((line) => !line.includes('  // '))).toEqual([]);
  expect(addedPorts(readIn(out, 'rtl/top.v'))).toEqual(
    expect.arrayContaining([
      expect.stringMatching(/bist_tap0, .* net u0\.local_n /),
      expect.stringMatching(/bist_(control|observe)0, .* point on net \S/),
    ]),
  );
});

test('occurrences that carry different chains still share one definition', async () => {
  const unrepaired = DESIGN.replace('.RN(local_n)', '.RN(rst_n)');
  const { run, out } = project(unrepaired, 'test: { patterns: 16 }\ntestPoints: { method: none }\nscan: { chains: 2 }');
  await run();
  expect(linesOf(out, 'rtl.f').filter((file) => file.includes('stage'))).toEqual(['rtl/stage.v']);
  expect(readIn(out, 'rtl/stage.v')).toMatch(/bist_scan_in, +\/\/ carries a scan chain$/m);
  expect(readIn(out, 'rtl/top.v')).toMatch(/bist_scan_in1, +\/\/ carries scan chain 1$/m);
});

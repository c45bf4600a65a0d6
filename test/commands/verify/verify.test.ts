import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { verify } from '../../../src/commands/verify.js';
import { missing, scratchFolder } from '../../support/environment.js';
import { errorsOf, project } from '../../support/project.js';

const DESIGN = `module top(input clk, input rst_n, input [1:0] a, output y);
  DFFR f(.CK(clk), .D(n), .RN(rst_n), .Q(q)); nand g(n, a[0], q); xor h(y, a[1], n);
endmodule`;

async function generated() {
  const { run, out } = project(DESIGN, 'test: { patterns: 300 }');
  return { run, out, report: (await run()).report };
}

function edit(file, from, to) {
  const text = readFileSync(file, 'utf8');
  expect(text).toMatch(from);
  writeFileSync(file, text.replace(from, to));
}

for (const [simulator, ...needs] of [['icarus', 'iverilog'], ['verilator', 'verilator'], ['bundled']]) {
  test.skipIf(missing(...needs))(`${simulator} passes the good design and fails a changed one`, async () => {
    const { out, report } = await generated();
    expect(await verify(out, { simulator })).toMatchObject({
      passed: true,
      simulator,
      patterns: 300,
      signature: report.signature,
    });
    expect(await verify(out, { simulator, patterns: 150 })).toMatchObject({ passed: true, patterns: 200 });
    edit(join(out, 'rtl/top.v'), /nand g/, 'nor g');
    expect(await verify(out, { simulator })).toMatchObject({
      passed: false,
      problems: [expect.stringContaining('should be')],
    });
  });
}

test.skipIf(missing('iverilog')).each(['icarus', 'bundled'])(
  '%s says so when an X reaches the signature',
  async (simulator) => {
    const { out } = await generated();
    edit(join(out, 'rtl/top.v'), /nand g \(n, a\[0\]/, 'wire loose; nand g (n, loose');
    expect((await verify(out, { simulator })).problems).toEqual([expect.stringContaining('unknown value')]);
  },
);

test('a folder that generate did not write is refused', async () => {
  expect(await errorsOf(verify(scratchFolder()))).toMatchObject([{ code: 'NOT_AN_OUTPUT_FOLDER' }]);
});

test.each([
  ['LOCK_DAMAGED', '{"format": 1, "na'],
  ['LOCK_DAMAGED', '{"format": 1}'],
  ['LOCK_TOO_NEW', '{"format": 99}'],
])('%s leaves the lock file as it is: %s', async (code, text) => {
  const { run, out } = await generated();
  writeFileSync(join(out, 'bist.lock.json'), text);
  expect(await errorsOf(run())).toMatchObject([{ code }]);
  expect(readFileSync(join(out, 'bist.lock.json'), 'utf8')).toBe(text);
});

test('the bundled simulator settles logic that is a ring oscillator until the test begins', async () => {
  const { run, out } = project(
    `module top(input clk, input a, output y); wire m, n, o, p;
    xor first(m, p, a); not cut(n, m); buf second(o, n); buf third(p, o);
    DFF r(.CK(clk), .D(p), .Q(q)); xor last(y, q, m); endmodule`,
    '  exclude: [cut]\ntest: { patterns: 16 }\ntestPoints: { method: none }',
  );
  await run();
  expect((await verify(out, { simulator: 'bundled', faults: 'all' })).problems).toEqual([]);
});

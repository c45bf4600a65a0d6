import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { errorsOf, project } from '../../support/project.js';

const top = (body) => `module top(input clk, input c2, input a, output y);\n${body}\nendmodule\n`;

test.each([
  ['UNKNOWN_CELL', 'NAND9 u(.A(a), .Y(y));', 'NAND9'],
  ['UNKNOWN_PIN', 'INV u(.A(a), .Y(y), .Z(a));', '"Z"'],
  ['PIN_WIDTH', 'INV u(.A({a, a}), .Y(y));', 'gets 2'],
  ['POSITIONAL_CELL', 'INV u(a, y);', '"u"'],
  ['MULTIPLE_DRIVERS', 'not g1(y, a); not g2(y, c2);', 'g1/out'],
  ['UNDRIVEN_NET', 'and g(y, a, n);', '"n"'],
  ['COMBINATIONAL_LOOP', 'and g1(p, a, y); not g2(q, p); not g3(y, q);', /p -> q -> y|q -> y -> p|y -> p -> q/],
])('%s: %s', async (code, body, words) => {
  const { run, out } = project(top(body));
  expect(await errorsOf(run())).toContainEqual(
    expect.objectContaining({ code, line: 2, message: expect.stringMatching(words) }),
  );
  expect(existsSync(out)).toBe(false);
});

test('reports different problems in one pass', async () => {
  const errors = await errorsOf(project(top('not g1(y, a); not g2(y, n); and g3(p, p, a);')).run());
  expect(errors.map(({ code }) => code)).toEqual(expect.arrayContaining(['MULTIPLE_DRIVERS', 'COMBINATIONAL_LOOP']));
});

test('lists the modules that could be the top', async () => {
  const text = `${top('not g(y, a);')}module other(input a, output y); not g(y, a); endmodule`;
  expect(await errorsOf(project(text).run())).toMatchObject([
    { code: 'AMBIGUOUS_TOP', remedy: expect.stringContaining('top, other') },
  ]);
});

test.each([
  ['TOO_MANY_INSTANCES', 40, 2],
  ['HIERARCHY_TOO_DEEP', 1200, 1],
])('%s is refused without flattening', async (code, levels, copies) => {
  const level = (n) => Array.from({ length: copies }, (_, copy) => `m${n + 1} u${copy}(a, y);`).join(' ');
  const modules = Array.from(
    { length: levels + 1 },
    (_, n) => `module m${n}(input a, output y); ${n < levels ? level(n) : 'not g(y, a);'} endmodule`,
  );
  expect(await errorsOf(project(modules.join('\n')).run())).toMatchObject([{ code }]);
});

test('explains a reset declared with the wrong polarity', async () => {
  const { run } = project(top('DFFR f(.CK(clk), .D(a), .RN(c2), .Q(y));'), '  resets: [{ name: c2, active: high }]');
  expect(await errorsOf(run())).toMatchObject([{ code: 'RESET_POLARITY', line: 4, remedy: 'Write "active: low".' }]);
});

test('explains chains that cannot hold the cells', async () => {
  const { run } = project(top('DFF f(.CK(clk), .D(a), .Q(y));'), 'scan: { chains: 1, maxLength: 2 }');
  expect(await errorsOf(run())).toMatchObject([{ code: 'CHAINS_TOO_SMALL', line: 4 }]);
});

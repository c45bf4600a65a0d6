import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { POINT_METHODS } from '../../../src/methods/test-points/methods.js';
import { loadDescription } from '../../../src/planning/config/description.js';
import { jsonSchema } from '../../../src/planning/config/json-schema.js';
import { Diagnostics } from '../../../src/support/diagnostics.js';
import { scratchFolder } from '../../support/environment.js';

const MINIMAL = 'design:\n  netlist: a.v\n';
const fileOf = (text) => join(scratchFolder({ 'd.yaml': text }), 'd.yaml');

function problems(text) {
  const diagnostics = new Diagnostics();
  diagnostics.attempt(() => loadDescription(fileOf(text)));
  return diagnostics.all;
}

test('fills in defaults and resolves paths against the file', () => {
  const file = fileOf(`${MINIMAL}  liberty: [/cells/x.lib, lib/y.lib]\nscan:\n  # chains: 2\n`);
  expect(loadDescription(file)).toMatchObject({
    design: { netlist: [join(file, '../a.v')], liberty: ['/cells/x.lib', join(file, '../lib/y.lib')] },
    test: { patterns: 32000, faults: 'stuck-at', apply: 'per-scan' },
    scan: { style: 'full' },
    testPoints: { method: 'hybrid', drivers: 'dedicated' },
    generator: { source: 'lfsr', method: 'random' },
    controller: { access: 'pins' },
    seed: 1,
  });
});

test.each(['cpu.v', 'CPU.SV', 's27.bench.gz', 'a.blif', 'a.pla'])(
  '%s in place of a description leads to init',
  (name) => {
    const diagnostics = new Diagnostics();
    diagnostics.attempt(() => loadDescription(join(scratchFolder({ [name]: 'module m; endmodule' }), name)));
    expect(diagnostics.all).toMatchObject([
      { code: 'NOT_A_DESCRIPTION', remedy: expect.stringContaining('bistgen init') },
    ]);
  },
);

test('words count in any letter case, and names do not', () => {
  const text = `${MINIMAL}  top: Cpu\n  resets: [{ name: Rst, active: LOW }]\ntestPoints: { method: Hybrid, search: PAPER }\n`;
  expect(loadDescription(fileOf(text))).toMatchObject({
    design: { top: 'Cpu', resets: [{ name: 'Rst', active: 'low' }] },
    testPoints: { method: 'hybrid', options: { search: 'paper' } },
  });
});

test('locates a value, or the section of an absent one', () => {
  const { locate } = loadDescription(fileOf(`${MINIMAL}  clocks: [a, b]\n`));
  expect(locate(['design', 'clocks', 1])).toMatchObject({ line: 3, column: 15 });
  expect(locate(['design', 'top'])).toMatchObject({ line: 1, column: 1 });
});

test("a method's options belong to that method alone", () => {
  const own = Object.keys(POINT_METHODS.hybrid.options);
  const { options } = loadDescription(fileOf(MINIMAL)).testPoints;
  expect(Object.keys(options)).toEqual(own);
  const other = problems(`${MINIMAL}testPoints: ${JSON.stringify({ ...options, method: 'none' })}\n`);
  expect(other.map(({ code }) => code)).toEqual(own.map(() => 'UNKNOWN_KEY'));
});

test('reports every problem in one pass, in file order', () => {
  const text = 'design:\n  netlsit: a.v\ntest:\n  patterns: -4\n  apply: per-week\nseed: 1\nseed: 2\nchains: 3\n';
  const found = problems(text);
  expect(found.map(({ code, line, column }) => `${line}:${column} ${code}`)).toEqual([
    '1:1 MISSING_KEY',
    '2:3 UNKNOWN_KEY',
    '4:13 BAD_VALUE',
    '5:10 BAD_VALUE',
    '7:1 DUPLICATE_KEY',
    '8:1 UNKNOWN_KEY',
  ]);
  expect(found[1].remedy).toContain('nearest valid key is "netlist"');
  expect(found[5].remedy).toContain('belongs under scan');
});

const levels = Array.from({ length: 9 }, (_, n) => `k${n + 1}: &k${n + 1} [${`*k${n},`.repeat(9)}]`);

test.each([
  ['a newer version', 'version: 2\nnovel: 1', 'DESCRIPTION_VERSION'],
  ['broken syntax', 'design: [a', 'YAML_SYNTAX'],
  ['two documents', `${MINIMAL}---\n${MINIMAL}`, 'YAML_SYNTAX'],
  ['an alias with no anchor', 'design: { netlist: *.v }', 'YAML_SYNTAX'],
  ['aliases that multiply', `k0: &k0 [x]\n${levels.join('\n')}`, 'YAML_LIMIT'],
  ['deep nesting', `a: ${'['.repeat(20_000)}${']'.repeat(20_000)}`, 'YAML_LIMIT'],
  ['a list that holds itself', 'design: { netlist: &a [*a] }', 'BAD_VALUE'],
  ['a name that is a path', `${MINIMAL}name: ../x`, 'BAD_VALUE'],
  ['plain text', 'module a; endmodule', 'BAD_VALUE'],
  ['a method named after a built-in property', `${MINIMAL}testPoints: { method: constructor }`, 'BAD_VALUE'],
])('refuses %s', (_, text, code) => {
  expect(problems(text).map((found) => found.code)).toEqual([code]);
});

test('refuses a file over 1 MB', () => {
  expect(problems(`${MINIMAL}#${'x'.repeat(1_000_000)}`)).toMatchObject([{ code: expect.stringMatching(/LARGE/) }]);
});

test('any value at any key is accepted or explained with a line', () => {
  const key = fc.constantFrom('design', 'test', 'scan', 'testPoints', 'method', 'resets', 'netlist', 'seed', 'name');
  fc.assert(
    fc.property(fc.object({ key, maxDepth: 3 }), (data) =>
      problems(JSON.stringify({ design: { netlist: 'a.v' }, ...data })).every(({ line, remedy }) => line && remedy),
    ),
  );
});

test('the JSON Schema needs only design.netlist and knows each method', () => {
  const { required, properties, additionalProperties } = jsonSchema();
  expect([required, properties.design.required, additionalProperties]).toEqual([['design'], ['netlist'], false]);
  const methods = properties.testPoints.anyOf.map((variant) => variant.properties.method.const);
  expect(methods).toEqual(Object.keys(POINT_METHODS));
});

test.each([
  ['', 1, 1, 1],
  ['effort: High\n', 4, 4, 4],
  ['testPoints: { effort: LOW }\n', 0.2, 0.2, 0.2],
  ['testPoints: { effort: 3 }\n', 1, 3, 1],
  ['effort: low\ntestPoints: { effort: high }\n', 0.2, 4, 0.2],
])('the effort level in %j is the default of every method', (text, overall, points, generator) => {
  expect(loadDescription(fileOf(`${MINIMAL}generator: { method: reseeding }\n${text}`))).toMatchObject({
    effort: overall,
    testPoints: { options: { effort: points } },
    generator: { options: { effort: generator } },
  });
});

test('an unknown effort is refused with the valid ones', () => {
  expect(problems(`${MINIMAL}testPoints: { effort: most }\n`)).toMatchObject([
    { code: 'BAD_VALUE', line: 3, message: expect.stringContaining('low, normal, high or a number') },
  ]);
});

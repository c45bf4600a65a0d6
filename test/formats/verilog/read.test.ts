import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readDesign } from '../../../src/formats/read-design.js';
import { identifier } from '../../../src/formats/verilog/names.js';
import { readVerilog } from '../../../src/formats/verilog/read.js';
import { moduleText } from '../../../src/formats/verilog/write.js';
import { Diagnostics } from '../../../src/support/diagnostics.js';
import { dataFile, missing, scratchFolder } from '../../support/environment.js';

function read(text) {
  const diagnostics = new Diagnostics();
  const [module] = readVerilog(text, 'a.v', diagnostics);
  expect(diagnostics.all).toEqual([]);
  return module;
}

function design(text, library = new Map()) {
  const diagnostics = new Diagnostics();
  const { modules } = readDesign([join(scratchFolder({ 'a.v': text }), 'a.v')], library, diagnostics);
  return { modules, found: diagnostics.all };
}

const problems = (text) => design(text).found.map(({ code, line }) => [code, line]);

const SAMPLE = `\`timescale 1ns/1ps
\`define FAST
(* top *) module m(a, y, \\wire );
  input [0:2] a; output [3:0] y; input \\wire\t;
  (* keep *) wire [1:0] \\9n
  ;
  assign {y[3], y[1:0]} = {a[0], {2{1'b1}}};
\`ifdef FAST
  CELL #(.W(2)) u(.A({a[1:2], \\9n
  [1]}), .B(), .C(0));
\`else
  garbage
\`endif
  nand #1 (y[2], \\wire , a[1]);
  specify (a *> y) = 1; endspecify
endmodule`;

test('reads buses, escaped names, attributes and directives', () => {
  expect(moduleText(read(SAMPLE))).toBe(`(* top *) module m (
  input  wire [0:2] a,
  output wire [3:0] y,
  input  wire \\wire 
);
  (* keep *) wire [1:0] \\9n ;

  CELL #(.W(2)) u (.A({a[1:2], \\9n [1]}), .B(), .C('b0));
  nand nand_gate1 (y[2], \\wire , a[1]);

  assign {y[3], y[1:0]} = {a[0], 2'b11};
endmodule
`);
});

test('any name and any choice of bits survive writing and reading', () => {
  const names = fc.oneof(fc.stringMatching(/^[!-~]{1,8}$/), fc.constantFrom('module', 'logic', 'a[0]'));
  fc.assert(
    fc.property(
      names,
      fc.integer({ min: -3, max: 9 }),
      fc.boolean(),
      fc.array(fc.integer({ min: -4, max: 3 }), { minLength: 1 }),
      (name, low, rising, bits) => {
        const range = rising ? `${low}:${low + 3}` : `${low + 3}:${low}`;
        const module = read(`module m(input [${range}] ${identifier(name)}); endmodule`);
        const instances = [{ name: 'an_instance', type: name, connections: [{ pin: name, bits }] }];
        expect(read(moduleText({ ...module, instances }))).toMatchObject({ ports: [{ name }], instances });
      },
    ),
  );
});

test.each([' ', '\t', '\n', '\u00a0'])(
  'an escaped name ends at %j, and its index may follow on the next line',
  (end) => {
    const module = read(
      `module m(input [1:0] \\a.b${end}, output \\wire${end}); not g(\\wire${end}, \\a.b${end}\n[1]); endmodule`,
    );
    expect(moduleText(module)).toContain('not g (\\wire , \\a.b [1]);');
  },
);

test('joins nets through concatenations on both sides, and keeps the attributes of an instance', () => {
  const body = '(* keep = "yes" *) s u (.i(a));\n\n  assign {y[3], y[1:0]} = {a, b, c};';
  expect(moduleText(read(`module m(input a, b, c, output [3:0] y); ${body} endmodule`))).toContain(body);
});

test.each([
  'assign y = a + a;',
  'assign y = a && a;',
  "assign y = a ? a : 1'bz;",
  'assign y = $signed(a);',
  'wire [1:0] w; assign y = w[a];',
  'wire m [0:3];',
  'reg r = 0;',
  's u(.*);',
  'parameter W = 1;',
  '`include "x.v"',
])('leaves %s to synthesis', (item) => {
  expect(read(`module m(input a, output y);\n${item}\nlater u2(a);\nendmodule`).behaviour).toContain('later');
});

test('a file cut anywhere is an error, never a crash', () => {
  fc.assert(fc.property(fc.nat(SAMPLE.length - 1), (length) => problems(SAMPLE.slice(0, length)).length > 0));
});

test('reports each bad statement by line', () => {
  expect(
    problems(
      'module m(input [1:0] a, output y);\nand g(y a);\nnot h(y, a[2]);\nbuf (weak0, weak1) i(y, a);\nendmodule',
    ),
  ).toEqual([
    ['VERILOG_SYNTAX', 2],
    ['BAD_SELECT', 3],
    ['UNSUPPORTED_VERILOG', 4],
  ]);
});

test.each([
  ['nmos (y, a, a);', '"nmos"'],
  ['buf (weak0, weak1) g(y, a);', 'drive strength'],
  ['/* open', 'never closed'],
  ['`ifdef X', 'no `endif'],
  ['`define A `A\n`A', 'leads to over'],
  [`assign y = ${'('.repeat(5000)}a;`, 'nest over'],
  ['assign y = {9999999{a}};', 'over the limit'],
  ["assign 1'b0 = a;", 'constant is assigned'],
  ['wire [1:0] w; wire [0:1] w;', 'declared differently'],
  ['wire [2:0] w; not g[1:0] (w, a);', 'gets 3 bits'],
])('refusal %# names its cause', (item, cause) => {
  const { found } = design(`module m(input a, output y);\n${item}\nendmodule`);
  expect(found.map(({ message }) => message)).toEqual([expect.stringContaining(cause)]);
});

test('carries on after a module with no end, and after text between modules', () => {
  expect(problems('module a;\nmodule b; endmodule\nstray\nmodule b; endmodule')).toEqual([
    ['VERILOG_SYNTAX', 2],
    ['VERILOG_SYNTAX', 3],
    ['DUPLICATE_NAME', 4],
  ]);
});

test('ports stand in the order of their directions, even if declared as wires first', () => {
  const module = read('module m(a, b, y); wire y, a, b; and (y, a, b); input b; input a; output y; endmodule');
  expect(module.signals.map(({ name }) => name)).toEqual(['b', 'a', 'y']);
  expect(moduleText(module)).toContain('(y, a, b);');
});

test('a made-up name avoids the names in the source', () => {
  const { instances } = read('module m(input a); not (not_gate0, y, a); endmodule');
  expect(instances.map(({ name }) => name)).toEqual(['not_gate0_', 'not_gate1']);
});

test('a port expression becomes a port and an assign', () => {
  const module = read('module m(.p({a, b}), .q(y), .c(c)); input a, b, c; output y; endmodule');
  expect(module.signals.map(({ name }) => name)).toEqual(['p', 'c', 'q', 'a', 'b', 'y']);
  expect(moduleText(module)).toMatch(/input {2}wire \[1:0\] p,.*assign \{a, b\} = p;\s+assign q = y;/s);
});

test('an array of instances shares or splits each connection', () => {
  const { modules } = design(`module m(input [3:0] a, output [1:0] y); s u[0:1] (a, a[1:0], y); endmodule
    module s(input [1:0] i, j, output o); endmodule`);
  expect(moduleText(modules.get('m'))).toContain(
    's \\u[0]  (a[3:2], a[1:0], y[1]);\n  s \\u[1]  (a[1:0], a[1:0], y[0]);',
  );
});

test('a flip-flop module is known by its body, and a library cell replaces a module', () => {
  const top = 'module m(input c, d, output q); dff r(q, d, c); endmodule\n';
  const dff = (edge) => `module dff(output reg o, input i, k); always @(${edge} k) o <= i; endmodule`;
  expect(moduleText(design(top + dff('posedge')).modules.get('m'))).toContain('\\$dff  r (.Q(q), .D(d), .CK(c));');
  expect(problems(`${top}module dff(output o, input i, k); nmos n(o, i, k); endmodule`)).toHaveLength(1);
  const { modules, found } = design(top + dff('negedge'), new Map([['dff', { pins: [] }]]));
  expect([[...modules.keys()], modules.get('m').instances[0].type, found]).toEqual([['m'], 'dff', []]);
});

test('writes notes, and wraps long concatenations', () => {
  const module = read('module m(input a, output [99:0] y); assign y = {100{a}}; s u(.i({100{a}})); endmodule');
  const text = moduleText(module, { comments: new Map([['a', 'two\nlines']]) });
  expect(text).toContain('// two lines\n');
  expect(Math.max(...text.split('\n').map(({ length }) => length))).toBeLessThanOrEqual(120);
  expect(read(text).assigns[0].source).toEqual(module.assigns[0].source);
});

test.skipIf(missing('iverilog'))('operators, widths and signs give the values that Icarus gives', () => {
  const { expression } = fc.letrec((tie) => ({
    expression: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom('a', 'b', 's', 's[2:0]', '{s}', '{2{b}}', "2'sb10", "3'd5", '1', "'hffffffff"),
      tie('expression').map((inner) => `~(${inner})`),
      fc.tuple(tie('expression'), fc.constantFrom('&', '|', '^'), tie('expression')).map((parts) => parts.join(' ')),
      fc.tuple(tie('expression'), tie('expression'), tie('expression')).map(([c, t, f]) => `(${c} ? ${t} : ${f})`),
    ),
  }));
  const sources = fc.sample(expression, 60);
  const assigns = sources.map((source, index) => `assign y[${6 * index + 5}:${6 * index}] = ${source};`);
  const original = `module m(input a, input [1:0] b, input signed [2:0] s, output [359:0] y); ${assigns.join('\n')} endmodule`;
  const cwd = scratchFolder({
    'all.v': `${original}\n${moduleText({ ...read(original), name: 'lowered' })}
      module bench; reg [6:0] i; wire [359:0] y, z;
        m one(i[0], i[2:1], i[5:3], y); lowered two(i[0], i[2:1], i[5:3], z);
        initial for (i = 0; i < 64; i = i + 1) #1 $write("%b", y == z);
      endmodule`,
  });
  execFileSync('iverilog', ['-gstrict-expr-width', '-o', 'bench', 'all.v'], { cwd });
  expect(execFileSync('vvp', ['bench'], { cwd, encoding: 'utf8' })).toBe('1'.repeat(64));
});

test.skipIf(missing('data'))('the public netlists are read, and read the same once written', () => {
  for (const folder of ['netlists', 'iscas-verilog'].map(dataFile)) {
    for (const file of readdirSync(folder)) {
      const diagnostics = new Diagnostics();
      const { modules } = readDesign([join(folder, file)], new Map(), diagnostics);
      expect([file, diagnostics.all, modules.has('dff')]).toEqual([file, [], false]);
      for (const module of modules.values()) {
        const text = moduleText(module);
        expect(moduleText(read(text)) === text, file).toBe(true);
      }
    }
  }
});

import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Diagnostics } from '../../src/diagnostics.js';
import { moduleText } from '../../src/emit/netlist-module.js';
import { identifier } from '../../src/emit/verilog-names.js';
import { readDesign } from '../../src/formats/read-design.js';
import { readVerilog } from '../../src/formats/verilog.js';
import { scratchFolder } from '../support/environment.js';

function read(text) {
  const diagnostics = new Diagnostics();
  const [module] = readVerilog(text, 'a.v', diagnostics);
  expect(diagnostics.all).toEqual([]);
  return module;
}

function problems(text) {
  const diagnostics = new Diagnostics();
  readDesign([join(scratchFolder({ 'a.v': text }), 'a.v')], new Map(), diagnostics);
  return diagnostics.all.map(({ code, line }) => [code, line]);
}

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

  CELL #(.W(2)) u (.A({a[1:2], \\9n [1]}), .B(), .C('b${'0'.repeat(32)}));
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

test('a file cut anywhere is an error, never a crash', () => {
  fc.assert(fc.property(fc.nat(SAMPLE.length - 1), (length) => problems(SAMPLE.slice(0, length)).length > 0));
});

test('reports each bad statement by line', () => {
  expect(
    problems('module m(input [1:0] a, output y);\nand g(y a);\nnot h(y, a[2]);\nalways @* y = a;\nendmodule'),
  ).toEqual([
    ['VERILOG_SYNTAX', 2],
    ['BAD_SELECT', 3],
    ['UNSUPPORTED_VERILOG', 4],
  ]);
});

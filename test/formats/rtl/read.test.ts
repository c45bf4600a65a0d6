import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readLiberty } from '../../../src/formats/liberty/read.js';
import { readDesign } from '../../../src/formats/read-design.js';
import { moduleText } from '../../../src/formats/verilog/write.js';
import { Diagnostics } from '../../../src/support/diagnostics.js';
import { runYosys, YosysError } from '../../../src/support/yosys/run.js';
import { missing, scratchFolder } from '../../support/environment.js';
import { TINY_LIBRARY } from '../../support/tiny-library.js';

/** Reads the `.v` and `.sv` files among `files`, over the tiny library. */
function read(files, top, blackBoxes) {
  const folder = scratchFolder({ ...files, 'tiny.lib': TINY_LIBRARY });
  const diagnostics = new Diagnostics();
  const library = new Map(readLiberty(join(folder, 'tiny.lib'), diagnostics).map((cell) => [cell.name, cell]));
  const paths = Object.keys(files).flatMap((name) => (/\.s?v$/.test(name) ? join(folder, name) : []));
  const { modules = new Map() } =
    diagnostics.attempt(() => readDesign(paths, library, diagnostics, { top, blackBoxes })) ?? {};
  const problems = diagnostics.all.map(({ code, file, line }) => `${code} ${file.slice(folder.length + 1)}:${line}`);
  return { modules, problems, text: [...modules.values()].map((module) => moduleText(module)).join('') };
}

const PROJECT = {
  'types.sv': 'package types; typedef enum logic [1:0] {IDLE, BUSY} state_t; endpackage',
  'inc/width.vh': '`include "base.vh"\n`define WIDTH `PLUS_ONE(1)',
  'inc/base.vh': '`define PLUS_ONE(n) (n + 1)',
  'top.sv': `\`include "inc/width.vh"
    module counter #(parameter W = 3) (input logic clk, rst_n, output logic [W-1:0] q);
      logic [W-1:0] count = 1;
      always_ff @(posedge clk or negedge rst_n) if (!rst_n) count <= 1; else count <= count + 1;
      assign q = count;
    endmodule
    module macro(input a); endmodule
    module top(input clk, rst_n, input [0:1] a, output [\`WIDTH-1:0] q, output [2:0] p, output y, output logic busy);
      function automatic both(input [1:0] pair); both = &pair; endfunction
      wire enable = both(a);
      counter #(\`WIDTH) narrow(.*);
      counter wide(clk, rst_n, p);
      INV inverter(.A(enable), .Y(y));
      macro unread(a[0]);
      always_ff @(posedge clk) busy <= a == types::BUSY;
    endmodule
    module bench;
      initial forever @(posedge tick) $finish;
    endmodule`,
};

test('keeps hierarchy, cells and names, and gives the same bytes in any folder', () => {
  const { modules, problems, text } = read(PROJECT, 'top');
  expect(problems).toEqual(['INITIAL_VALUE top.sv:3']);
  expect([...modules.keys()].sort()).toEqual(['counter', 'counter_W2', 'macro', 'top']);
  for (const part of [
    'input  wire [0:1] a',
    'INV inverter (.A(enable), .Y(y));',
    'macro unread (.a(a[0]));',
    'counter_W2 narrow (',
    '\\$dffs  count_0_reg (.CK(clk)',
    '\\$dffr  count_1_reg (.CK(clk)',
  ]) {
    expect(text).toContain(part);
  }
  expect(text).not.toMatch(/\$(?!dff)|\.s?v/);
  expect(read(PROJECT, 'top').text).toBe(text);
});

test('leaves structural modules gate for gate, above and below synthesised ones', () => {
  const { modules, problems } = read({
    'a.v': `module top(input a, b, output y); wire w; not one(w, a); middle m(w, b, y); endmodule
      module middle(input a, b, output y); leaf l(a + b, y); endmodule
      module leaf(input i, output o); wire w; not one(w, i); not two(o, w); endmodule`,
  });
  const names = (name) => modules.get(name).instances.map((instance) => instance.name);
  expect([problems, names('top'), names('leaf')]).toEqual([[], ['one', 'm'], ['one', 'two']]);
  expect(modules.get('middle').instances.map(({ type }) => type)).toEqual(['xor', 'leaf']);
});

test('keeps only the ports of a black box', () => {
  const text = `module top(input c, input [3:0] a, output [3:0] y, z); ram #(4) r(c, a, y); rom o(a, z); endmodule
    module ram #(parameter W = 1) (input c, input [W-1:0] a, output reg [W-1:0] y); always @(posedge c) y <= a; endmodule
    module rom(input [3:0] a, output [3:0] y); assign y = a ** a; endmodule`;
  const { modules, problems } = read({ 'a.v': text }, undefined, ['r*']);
  expect(problems).toEqual([]);
  expect(modules.get('ram')).toMatchObject({ bitCount: 9, instances: [], assigns: [] });
  expect(modules.get('top').instances.map(({ type }) => type)).toEqual(['rom', 'ram']);
});

test('ignores what the top does not use', () => {
  const text = `module top(input a, output y); not (y, a); endmodule
    module bench; always nonsense; endmodule
    module pass(input a, output y); nmos (y, a, a); endmodule`;
  expect(read({ 'a.v': text }, 'top')).toMatchObject({ problems: [], modules: { size: 1 } });
});

test.each([
  ['SYNTHESIS_FAILED a.v:3', 'always @(posedge c)\ny <= a +;'],
  ['SYNTHESIS_FAILED a.v:2', 'always @(posedge c or posedge a) y <= b;'],
  ['SYNTHESIS_FAILED a.v:2', 'always @* y = a ** b;'],
  ['SYNTHESIS_FAILED bad.vh:2', '`include "bad.vh"'],
  ['FILE_MISSING a.v:2', '`include "absent.vh"'],
  ['MULTIPLE_DRIVERS a.v:2', 'always @(posedge c) y <= a;\nalways @(posedge c) y <= b;'],
  ['MULTIPLE_DRIVERS a.v:2', 'assign y = a + b;\nassign y = 0;'],
])('refuses with %s: %j', (problem, body) => {
  const files = { 'a.v': `module m(input c, a, b, output reg y);\n${body}\nendmodule`, 'bad.vh': '\nwire = ;' };
  expect(read(files).problems).toEqual([problem]);
});

const MIXED = `module mixed(input clk, rst_n, set, input [7:0] i, output [27:0] y);
  reg [3:0] sum, falling, held, words [0:3], fixed [0:3];
  reg both, latched;
  wire bus = i[0] ? i[1] : 1'bz;
  assign bus = i[0] ? 1'bz : i[2];
  initial $readmemh("fixed.hex", fixed);
  always @(posedge clk or negedge rst_n) if (!rst_n) sum <= 5; else if (i[7]) sum <= sum + i[3:0];
  always @(negedge clk) falling <= i[4] ? 0 : i[3:0] * i[7:4];
  always @(posedge clk) if (i[6]) words[i[5:4]] <= i[3:0];
  always @(posedge clk or posedge set or negedge rst_n) if (!rst_n) both <= 0; else if (set) both <= 1; else both <= i[0];
  always @* if (!clk) latched = i[5];
  always @* case (i[1:0]) 0: held = 3; 1: held = i[7:4] >> i[3:2]; default: held = $signed(i[3:2]); endcase
  assign y = {sum, falling, held, words[i[1:0]], fixed[i[3:2]], both, latched, bus, i[3:0] < i[7:4], 4'd9};
endmodule`;
const STORAGE_MODELS = String.raw`
module \$dffsr (input CK, D, S, R, output reg Q); always @(posedge CK, posedge S, posedge R) Q <= !R && (S || D); endmodule
module \$dffr (input CK, D, R, output Q); \$dffsr f(CK, D, 1'b0, R, Q); endmodule
module \$dffs (input CK, D, S, output Q); \$dffsr f(CK, D, S, 1'b0, Q); endmodule
module \$dff (input CK, D, output reg Q = 0); always @(posedge CK) Q <= D; endmodule
module \$latch (input G, D, output reg Q); always @* if (G) Q = D; endmodule`;

test.skipIf(missing('iverilog'))('every kind of storage, memories and buses behave as in Icarus', () => {
  const files = { 'mixed.v': MIXED, 'fixed.hex': '7 a 3 c\n' };
  const { modules, problems } = read(files);
  expect(problems).toEqual([]);
  const cwd = scratchFolder({
    ...files,
    'bench.v': `${moduleText({ ...modules.get('mixed'), name: 'gates' })}${STORAGE_MODELS}
      module bench; reg clk = 0, rst_n = 1, set = 0; reg [7:0] i = 0; wire [27:0] y, z; integer cycle;
        mixed one(clk, rst_n, set, i, y); gates two(clk, rst_n, set, i, z);
        initial for (cycle = 0; cycle < 500; cycle = cycle + 1) begin
          #1 i = $random; #1 rst_n = cycle % 17 != 0; set = cycle % 7 == 0 && rst_n; #1 clk = 1; #1 i = $random;
          #1 if (cycle >= 100) $write("%b", y == z);
          rst_n = 1; set = 0; #1 clk = 0;
        end
      endmodule`,
  });
  execFileSync('iverilog', ['-o', 'bench', 'mixed.v', 'bench.v'], { cwd });
  expect(execFileSync('vvp', ['bench'], { cwd, encoding: 'utf8' })).toBe('1'.repeat(400));
});

test('runYosys gives only the files that the script wrote, or the error', () => {
  const written = runYosys('read_verilog a.v; write_blif b.blif; write_verilog -', {
    'a.v': 'module m(input a, output y); assign y = a; endmodule',
  });
  expect(written).toEqual({ 'b.blif': expect.stringContaining('.model m'), '-': expect.stringContaining('module m') });
  expect(() => runYosys('no_such_pass', {})).toThrow(YosysError);
});

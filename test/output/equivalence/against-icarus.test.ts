import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bitsOf } from '../../../src/design/netlist/design.js';
import { EmittedValues } from '../../../src/output/equivalence/emitted-values.js';
import { FALSE, LogicGraph, TRUE } from '../../../src/output/equivalence/logic-graph.js';
import { readBack } from '../../../src/output/equivalence/read-back/read-back.js';
import { Random } from '../../../src/support/random.js';
import { missing, scratchFolder } from '../../support/environment.js';
import { provable } from '../../support/proof.js';

const RUNS = Number(process.env.BISTGEN_RUNS ?? 4);

function simulate(text) {
  const folder = scratchFolder({ 'all.v': text });
  execFileSync('iverilog', ['-o', join(folder, 'all'), '-s', 'tb', join(folder, 'all.v')]);
  return execFileSync('vvp', ['-n', join(folder, 'all')], { encoding: 'utf8' })
    .trim()
    .split('\n');
}

function randomExpression(random, depth) {
  const inner = () => randomExpression(random, depth - 1);
  const leaves = ['a', 'b', 'a[2]', 'a[3:1]', 'b[0:1]', 'a[b[1:2]]', "3'd5", "1'b1", "6'h2a", 'K', 'K[1]'];
  if (depth === 0) return random.pick(leaves);
  const binary = () => `${inner()} ${random.pick('|| && | ^ & == != < <= > >= << >> + -'.split(' '))} ${inner()}`;
  return random.pick([
    binary,
    () => `(${binary()})`,
    () => `(${random.pick('~ ! & | ^ ~& ~| ~^ -'.split(' '))}(${inner()}))`,
    () => `(${inner()} ? ${inner()} : ${inner()})`,
    () => `{${inner()}, ${inner()}}`,
    () => `{2{${inner()}}}`,
  ])();
}

function randomStatement(random, target, depth) {
  const inner = () => randomStatement(random, target, depth - 1);
  const value = () => randomExpression(random, 1);
  if (depth === 0) return `${target}${random.pick(['', '[0]', '[4:2]'])} = ${value()};`;
  return random.pick([
    () => `begin ${inner()} ${inner()} end`,
    () => `if (${value()}) ${inner()}`,
    () => `if (${value()}) ${inner()} else ${inner()}`,
    () => `case (a[1:0]) 2'd1, 3: ${inner()} b: ${inner()} default: ${inner()} endcase`,
  ])();
}

/** The outputs as the reader works them out, for the input word `{a, b}`. */
function readOutputs(netlist, word) {
  const [top] = netlist.scopes;
  const [a, b, ...outputs] = top.module.ports.map((port) => bitsOf(port).map((bit) => netlist.netAt(top, bit)));
  const graph = new LogicGraph();
  const inputs = new Map([...a, ...b].reverse().map((net, at) => [net, (word >> at) & 1 ? TRUE : FALSE]));
  const bindings = {
    inputs,
    states: new Map(),
    addedState: () => graph.unread(),
    settle: (net, driven) => driven(net),
  };
  const values = new EmittedValues(graph, netlist, bindings);
  return outputs.map((nets) => nets.map((net) => values.valueOf(net)).join('')).join(' ');
}

test.skipIf(missing('iverilog'))('random expressions and processes are read as Icarus runs them', () => {
  fc.assert(
    fc.property(fc.nat(), (seed) => {
      const random = new Random(seed);
      const [wires, regs] = ['w', 'r'].map((kind) => Array.from({ length: 12 }, (_, n) => kind + n));
      const text = `module m(input [3:0] a, input [0:2] b, output wire [6:0] ${wires}, output reg [4:0] ${regs});
        localparam [2:0] K = 14;
        ${wires.map((wire) => `assign ${wire} = ${randomExpression(random, 3)};`).join('\n')}
        ${regs.map((reg) => `always @* begin ${reg} = a ^ b; ${randomStatement(random, reg, 3)} end`).join('\n')}
      endmodule`;
      const outputs = [...wires, ...regs];
      const expected = simulate(`${text} module tb; reg [7:0] word; m u(.a(word[6:3]), .b(word[2:0]));
        initial begin #1; for (word = 0; word < 128; word = word + 1)
          #1 $display("${outputs.map(() => '%b').join(' ')}", ${outputs.map((name) => `u.${name}`)}); end endmodule`);
      const files = new Map(Object.entries({ 'rtl.f': 'm.v', 'm.v': text }));
      const netlist = readBack(files, 'm', new Map(), [], '');
      expect(Array.from({ length: 128 }, (_, word) => readOutputs(netlist, word))).toEqual(expected);
    }),
    { numRuns: RUNS, endOnFailure: true },
  );
});

const GATES = ['and', 'nand', 'or', 'nor', 'xor'];

/** Five inputs and three flip-flops, so that every input and state can be tried. */
function randomDesign(random) {
  const nets = ['a[0]', 'a[1]', 'a[2]', 'a[3]', 'a[4]', 'q0', 'q1', 'q2'];
  const gates = Array.from({ length: 20 }, (_, n) => {
    const line = `${random.pick(GATES)} g${n}(n${n}, ${random.pick(nets)}, ${random.pick(nets.slice(-6))});`;
    nets.push(`n${n}`);
    return line;
  });
  const flipFlops = [0, 1, 2].map((n) => `DFF f${n}(.CK(clk), .D(n${15 + n}), .Q(q${n}));`);
  return `module top(input clk, input [4:0] a, output [1:0] y); wire ${nets.slice(5)};
    ${[...gates, ...flipFlops].join('\n')} assign y = {n18, n19}; endmodule`;
}

/** Changes a gate's type, or makes a pin read an input. Neither can close a loop. */
function mutate(random, text) {
  const places = [...text.matchAll(/(?<=^ {2})(n?and|n?or|xor)(?= )|(?<=, |\.(?:D|TE|TI)\()[\w[\]]+(?=\))/gm)];
  const { 0: old, index } = random.pick(places);
  const others = GATES.includes(old) ? GATES : ['a[0]', 'a[1]', 'a[2]', 'a[3]', 'a[4]'];
  return text.slice(0, index) + random.pick(others) + text.slice(index + old.length);
}

/** The outputs and next states of the wrapper in reset, for every input and state. */
function behaviour(files) {
  const states = `{${[0, 1, 2].map((n) => `u.u_cut.f${n}.state`)}}`;
  const verilog = [...files].flatMap(([path, text]) => (path.endsWith('.v') ? text : []));
  return simulate(`${verilog.join('\n')} module tb; reg clk = 0, rst_n = 1; reg [8:0] word;
    top_bist u(.clk(clk), .a(word[4:0]), .bist_rst_n(rst_n), .bist_start(1'b0));
    initial begin #1 rst_n = 0; for (word = 0; word < 256; word = word + 1) begin
      ${states} = word[7:5]; #1 $write("%b", u.y); clk = 1; #1 $display("%b", ${states}); clk = 0;
    end end endmodule`).join();
}

test.skipIf(missing('iverilog'))('a random edit fails the proof just if it changes what Icarus sees', async () => {
  const outcomes = new Set();
  await fc.assert(
    fc.asyncProperty(fc.nat(), async (seed) => {
      const random = new Random(seed);
      const settings = 'test: { patterns: 8 }\ntestPoints: { method: gradient, max: 3 }';
      const { files, prove } = await provable(randomDesign(random), settings);
      const unedited = behaviour(files);
      expect(unedited).not.toContain('x');
      for (let edit = 0; edit < 10; edit++) {
        const edited = new Map(files).set('rtl/top.v', mutate(random, files.get('rtl/top.v')));
        const isSame = behaviour(edited) === unedited;
        if (isSame) expect(prove(edited).proven).toBe(true);
        else expect(() => prove(edited)).toThrow('NOT_EQUIVALENT');
        outcomes.add(isSame);
      }
    }),
    { numRuns: RUNS, endOnFailure: true },
  );
  expect(outcomes.size).toBe(2);
});

import { Random } from '../../src/support/random.js';

/** Two levels in which any net, a clock too, may serve as a clock, a reset, an enable or data. */
export function randomChip(seed) {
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
        () => `DFFS g${n}(.CK(${clock()}), .D(${any()}), .S(${any()}), .Q(${out}));`,
        () => `DFFSR g${n}(.CK(${clock()}), .D(${any()}), .RN(${any()}), .SN(${any()}), .Q(${out}));`,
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

/**
 * One clock, and wide gates in chains of single readers, which random patterns miss and test points then part from
 * their nets. The flip-flops have every mix of asynchronous set and reset.
 */
export function resistantChip(seed) {
  const random = new Random(seed);
  const lines = [];
  const cell = (text) => {
    const out = `n${lines.length}`;
    lines.push(`wire ${out}; ${text(`g${lines.length}`, out)}`);
    return out;
  };
  const sources = Array.from({ length: 14 }, (_, bit) => (bit < 8 ? `a[${bit}]` : `q[${bit - 8}]`));
  const cone = (depth) => {
    if (depth === 0) return random.pick(sources);
    const [one, other] = [cone(depth - 1), cone(random.below(depth))];
    const net = cell((name, out) =>
      random.pick([
        () => `AND2 ${name}(.A(${one}), .B(${other}), .Y(${out}));`,
        () => `MUX ${name}(.A(${one}), .B(${other}), .S(${cone(0)}), .Y(${out}));`,
        () => `HA ${name}(.A(${one}), .B(${other}), .CO(${out}));`,
        ...new Array(3).fill(
          () => `${depth % 2 ? 'nand' : 'nor'} ${name}(${out}, ${one}, ${other}, ${cone(0)}, ${cone(0)});`,
        ),
      ])(),
    );
    if (random.below(8) === 0) sources.push(net);
    return net;
  };
  const inverted = cell((name, out) => `INV ${name}(.A(rst_n), .Y(${out}));`);
  for (let bit = 0; bit < 6; bit++) {
    const [type, pins] = random.pick([
      ['DFF', ''],
      ['DFF', ''],
      ['DFFR', '.RN(rst_n), '],
      ['DFFS', `.S(${inverted}), `],
      ['DFFSR', '.RN(rst_n), .SN(set_n), '],
    ]);
    const data = bit > 0 && random.below(4) === 0 ? `q[${bit - 1}]` : cone(random.below(4));
    lines.push(`${type} r${bit}(.CK(clk), ${pins}.D(${data}), .Q(q[${bit}]));`);
  }
  for (const bit of [0, 1, 2]) lines.push(`buf out${bit}(y[${bit}], ${cone(1 + bit)});`);
  return `module top(input clk, input rst_n, input set_n, input [7:0] a, output [2:0] y);
wire [5:0] q;\n${lines.join('\n')}\nendmodule\n`;
}

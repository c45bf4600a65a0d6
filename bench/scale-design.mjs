// Large designs, made by connecting copies of the public circuits.
import { readFileSync } from 'node:fs';
import { cached } from '../dist/support/collections.js';
import { Random } from '../dist/support/random.js';
import { designOf } from './measure.mjs';

/** About 100,000 gates together. */
export const USUAL_MIX = ['s38417', 'b17', 's9234', 's38584', 'b14', 's15850', 's5378'];

function readCircuit(name) {
  const text = readFileSync(designOf(name).netlist, 'utf8').replace(/#.*/g, '');
  const legal = (net) => `n${net.trim().replace(/\W/g, '_')}`;
  const ports = (word) => [...text.matchAll(new RegExp(`^${word}\\((.*)\\)`, 'gm'))].map(([, net]) => legal(net));
  const cells = [...text.matchAll(/^(.*)=\s*(\w+)\((.*)\)/gm)].map(([, net, type, fanins]) => ({
    net: legal(net),
    type: type.toUpperCase(),
    fanins: fanins.split(',').map(legal),
  }));
  const inputs = ports('INPUT');
  const outputs = [...new Set(ports('OUTPUT'))].filter((net) => !inputs.includes(net));
  const gates = cells.filter(({ type }) => type !== 'DFF');
  return { name, inputs, outputs, lively: livelyNets(gates, outputs), cells, gates: gates.length };
}

const SAMPLE = { words: 8, leastShare: 1 / 8 };

/** Those of `nets` that often take either value under random inputs and states. */
function livelyNets(gates, nets) {
  const gateOf = new Map(gates.map((gate) => [gate.net, gate]));
  const random = new Random(1);
  const samples = Array.from({ length: SAMPLE.words }, () => {
    const words = new Map();
    const evaluate = ({ type, fanins }) =>
      fanins.map(wordOf).reduce((a, b) => (/AND/.test(type) ? a & b : /X/.test(type) ? a ^ b : a | b)) ^
      (/^X?N/.test(type) ? -1 : 0);
    const wordOf = (net) => cached(words, net, () => (gateOf.has(net) ? evaluate(gateOf.get(net)) : random.word()));
    return nets.map((net) => (wordOf(net) >>> 0).toString(2).replaceAll('0', '').length);
  });
  const share = (at) => samples.reduce((sum, ones) => sum + ones[at], 0) / (32 * SAMPLE.words);
  return new Set(nets.filter((_, at) => Math.min(share(at), 1 - share(at)) >= SAMPLE.leastShare));
}

/**
 * Repeats the mix as often as comes nearest to `gates`. Each copy's inputs are wired straight to the newest outputs of
 * the copies before it that nothing reads yet. Outputs that seldom change are passed over, since one on a reset would
 * leave a whole copy dead. What is left over on either side is a port of the whole.
 */
export function connectCopies(mix, gates) {
  const circuits = mix.map(readCircuit);
  const mixGates = circuits.reduce((sum, circuit) => sum + circuit.gates, 0);
  const repeats = Math.max(1, Math.round(gates / mixGates));
  const [inputs, unread, quiet] = [[], [], []];
  const copies = Array.from({ length: repeats * mix.length }, (_, index) => {
    const circuit = circuits[index % mix.length];
    const name = `u${index}`;
    const newPort = (net) => inputs[inputs.push(`${name}_${net}`) - 1];
    const wires = new Map(circuit.inputs.map((net) => [net, unread.pop() ?? newPort(net)]));
    const outer = (net) => wires.get(net) ?? `${name}_${net}`;
    for (const net of circuit.outputs) (circuit.lively.has(net) ? unread : quiet).push(outer(net));
    return { name, circuit, outer };
  });
  return { circuits, copies, inputs, outputs: [...unread, ...quiet], gates: repeats * mixGates };
}

const flatCells = ({ copies }) =>
  copies.flatMap(({ circuit, outer }) =>
    circuit.cells.map(({ net, type, fanins }) => ({ net: outer(net), type, fanins: fanins.map(outer) })),
  );

const WIDEST_CELL = 4;

/** Nangate 45 cells for one gate. */
function libraryCells({ net, type, fanins }) {
  const cell = (name, pins) => `  ${name}_X1 i_${net} (${pins.map(([pin, to]) => `.${pin}(${to})`).join(', ')});`;
  const pins = (names, output) => [...fanins.map((from, at) => [names[at], from]), [output, net]];
  if (type === 'DFF') return [cell('DFF', [['CK', 'clk'], ...pins('D', 'Q')])];
  if (type === 'NOT') return [cell('INV', pins('A', 'ZN'))];
  if (type.startsWith('BUF')) return [cell('BUF', pins('A', 'Z'))];
  if (type.startsWith('X')) return [cell(`${type}2`, pins('AB', type === 'XOR' ? 'Z' : 'ZN'))];
  if (fanins.length <= WIDEST_CELL) return [cell(type + fanins.length, pins(['A1', 'A2', 'A3', 'A4'], 'ZN'))];
  const part = { net: `${net}_part`, type: type.replace(/^N/, ''), fanins: fanins.slice(WIDEST_CELL - 1) };
  const rest = { net, type, fanins: [...fanins.slice(0, WIDEST_CELL - 1), part.net] };
  return [`  wire ${part.net};`, ...libraryCells(part), ...libraryCells(rest)];
}

function verilogModule(name, { inputs, outputs }, nets, body) {
  const isOutput = new Set(outputs);
  return [
    `module ${name} (${['clk', ...inputs, ...outputs].join(', ')});`,
    ...['clk', ...inputs].map((net) => `  input ${net};`),
    ...outputs.map((net) => `  output ${net};`),
    ...nets.filter((net) => !isOutput.has(net)).map((net) => `  wire ${net};`),
    ...body,
    'endmodule\n',
  ].join('\n');
}

const cellModule = (name, ports, cells) =>
  verilogModule(
    name,
    ports,
    cells.map(({ net }) => net),
    cells.flatMap(libraryCells),
  );

/** The netlist's text in each format. The Verilog ones need the Nangate 45 library. */
export const FORMATS = {
  bench: (design) =>
    [
      ...design.inputs.map((net) => `INPUT(${net})`),
      ...design.outputs.map((net) => `OUTPUT(${net})`),
      ...flatCells(design).map(({ net, type, fanins }) => `${net} = ${type}(${fanins.join(', ')})`),
      '',
    ].join('\n'),
  flat: (design) => cellModule('chip', design, flatCells(design)),
  hierarchical: (design) => {
    const moduleName = ({ name }) => name.replace(/\W/g, '_');
    const instances = design.copies.map(({ name, circuit, outer }) => {
      const pins = [...circuit.inputs, ...circuit.outputs].map((net) => `.${net}(${outer(net)})`);
      return `  ${moduleName(circuit)} ${name} (.clk(clk), ${pins.join(', ')});`;
    });
    const nets = design.copies.flatMap(({ circuit, outer }) => circuit.outputs.map(outer));
    return [
      ...design.circuits.map((circuit) => cellModule(moduleName(circuit), circuit, circuit.cells)),
      verilogModule('chip', design, nets, instances),
    ].join('\n');
  },
};

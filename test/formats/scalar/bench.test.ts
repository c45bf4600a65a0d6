import { readdirSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { GENERIC_FLIP_FLOP } from '../../../src/design/netlist/design.js';
import { findTop } from '../../../src/design/netlist/hierarchy.js';
import { readBench } from '../../../src/formats/scalar/bench.js';
import { readText } from '../../../src/formats/text-file.js';
import { Diagnostics } from '../../../src/support/diagnostics.js';
import { dataFile, missing } from '../../support/environment.js';

function read(text, file = 'top.bench') {
  const diagnostics = new Diagnostics();
  const module = readBench(text, file, diagnostics);
  const netsOf = ({ connections }) => connections.map(({ bits }) => module.signals[bits[0]].name);
  return { ...module, netsOf, problems: diagnostics.all.map(({ code, line }) => `${code} ${line}`) };
}

test('reads gates and flip-flops in file order', () => {
  const text = 'output(y) # late\nInput( 1 )\ny = nand(1, q)\nq=DFF(n)\nn = INV(y)';
  const { name, ports, instances, netsOf, problems } = read(text, 'some/s208.1.bench.gz');
  expect(problems).toEqual([]);
  expect(name).toBe('s208_1');
  expect(ports.map((port) => `${port.direction} ${port.name}`)).toEqual(['input 1', 'output y']);
  expect(instances.map((instance) => [instance.name, instance.type, instance.line, ...netsOf(instance)])).toEqual([
    ['y_g', 'nand', 3, 'y', '1', 'q'],
    ['q_ff', GENERIC_FLIP_FLOP, 4, 'q', 'n'],
    ['n_g', 'not', 5, 'n', 'y'],
  ]);
  expect(instances[1].connections.map(({ pin }) => pin)).toEqual(['Q', 'D']);
});

test('a file that is named after a gate in it is its own top module', () => {
  const module = readBench('INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = AND(a, b)', 'and.bench', new Diagnostics());
  expect(findTop({ modules: new Map([['and', module]]) })).toBe(module);
});

test('gives a further port to an output that is already a port', () => {
  const { ports, assigns } = read('INPUT(a)\nOUTPUT(a)\nOUTPUT(y)\nOUTPUT(y)\na_out = NOT(a)\ny = BUFF(a_out)\n');
  expect(ports.map(({ name }) => name)).toEqual(['a', 'a_out_2', 'y', 'y_out']);
  expect(assigns).toMatchObject([
    { target: [1], source: [0] },
    { target: [3], source: [2] },
  ]);
});

test('reports every mistake in one pass', () => {
  const text = 'INPUT(a)\nINPUT(a)\nOUTPUT(y)\nb = MAJ(a, a)\nc = NOT(a, b)\nd = AND(a b)\ne = OR()\nf : a\ny = AND(a,';
  expect(read(text).problems).toEqual([
    'BENCH_REPEATED_INPUT 2',
    'BENCH_UNKNOWN_GATE 4',
    'BENCH_INPUT_COUNT 5',
    'BENCH_SYNTAX 6',
    'BENCH_SYNTAX 7',
    'BENCH_SYNTAX 8',
    'FILE_TRUNCATED 9',
  ]);
  expect(read('INPUT(a)\n').problems).toEqual(['BENCH_NO_OUTPUTS 1']);
});

test('notices a cut anywhere inside a line', () => {
  const last = 'y = NAND(a, a)';
  for (let length = 1; length < last.length; length++) {
    expect(read(`INPUT(a)\nOUTPUT(y)\n${last.slice(0, length)}`).problems).toEqual(['FILE_TRUNCATED 3']);
  }
});

test('keeps connections, and makes names that clash with none', () => {
  const net = fc.constantFrom('a', 'a_g', 'a_g_2', 'a_out', 'a_out_g', '22', 'b[0]', 'INPUT', '__proto__');
  const nets = fc.array(net, { minLength: 2, maxLength: 4 });
  fc.assert(
    fc.property(nets, fc.array(nets), (outputs, gates) => {
      const { signals, instances, netsOf, problems } = read(
        [
          ...outputs.map((name) => `OUTPUT(${name})`),
          ...gates.map(([name, ...operands]) => `${name} = XOR(${operands})`),
        ].join('\n'),
      );
      expect(problems).toEqual([]);
      expect(instances.map(netsOf)).toEqual(gates);
      expect(new Set([...signals, ...instances].map(({ name }) => name)).size).toBe(signals.length + instances.length);
    }),
  );
});

test.skipIf(missing('data'))('reads the ISCAS circuits', () => {
  for (const folder of ['iscas85', 'iscas89']) {
    for (const name of readdirSync(dataFile(folder)).filter((file) => file.endsWith('.bench'))) {
      const text = readText(dataFile(`${folder}/${name}`));
      const { instances, problems } = read(text, name);
      expect([name, problems, instances.length]).toEqual([name, [], text.match(/^[^#\n]*=/gm).length]);
    }
  }
});

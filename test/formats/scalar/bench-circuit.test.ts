import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { loadView } from '../../../src/formats/load.js';
import { readBenchCircuit } from '../../../src/formats/scalar/bench-circuit.js';
import { readText } from '../../../src/formats/text-file.js';
import { Diagnostics } from '../../../src/support/diagnostics.js';
import { dataFile, missing, scratchFolder } from '../../support/environment.js';

function viewOf(file) {
  const diagnostics = new Diagnostics();
  const view = diagnostics.attempt(() => loadView({ netlist: [file], liberty: [] }, diagnostics));
  return diagnostics.all.length > 0 ? undefined : { circuit: view.circuit, sites: Int32Array.from(view.sites) };
}

const TYPES = ['AND', 'nand', 'OR', 'NOR', 'Xor', 'XNOR', 'BUFF', 'NOT', 'DFF'];

/** Each gate reads earlier nets, or now and then any net, one too many included. The lines come in any order. */
const netlist = fc
  .record({
    gates: fc.array(fc.tuple(fc.constantFrom(...TYPES), fc.array(fc.nat(), { minLength: 1, maxLength: 3 })), {
      minLength: 1,
    }),
    outputs: fc.array(fc.nat(), { minLength: 1, maxLength: 4 }),
    isWild: fc.constantFrom(false, false, true),
  })
  .chain(({ gates, outputs, isWild }) => {
    const nets = gates.length + 2;
    const lines = gates.map(([type, reads], at) => {
      const among = isWild ? nets + 1 : type === 'DFF' ? nets : at + 2;
      const operands = reads.slice(0, TYPES.indexOf(type) < 6 ? 3 : 1).map((read) => `n${read % among}`);
      return `n${at + 2} = ${type}(${operands})`;
    });
    const all = ['INPUT(n0)', 'INPUT(n1)', ...outputs.map((net) => `OUTPUT(n${net % nets})`), ...lines];
    return fc.shuffledSubarray(all, { minLength: all.length }).map((shuffled) => shuffled.join('\n'));
  });

test('gives the circuit of the full-scan view, unless the netlist has a fault', () => {
  fc.assert(
    fc.property(netlist, (text) => {
      expect(readBenchCircuit(text)).toEqual(viewOf(join(scratchFolder({ 'a.bench': text }), 'a.bench')));
    }),
  );
});

test.each([
  ['two drivers', 'INPUT(a)\nOUTPUT(y)\ny = NOT(a)\ny = BUFF(a)'],
  ['a driven input', 'INPUT(a)\nOUTPUT(y)\na = NOT(y)'],
  ['a supply', 'INPUT(a)\nINPUT(VDD)\nOUTPUT(a)'],
  ['a mistake', 'INPUT(a)\nOUTPUT(a)\ny = NOT(a'],
])('leaves %s to the whole reader', (_, text) => {
  expect(readBenchCircuit(text)).toBeUndefined();
});

test.skipIf(missing('data'))('gives the view of a public circuit', () => {
  const file = dataFile('iscas89/s5378.bench');
  expect(readBenchCircuit(readText(file)).circuit.size).toBeGreaterThan(2779);
  expect(readBenchCircuit(readText(file))).toEqual(viewOf(file));
});

import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { and, named, not, or } from '../../../src/design/netlist/expression.js';
import { readLiberty } from '../../../src/formats/liberty/read.js';
import { parseLiberty } from '../../../src/formats/liberty/syntax.js';
import { Diagnostics } from '../../../src/support/diagnostics.js';
import { dataFile, missing, scratchFolder } from '../../support/environment.js';

function readFile(file) {
  const diagnostics = new Diagnostics();
  const cells = readLiberty(file, diagnostics);
  return { cells, problems: diagnostics.all.map(({ code, line }) => `${code} ${line}`) };
}
const read = (text) => readFile(join(scratchFolder({ 'a.lib': text }), 'a.lib'));
const cellOf = (body) => read(`library (l) { cell (c) { ${body} } }`).cells[0];

const SCAN_LIBRARY = `library ("l") { /* } */
  voltage_map (HIGH, 1.8);
  cell ("SDFF") {
    area : 6.5 /* no semicolon */
    dont_use : true;
    pg_pin (WELL) { pg_type : pwell; voltage_name : HIGH; }
    pg_pin (VSS) { pg_type : primary_ground; }
    ff ("IQ", IQN) {
      next_state : "D SE' + \\
        SI SE";
      clocked_on : CK; // rising
      clear : !RN; preset : "!SN"; clear_preset_var1 : H; clear_preset_var2 : X;
    }
    pin (D, SE, SI, RN, SN) { direction : input; }
    pin (CK) { direction : input; clock : true; }
    pin (N) { direction : internal; }
    pin (Q) { direction : output; function : "IQ"; timing () { when : "}"; /* { */ a (b) { values ("1", \\
      "2"); } } }
    test_cell () { ff (IQ, IQN) { next_state : D; clocked_on : CK; } pin (D) { direction : input; } }
  }
}`;

test('reads a scan flip-flop, and not its test_cell', () => {
  const { cells, problems } = read(SCAN_LIBRARY);
  expect(problems).toEqual([]);
  expect(cells).toMatchObject([{ name: 'SDFF', area: 6.5, avoid: true, opaque: undefined }]);
  expect(cells[0].pins).toMatchObject([
    { name: 'WELL', direction: 'power', supply: 1 },
    { name: 'VSS', direction: 'power', supply: 0 },
    ...['D', 'SE', 'SI', 'RN', 'SN'].map((name) => ({ name, direction: 'input', clock: false })),
    { name: 'CK', clock: true },
    { name: 'Q', function: named('IQ') },
  ]);
  expect(cells[0].storage).toEqual({
    kind: 'flip-flop',
    state: 'IQ',
    invertedState: 'IQN',
    next: or(and(named('D'), not(named('SE'))), and(named('SI'), named('SE'))),
    clock: named('CK'),
    clear: not(named('RN')),
    preset: not(named('SN')),
    whenBoth: [true, undefined],
  });
});

test('expands buses and bundles bit by bit', () => {
  const { pins } = cellOf(`type (two) { bit_from : 1; bit_to : 0; }
    bus (A) { bus_type : two; pin (A[1:0]) { direction : input; } }
    bus (Y) { bus_type : two; direction : output; function : "!A"; pin (Y[0]) { function : "A[1]"; } }
    bundle (Z) { members (Z1, Z0); direction : output; function : "A"; three_state : "A[0]"; }`);
  expect(pins).toMatchObject([
    { name: 'A[1]', direction: 'input', bus: { name: 'A', range: { left: 1, right: 0 } } },
    { name: 'A[0]', direction: 'input' },
    { name: 'Y[1]', function: not(named('A[1]')) },
    { name: 'Y[0]', function: named('A[1]') },
    { name: 'Z1', function: named('A[1]'), threeState: named('A[0]') },
    { name: 'Z0', function: named('A[0]') },
  ]);
});

test.each([
  ['memory () { type : ram; }', 'a memory'],
  ['statetable ("A", "N") { table : "L : - : L"; }', 'a state table that describes no flip-flop or latch on one clock'],
  ['ff_bank (IQ, IQN, 2) { }', 'an incomplete ff_bank group'],
  ['ff (IQ, IQN) { next_state : A; clocked_on : A; clocked_on_also : "!A"; }', 'two clocks'],
  ['ff (IQ, IQN) { next_state : A; }', 'an incomplete ff group'],
  ['pin (Y) { direction : output; }', 'no function for Y'],
  ['pin (Y) { direction : output; function : "B"; }', 'a function of B, which is not an input'],
])('does not model %s', (body, opaque) => {
  expect(cellOf(`pin (A) { direction : input; } ${body}`)).toMatchObject({ opaque, storage: undefined });
});

test('reports each bad cell, and keeps the good ones', () => {
  const { cells, problems } = read(`library (l) {
    cell (a) { pin (Y) { direction : output; function : "A &"; } }
    cell (b) { pin (Y) { } }
    cell (c) { area : large; }
    cell (d) { bus (Y) { direction : input; } }
    cell (e) { pin (A, A) { direction : input; } }
    cell (f) { }
  }`);
  expect(problems).toEqual(['LIBERTY_FUNCTION 2', 'LIBERTY_PIN 3', 'LIBERTY_CELL 4', 'LIBERTY_PIN 5', 'LIBERTY_PIN 6']);
  expect(cells.map(({ name }) => name)).toEqual(['f']);
});

test.each([
  ['LIBERTY_SYNTAX 1', 'module top (a);'],
  ['LIBERTY_SYNTAX 2', 'library (l) { cell (a) {\ncell (b) { } }'],
  ['LIBERTY_SYNTAX 2', 'library (l) { cell (a) { } }\ncell (b) { }'],
  ['LIBERTY_SYNTAX 1', 'library (l) { cell (a) { area : 1 dont_use : true; } }'],
  ['LIBERTY_NO_CELLS 1', 'library (l) { }'],
  ['LIBERTY_NESTING 1', 'pin (a) {'.repeat(2000)],
  ['LIBERTY_NESTING 1', 'timing () {'.repeat(2000)],
])('refuses with %s', (problem, text) => {
  expect(read(text).problems).toEqual([problem]);
});

test('notices a cut anywhere in a library', () => {
  fc.assert(
    fc.property(fc.integer({ min: SCAN_LIBRARY.indexOf('{') + 1, max: SCAN_LIBRARY.length - 1 }), (length) => {
      const wanted = new Set(['library', 'cell', 'pin', 'ff']);
      expect(() => parseLiberty(SCAN_LIBRARY.slice(0, length), 'a.lib', { wanted })).toThrow('FILE_TRUNCATED');
    }),
  );
});

test.skipIf(missing('data')).each([
  ['nangate45_typ.lib.gz', 134, 8, 0],
  ['sky130hd_tt.lib.gz', 428, 6, 0],
  ['fakeram45_64x32.lib', 1, 0, 1],
])('reads %s', (name, total, clockGates, opaque) => {
  const { cells, problems } = readFile(dataFile(`liberty/${name}`));
  expect(problems).toEqual([]);
  expect(cells).toHaveLength(total);
  expect(cells.filter((cell) => cell.clockGate && cell.storage.kind === 'latch')).toHaveLength(clockGates);
  expect(cells.filter((cell) => cell.opaque)).toHaveLength(opaque);
});

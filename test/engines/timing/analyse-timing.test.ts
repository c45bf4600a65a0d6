import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { builtinType, primitiveType } from '../../../src/design/netlist/builtin-cells.js';
import { netName, pinName } from '../../../src/design/netlist/flat-netlist.js';
import { analyseTiming } from '../../../src/engines/timing/analyse-timing.js';
import { lookUp } from '../../../src/engines/timing/table.js';
import { TimingLibrary } from '../../../src/engines/timing/timing-library.js';
import { readText } from '../../../src/formats/text-file.js';
import { dataFile, missing, scratchFolder } from '../../support/environment.js';
import { flatDesign } from '../../support/flat-design.js';
import { TINY_LIBRARY } from '../../support/tiny-library.js';

const fixed = (rise, fall = rise) =>
  `cell_rise (scalar) { values ("${rise}"); } cell_fall (scalar) { values ("${fall}"); }`;
const arc = (pin, rest) => `timing () { related_pin : "${pin}"; ${rest} }`;
const inputs = (names, rest = '') => `pin (${names}) { direction : input; capacitance : 10; ${rest} }`;
const output = (name, logic, rest) => `pin (${name}) { direction : output; function : "${logic}"; ${rest} }`;
const setup = (pin) =>
  arc(
    pin,
    'timing_type : setup_rising; rise_constraint (scalar) { values ("30"); } fall_constraint (scalar) { values ("50"); }',
  );

/** In ps and fF. INV takes 100 ps plus 1 ps per fF to rise, and 20 ps to fall. */
const LIBRARY = `library (timed) { time_unit : "1ps"; capacitive_load_unit (1, ff);
  lu_table_template (load_first) {
    variable_1 : total_output_net_capacitance; variable_2 : input_net_transition; index_1 ("1, 2"); index_2 ("0, 100"); }
  cell (INV) { area : 1; ${inputs('A')} ${output(
    'Y',
    '!A',
    arc(
      'A',
      `timing_sense : negative_unate;
    cell_rise (load_first) { index_1 ("0, 10"); values ("100, 150", "110, 160"); } cell_fall (scalar) { values ("20"); }`,
    ),
  )} }
  cell (BIG_AND) { area : 9; ${inputs('A, B')} ${output('Y', 'A B', arc('A B', `timing_sense : positive_unate; ${fixed(1)}`))} }
  cell (AND) { area : 2; ${inputs('A, B')} ${output('Y', 'A B', arc('A B', `timing_sense : positive_unate; ${fixed(200)}`))} }
  cell (TBUF) { ${inputs('A, E')} ${output('Y', 'A', `three_state : "!E"; ${arc('A', fixed(40))}`)} }
  cell (BARE) { ${inputs('A')} ${output('Y', 'A', '')} }
  cell (FF) { ff (S, SN) { next_state : D; clocked_on : C; } ${inputs('C')} ${inputs('D', setup('C'))}
    ${output('Q', 'S', arc('C', `timing_type : rising_edge; ${fixed(300)}`))} }
  cell (LATCH) { latch (S, SN) { data_in : D; enable : C; } ${inputs('C')} ${inputs('D', setup('C'))}
    ${output('Q', 'S', arc('C', `timing_type : rising_edge; ${fixed(70)}`) + arc('D', fixed(900)))} }
}`;

function design(body, libraryText = LIBRARY) {
  const folder = scratchFolder({ 'a.v': `module m(input c, a, b, output y); ${body} endmodule`, 'a.lib': libraryText });
  const liberty = libraryText ? [join(folder, 'a.lib')] : [];
  const { netlist, library } = flatDesign(join(folder, 'a.v'), liberty);
  const tables = new TimingLibrary(liberty, library);
  const net = (name) => netlist.cells.flatMap(({ nets }) => nets).find((found) => found && netName(found) === name);
  return { net, analyse: (added) => analyseTiming(netlist, tables, added) };
}

const PIPELINE = 'FF f(.C(c), .D(d), .Q(q)); INV i(.A(q), .Y(n)); AND g(.A(n), .B(a), .Y(d)); INV o(.A(b), .Y(y));';

test('a table reproduces any bilinear function, inside and outside its grid', () => {
  const exact = (row, column) => 1 + 2 * row - 3 * column + row * column;
  const [rows, columns] = [
    [1, 2, 5],
    [0, 4],
  ];
  const table = { rows, columns, values: rows.flatMap((row) => columns.map((column) => exact(row, column))) };
  const coordinate = fc.integer({ min: -3, max: 9 });
  fc.assert(
    fc.property(coordinate, coordinate, (row, column) => {
      expect(lookUp(table, row, column)).toBeCloseTo(exact(row, column));
    }),
  );
});

test('follows edges from clock to setup, in the units of the library', () => {
  const { net, analyse } = design(PIPELINE);
  const timing = analyse();
  expect(timing).toMatchObject({ unit: 'ns', delay: expect.closeTo(0.3 + 0.11 + 0.2 + 0.03, 9), untimed: [] });
  expect(timing.path.map(({ pin, edge }) => `${pinName(pin)} ${edge}`)).toEqual([
    'f/Q fall',
    'i/Y rise',
    'g/Y rise',
    'f/D rise',
  ]);
  expect(timing.arrival(net('n'))).toBeCloseTo(0.41, 9);
  expect(['n', 'a', 'y', 'c'].map((name) => timing.slack(net(name)))).toEqual([
    ...[0, 0.64 - 0.25, 0.64 - 0.1].map((slack) => expect.closeTo(slack, 9)),
    Number.POSITIVE_INFINITY,
  ]);
});

test('adds the wire load, and its slope past the last fanout', () => {
  const wire = 'wire_load (w) { capacitance : 2; slope : 4; fanout_length (1, 3); } default_wire_load : w; }';
  const { net, analyse } = design('INV i(.A(a), .Y(n)); AND g(.A(n), .B(n), .Y(y));', LIBRARY.replace(/}$/, wire));
  expect(analyse().arrival(net('n'))).toBeCloseTo((100 + 2 * 10 + 2 * (3 + 4)) / 1000, 9);
});

test('times added cells as if the netlist had them', () => {
  const { net, analyse } = design(PIPELINE);
  const gate = { type: primitiveType('and', 2), input: 'in1', net: net('n') };
  const tap = { type: builtinType('$dff'), input: 'D', net: net('n') };
  const edited = design(`${PIPELINE.replace('.A(n)', '.A(k)')} AND p(.A(n), .B(1), .Y(k)); FF t(.D(n));`).analyse();
  for (const feeds of ['all', net('n').sinks[0]])
    expect(analyse([tap, { ...gate, feeds }]).delay).toBeCloseTo(edited.delay, 9);
  expect(edited.delay).toBeCloseTo(analyse().delay + 0.2 + 0.01, 9);
});

test.each([
  ['a primitive as the smallest cell of its function', 'and (y, a, b);', 0.2],
  ['a wide primitive as a tree', 'and (y, a, b, c);', 0.4],
  ['a generic flip-flop as a library one', 'dff f(c, q, q);', 0.35],
  ['a latch as an end and a start', 'and (d, a, b); LATCH l(.C(c), .D(d), .Q(y));', 0.25],
  ['the latest driver of a bus', 'and (n, a, b); TBUF s(.A(a), .E(c), .Y(y)), t(.A(n), .E(c), .Y(y));', 0.24],
  ['a loop once round', 'and (n, a, y); and (y, n, y);', 0.4],
  ['a constant as no path', "and (y, 1'b0, 1'b1);", 0],
])('times %s', (_, body, delay) => {
  expect(design(body).analyse().delay).toBeCloseTo(delay, 9);
});

test('names the cells that have no tables', () => {
  const timing = design('BARE u(.A(a), .Y(n)); and (y, n, b);').analyse();
  expect(timing).toMatchObject({ delay: expect.closeTo(0.2, 9), untimed: ['BARE'] });
});

test('counts gates if there are no tables at all', () => {
  const chain = Array.from({ length: 20_000 }, (_, index) => `not (n${index + 1}, n${index});`).join('');
  expect(design(`dff f(c, n0, n20000); ${chain}`, '').analyse()).toMatchObject({ unit: 'gates', delay: 20_000 });
  const cells = 'DFF f(.CK(c), .D(d), .Q(q)); INV i(.A(q), .Y(n)); AND2 g(.A(n), .B(a), .Y(d));';
  expect(design(cells, TINY_LIBRARY).analyse()).toMatchObject({ unit: 'gates', delay: 2, untimed: [] });
});

test.each([
  ['"110, 160"', '"110"', ':5: error LIBERTY_TIMING: cell_rise has 3 values'],
  ['"0, 10"', '"10, 0"', 'index_1 does not rise'],
  ['"20"', '"fast"', '"fast" is not a number'],
  ['cell_rise (load_first)', 'cell_rise (other)', 'no lu_table_template'],
  ['1ps', '1 tick', 'unit "1 tick"'],
])('refuses a library in which %s becomes %s', (good, bad, cause) => {
  expect(() => design(PIPELINE, LIBRARY.replace(good, bad)).analyse()).toThrow(cause);
});

test.skipIf(missing('data', 'sta')).each([
  ['nangate45_gcd', 'nangate45_typ'],
  ['sky130hd_spm', 'sky130hd_tt'],
])('%s is within 1 percent of OpenSTA', (name, libraryName) => {
  const [file, liberty] = [dataFile(`netlists/${name}.v`), dataFile(`liberty/${libraryName}.lib.gz`)];
  const { netlist, library } = flatDesign(file, [liberty]);
  const cwd = scratchFolder({
    'cells.lib': readText(liberty),
    'run.tcl': `read_liberty cells.lib; read_verilog {${file}}; link_design ${netlist.scopes[0].module.name}
      create_clock -name clk -period 10 clk
      set_input_delay 0 -clock clk [delete_from_list [all_inputs] [get_ports clk]]
      set_output_delay 0 -clock clk [all_outputs]
      report_checks -path_group clk -digits 4`,
  });
  const report = execFileSync('sta', ['-no_splash', '-exit', 'run.tcl'], { cwd, encoding: 'utf8' });
  const { delay, path } = analyseTiming(netlist, new TimingLibrary([liberty], library));
  expect(Math.abs(delay / (10 - Number(/(\S+)\s+slack/.exec(report)[1])) - 1)).toBeLessThan(0.01);
  expect(report).toContain(pinName(path.at(-1).pin));
});

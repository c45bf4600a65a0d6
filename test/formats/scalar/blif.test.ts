import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cellName } from '../../../src/design/netlist/flat-netlist.js';
import { loadView } from '../../../src/formats/load.js';
import { readBlif } from '../../../src/formats/scalar/blif.js';
import { moduleText } from '../../../src/formats/verilog/write.js';
import { Diagnostics } from '../../../src/support/diagnostics.js';
import { dataFile, missing, scratchFolder } from '../../support/environment.js';
import { covers, outputValues } from '../../support/module-values.js';
import { TINY_LIBRARY } from '../../support/tiny-library.js';

function read(text) {
  const diagnostics = new Diagnostics();
  const [module] = readBlif(text, 'a.blif', diagnostics);
  return { module, problems: diagnostics.all.map(({ code, line }) => `${code} ${line}`) };
}

test('a table that spells one gate or a constant becomes that', () => {
  const { module, problems } = read(`.inputs a \\\n b\n.outputs p q r one zero\n.wire_load_slope 0.1
    .names a b p\n11 0\n.names a b q\n0- 1\n-0 1\n.names a b r\n00 1\n.names one\n1\n.names zero
    .exdc\n.inputs a\n.names a p\n1 1\n.end`);
  expect(problems).toEqual([]);
  expect(module.instances.map(({ type }) => type)).toEqual(['nand', 'nand', 'nor']);
  expect(outputValues(module, '10')).toBe('11010');
});

test('reads each kind of latch, and warns once of initial values', () => {
  const { module, problems } = read(`.model m\n.inputs d\n.clock c\n.outputs p
    .latch d p 0\n.latch d q re c 1\n.latch d r fe c\n.latch d s ah c 2\n.latch d t al c 3\n.latch d u re NIL`);
  expect(problems).toEqual(['INITIAL_VALUE 5']);
  expect(module.ports.map(({ name }) => name)).toEqual(['d', 'c', 'p']);
  expect(moduleText(module)).toContain(String.raw`
  \$dff  p_ff (.Q(p), .D(d));
  \$dff  q_ff (.Q(q), .D(d), .CK(c));
  not c_n_g (c_n, c);
  \$dff  r_ff (.Q(r), .D(d), .CK(c_n));
  \$latch  s_latch (.Q(s), .D(d), .G(c));
  \$latch  t_latch (.Q(t), .D(d), .G(c_n));
  \$dff  u_ff (.Q(u), .D(d));`);
});

test('loads a gzipped hierarchy with library cells', () => {
  const folder = scratchFolder({
    'tiny.lib': TINY_LIBRARY,
    'a.blif.gz':
      gzipSync(`.model top\n.inputs a\n.outputs y\n.subckt s.1 i=a o=w\n.subckt s.1 i = w o=y\n.cname last\n.end
      .model s.1\n.inputs i\n.outputs o\n.gate INV A=i Y=o\n.end`),
  });
  const files = { netlist: [join(folder, 'a.blif.gz')], liberty: [join(folder, 'tiny.lib')] };
  expect(loadView(files, new Diagnostics()).netlist.cells.map(cellName)).toEqual(['u_s_1.u_INV', 'last.u_INV']);
});

test.each([
  ['BLIF_SYNTAX 2', '.inputs a'],
  ['BLIF_SYNTAX 2', '11 1'],
  ['BLIF_SYNTAX 2', '.search other.blif'],
  ['BLIF_SYNTAX 2', '.latch a'],
  ['BLIF_SYNTAX 2', '.latch a q as c 0'],
  ['BLIF_SYNTAX 2', '.latch a q ah NIL'],
  ['BLIF_SYNTAX 2', '.gate INV a y'],
  ['BLIF_SYNTAX 3', '.end\n.names a y\n1 1'],
  ['BLIF_ROW 3', '.names a y\n11 1'],
  ['BLIF_ROW 3', '.names a y\nx 1'],
  ['BLIF_ROW 4', '.names a y\n1 1\n0 0'],
  ['FILE_TRUNCATED 2', '.names a y'],
  ['FILE_TRUNCATED 2', '.outputs y \\'],
])('refuses with %s: %j', (problem, text) => {
  expect(read(`.inputs a\n${text}`).problems).toEqual([problem]);
});

test('any on-set or off-set table gives its function', () => {
  fc.assert(
    fc.property(fc.array(fc.stringMatching(/^[01-]{3}$/), { minLength: 1, maxLength: 4 }), fc.nat(1), (rows, level) => {
      const table = rows.map((row) => `${row} ${level}`).join('\n');
      const { module } = read(`.inputs a a_n y_p1\n.outputs y\n.names a a_n y_p1 y\n${table}`);
      for (let row = 0; row < 8; row++) {
        const pattern = row.toString(2).padStart(3, '0');
        expect(outputValues(module, pattern)).toBe(`${rows.some((cube) => covers(cube, pattern)) ? level : 1 - level}`);
      }
    }),
  );
});

test.skipIf(missing('data', 'yosys')).each(['C432', 'alu2', 's298', 'sbc'])('%s equals what Yosys reads', (name) => {
  const text = readFileSync(dataFile(`blif/${name}.blif`), 'utf8');
  const { module, problems } = read(text);
  expect(problems.filter((problem) => !problem.startsWith('INITIAL_VALUE'))).toEqual([]);
  const cwd = scratchFolder({
    'gold.blif': text.replace(/^\.wire_load_slope.*/m, '').replace(/^\.model.*/m, '.model gold'),
    'ours.v': `${moduleText({ ...module, name: 'ours' }).replaceAll('\\$dff', 'flop')}
      module flop(input D, output reg Q = 0); always @($global_clock) Q <= D; endmodule`,
  });
  for (const [top, reading] of [
    ['gold', 'read_blif -sop gold.blif'],
    ['ours', 'read_verilog -formal ours.v'],
  ]) {
    const script = `${reading}; hierarchy -top ${top}; proc; flatten; techmap; opt_clean; write_blif ${top}.gates.blif`;
    execFileSync('yosys', ['-q', '-p', script], { cwd });
  }
  const proof = `${text.includes('.latch') ? 'dsec' : 'cec'} gold.gates.blif ours.gates.blif`;
  expect(execFileSync('yosys-abc', ['-c', proof], { cwd, encoding: 'utf8' })).toContain('Networks are equivalent');
});

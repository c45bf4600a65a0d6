import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { loadView } from '../../../src/formats/load.js';
import { coverModule, readCover } from '../../../src/formats/scalar/pla.js';
import { Diagnostics } from '../../../src/support/diagnostics.js';
import { Random } from '../../../src/support/random.js';
import { dataFile, missing } from '../../support/environment.js';
import { covers, outputValues } from '../../support/module-values.js';

function read(text) {
  const diagnostics = new Diagnostics();
  const cover = readCover(text, 'a.pla', diagnostics);
  return { cover, problems: diagnostics.all.map(({ code, line }) => `${code} ${line}`) };
}

const plainOutputs = (cubes, outputs, pattern) => {
  const active = cubes.filter(([inputs]) => covers(inputs, pattern));
  return Array.from({ length: outputs }, (_, index) => Number(active.some(([, row]) => row[index] === '1'))).join('');
};

test('reads names, synonyms and cubes that span lines', () => {
  expect(read('# note\n.I 2\n.o 3\n.ilb a b\n.ob x y z\n.p 2\n1 2|4\n 3 2\n01 010\n.e\nignored').cover).toEqual({
    type: 'fd',
    inputs: ['a', 'b'],
    outputs: ['x', 'y', 'z'],
    cubes: [
      { inputs: '1-', outputs: '1~-', line: 7 },
      { inputs: '01', outputs: '~1~', line: 9 },
    ],
  });
});

test.each([
  ['f', '1~~~'],
  ['fd', '1~-~'],
  ['fr', '10~~'],
  ['fdr', '10-~'],
])('type %s gives a meaning to %s', (type, outputs) => {
  expect(read(`.i 1\n.o 4\n.type ${type}\n1 10-~`).cover.cubes[0].outputs).toBe(outputs);
});

test.each([
  ['PLA_SYNTAX 1', '11 1\n10 1'],
  ['PLA_SYNTAX 1', '.i two\n.o 1\n11 1'],
  ['PLA_SYNTAX 2', '.i 2\n.o 99999999999'],
  ['PLA_SYNTAX 3', '.i 2\n.o 1\n1x 1'],
  ['PLA_SYNTAX 3', '.i 2\n.o 1\n.mv 3 2 4'],
  ['PLA_SYNTAX 3', '.i 2\n.o 1\n.type esop'],
  ['PLA_SYNTAX 3', '.i 2\n.o 1\n.ilb a\n11 1'],
  ['PLA_SYNTAX 4', '.i 2\n.o 1\n.ilb a b\n.ob a'],
  ['PLA_SYNTAX 3', '.i 2\n.o 1\n.p 2\n11 1'],
  ['PLA_CUBE_WIDTH 3', '.i 2\n.o 1\n111 1\n11 1'],
  ['PLA_CUBE_WIDTH 3', '.i 2\n.o 1\n1 1\n11 1'],
  ['PLA_CUBE_WIDTH 3', '.i 2\n.o 1\n11\n.e'],
  ['FILE_TRUNCATED 4', '.i 2\n.o 1\n11 1\n1'],
])('refuses with %s: %j', (problem, text) => {
  expect(read(text)).toEqual({ cover: undefined, problems: [problem] });
});

test('the module computes the on-set of any cover', () => {
  const cubes = fc.array(fc.tuple(fc.stringMatching(/^[01-]{3}$/), fc.stringMatching(/^[01~-]{4}$/)));
  fc.assert(
    fc.property(cubes, (rows) => {
      const module = coverModule(read(`.i 3\n.o 4\n${rows.map((row) => row.join(' ')).join('\n')}`).cover, 'a.pla');
      for (let row = 0; row < 8; row++) {
        const pattern = row.toString(2).padStart(3, '0');
        expect(outputValues(module, pattern)).toBe(plainOutputs(rows, 4, pattern));
      }
    }),
  );
});

test.skipIf(missing('data'))('the MCNC circuits equal their covers, in and beside every cube', () => {
  const random = new Random(1);
  for (const name of readdirSync(dataFile('pla'))) {
    const file = dataFile(`pla/${name}`);
    const text = readFileSync(file, 'utf8');
    const [inputs, outputs] = [/^\.i (\d+)/m, /^\.o (\d+)/m].map((size) => Number(size.exec(text)[1]));
    const values = text.replace(/^\..*|\s/gm, '');
    const cubes = [...values.matchAll(new RegExp(`(.{${inputs}})(.{${outputs}})`, 'g'))].map(([, ...planes]) => planes);
    const { module } = loadView({ netlist: [file], liberty: [] }, new Diagnostics()).netlist.scopes[0];
    for (const [cube] of cubes) {
      const inside = cube.replace(/-/g, () => random.below(2));
      for (const pattern of [inside, inside.replace(/./g, (value) => (random.below(10) ? value : 1 - value))]) {
        expect(outputValues(module, pattern), name).toBe(plainOutputs(cubes, outputs, pattern));
      }
    }
  }
});

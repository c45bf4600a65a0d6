import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { faultsim } from '../../src/commands/faultsim.js';
import { dataFile, missing, scratchFolder } from '../support/environment.js';

const table = (file) =>
  readFileSync(dataFile(file), 'utf8')
    .trim()
    .split(/\r?\n/)
    .slice(1)
    .map((line) => line.split(','));
const bench = (name) => dataFile(`${name.startsWith('c') ? 'iscas85' : 'iscas89'}/${name}.bench`);

describe.skipIf(missing('data'))('public circuits', () => {
  test('detects exactly what FSIM and HOPE detect', async () => {
    const rows = table('graded/expected.csv');
    expect(rows).toHaveLength(6);
    for (const [name, , total, detected] of rows) {
      const { faults } = await faultsim(bench(name), { patterns: dataFile(`graded/${name}.pat`) });
      expect([name, faults.total, faults.detected]).toEqual([name, Number(total), Number(detected)]);
    }
  });

  test('collapses to the reference counts', async () => {
    const rows = table('reference-faults.csv');
    expect(rows).toHaveLength(39);
    for (const [name, total] of rows) {
      expect([name, (await faultsim(bench(name), { random: 1 })).faults.total]).toEqual([name, Number(total)]);
    }
  });

  test.each(['c17', 'c432', 's27', 's298', 's820', 's1196', 's1423', 's5378'])(
    '%s has as many faults in Verilog as in .bench',
    async (name) => {
      const [verilog, plain] = [dataFile(`iscas-verilog/${name}.v`), bench(name)].map((f) =>
        faultsim(f, { random: 1 }),
      );
      expect((await verilog).faults.total).toBe((await plain).faults.total);
    },
  );

  test('only warns of the undriven net in s400', async () => {
    const { warnings } = await faultsim(bench('s400'), { random: 1 });
    expect(warnings).toMatchObject([{ code: 'UNDRIVEN_NET', message: expect.stringContaining('Phi1H') }]);
  });
});

test('takes a chain of 100,000 gates, written last gate first', async () => {
  const gates = Array.from({ length: 100_000 }, (_, index) => `n${index + 1} = NOT(n${index})`).reverse();
  const folder = scratchFolder({ 'chain.bench': `INPUT(n0)\nOUTPUT(n100000)\n${gates.join('\n')}\n` });
  expect((await faultsim(join(folder, 'chain.bench'), { random: 64 })).faults).toMatchObject({ total: 2, detected: 2 });
});

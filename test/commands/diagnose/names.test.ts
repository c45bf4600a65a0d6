import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { diagnose } from '../../../src/commands/diagnose.js';
import { generate } from '../../../src/commands/generate.js';
import { readModel } from '../../../src/output/fault-model/model-file.js';
import { readLock } from '../../../src/planning/regenerate/lock-file.js';
import { packageFile } from '../../../src/support/package-files.js';
import { missing, scratchFolder } from '../../support/environment.js';
import { linesOf, readIn } from '../../support/evidence-tools.js';
import { EXAMPLE } from '../../support/example.js';
import { readFailingChips } from '../../support/failing-chips.js';
import { errorsOf, project } from '../../support/project.js';

async function candidatesOf(out, readings = '1 12345678\n') {
  writeFileSync(join(out, 'chip.txt'), readings);
  return (await diagnose(out, { signatures: join(out, 'chip.txt'), threads: 1 })).candidates;
}

const rewrite = (out, change) => writeFileSync(join(out, 'faults.csv'), change(linesOf(out, 'faults.csv')));
const sorted = ([header, ...rows]) => `${[header, ...rows.sort()].join('\n')}\n`;

test.each(['stuck-at', 'transition', 'gate-exhaustive'])('%s faults are named without faults.csv', async (faults) => {
  const { run, out } = project(EXAMPLE, `test: { patterns: 20, faults: ${faults} }\ntestPoints: { method: none }`);
  await run();
  const rows = linesOf(out, 'faults.csv').slice(1);
  const { names } = readModel(out, readLock(out));
  const stored = new Set(names.codes.map((code) => Object.values(names.nameOf(code)).join()));
  expect(rows.filter((row) => !stored.has(row.split(',', 3).join()))).toEqual([]);

  const before = await candidatesOf(out);
  expect(before).toHaveLength(20);
  rewrite(out, sorted);
  expect(await candidatesOf(out)).toEqual(before);
  rmSync(join(out, 'faults.csv'));
  expect(await candidatesOf(out)).toEqual(before);
});

test.skipIf(missing('iverilog'))('a fault that a test point parts from its row has its own name', async () => {
  const { run, out } = project(
    readIn(packageFile('test/fixtures/format-1/keyed'), 'keyed.bench'),
    'test: { patterns: 256 }\ntestPoints: { max: 6, search: paper }',
    'keyed.bench',
  );
  await run();
  const listed = new Set(linesOf(out, 'faults.csv').map((row) => row.split(',', 3).join()));
  const { names, faults } = readModel(out, readLock(out));
  const parted = names.codes
    .slice(0, faults.count)
    .map(names.nameOf)
    .filter((name) => !listed.has(Object.values(name).join()));
  const stuck = parted
    .map((name) => ({ ...name, value: name.fault.at(-1), onPin: name.site !== name.net }))
    .slice(0, 8);
  const chips = readFailingChips(out, stuck, [1, 4, 16, 64, 256]);
  let found = 0;
  for (const [index, { site, net, fault }] of stuck.entries()) {
    const candidates = await candidatesOf(out, chips[index]);
    if (candidates.length === 0) continue;
    expect(candidates).toContainEqual(expect.objectContaining({ site, net, fault, rank: 1, exact: true }));
    found++;
  }
  expect(found).toBeGreaterThan(0);
});

describe('in a folder of lock format 1', () => {
  function released() {
    const folder = scratchFolder();
    cpSync(packageFile('test/fixtures/format-1/keyed'), folder, { recursive: true });
    return join(folder, 'out');
  }

  test.each([
    ['a byte-order mark and CRLF', (lines) => `\uFEFF${lines.join('\r\n')}\r\n`],
    ['semicolons and no last line end', (lines) => lines.join('\n').replaceAll(',', ';')],
    [
      'quotes, in UTF-16',
      (lines) => Buffer.from(`\uFEFF"${lines.join('"\n"').replaceAll(',', '"\t"')}"\n\n`, 'utf16le'),
    ],
  ])('a list saved with %s gives the same names', async (_, change) => {
    const out = released();
    const before = await candidatesOf(out);
    expect(readIn(out, 'faults.csv')).toContain(`\n${before[0].site},${before[0].net},${before[0].fault},detected`);
    rewrite(out, change);
    expect(await candidatesOf(out)).toEqual(before);
  });

  test.each([
    ['faults.csv was changed', (out) => rewrite(out, sorted)],
    ['faults.csv was changed', (out) => rewrite(out, (lines) => `${lines.toSpliced(3, 1).join('\n')}\n`)],
    ['faults.csv was changed', (out) => rewrite(out, (lines) => `"${lines.join('\n')}`)],
    ['faults.csv was deleted', (out) => rmSync(join(out, 'faults.csv'))],
    ['without .bistgen-files.json', (out) => rmSync(join(out, '.bistgen-files.json'))],
  ])('it is refused with "%s" (%#)', async (cause, spoil) => {
    const out = released();
    spoil(out);
    expect(await errorsOf(candidatesOf(out))).toMatchObject([
      { code: 'OUTPUT_EDITED', message: expect.stringContaining(cause) },
    ]);
  });

  test('generate --frozen --force stores the names', async () => {
    const out = released();
    rewrite(out, sorted);
    await generate(join(out, '../bist.yaml'), { out, frozen: true, force: true, threads: 1 });
    expect(await candidatesOf(out)).toHaveLength(20);
  });
});

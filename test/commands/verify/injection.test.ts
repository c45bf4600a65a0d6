import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseArguments } from '../../../src/cli/arguments.js';
import { verify } from '../../../src/commands/verify.js';
import { readFaultList } from '../../../src/formats/fault-list.js';
import { missing, scratchFolder } from '../../support/environment.js';
import { runWithFaults } from '../../support/evidence-icarus.js';
import { EmittedNetlist } from '../../support/evidence-netlist.js';
import { readIn } from '../../support/evidence-tools.js';
import { errorsOf, project } from '../../support/project.js';
import { resistantChip } from '../../support/random-chips.js';

async function generated() {
  const { run, out } = project(resistantChip(1), 'test: { patterns: 24 }\ntestPoints: { method: hybrid, max: 2 }');
  const { report } = await run();
  const edit = (file, change) => writeFileSync(join(out, file), change(readIn(out, file)));
  return { out, report, edit };
}

test('a row that claims too much or too little is a disagreement, and the command fails', async () => {
  const { out, edit } = await generated();
  const rows = readFaultList(join(out, 'faults.csv')).filter(({ site }) => /^g\d+\/in/.test(site));
  const [missed, found] = ['undetected', 'detected'].map((wanted) => rows.find(({ status }) => status === wanted));
  const restate = ({ site, fault }, status) =>
    edit('faults.csv', (text) => text.replace(new RegExp(`^(${site},[^,]*,${fault}),.*`, 'm'), `$1,${status}`));
  restate(missed, 'detected,1');
  restate(found, 'undetected,');
  const { text, json, failures } = await (await parseArguments(['verify', out, '--faults', 'ALL'])).job();
  expect(json.passed).toBe(false);
  expect(failures).toContain(`With ${missed.site} ${missed.fault} the test passes, but it is listed as detected.`);
  expect(failures).toContain(`With ${found.site} ${found.fault} the test fails, but it is listed as undetected.`);
  expect(text).toMatch(/test points: \d+ of \d+ faults caught/);
});

test.skipIf(missing('iverilog'))('what escapes and what is caught is the same in Icarus Verilog', async () => {
  const { out, report } = await generated();
  const { injection } = await verify(out, { faults: 'all', simulator: 'icarus' });
  const escapes = new Set(injection.escapes.map(({ site, fault }) => `${site} ${fault.at(-1)}`));
  const pins = [...readIn(out, 'rtl/top.v').matchAll(/^ {2}n(?:and|or) (g\d+) /gm)].map(([, gate]) => `${gate}/in1`);
  const faults = pins.flatMap((site) => [0, 1].map((value) => ({ site, value, onPin: true })));
  const lock = JSON.parse(readIn(out, 'bist.lock.json'));
  const results = runWithFaults({ folder: out, report, lock }, new EmittedNetlist(out, report), faults);
  expect(new Set(results.map(({ pass }) => pass))).toEqual(new Set(['0', '1']));
  expect(results.map(({ pass }) => pass === '1')).toEqual(
    faults.map(({ site, value }) => escapes.has(`${site} ${value}`)),
  );
  // The functional side of each input's multiplexer is beyond any self-test.
  expect(injection.parts.boundary.injected - injection.parts.boundary.caught).toBeGreaterThanOrEqual(2 * 8);
});

test('a count draws that many faults, and a shortened test is held only to the rows that it reaches', async () => {
  const { out } = await generated();
  const { passed, injection } = await verify(out, { faults: 700, patterns: 3 });
  expect(passed).toBe(true);
  expect(injection).toMatchObject({ injected: 700, disagreements: 0 });
  expect(injection.compared).toBeGreaterThan(0);
  expect(injection.escapes.some(({ listed }) => listed?.status === 'detected')).toBe(true);
});

test('an empty or missing fault list and a bad count are refused', async () => {
  const { out, edit } = await generated();
  edit('faults.csv', (text) => text.split('\n')[0]);
  expect(await errorsOf(verify(out, { faults: 1 }))).toMatchObject([{ code: 'FAULT_LIST' }]);
  rmSync(join(out, 'faults.csv'));
  expect(await errorsOf(verify(out, { faults: 1 }))).toMatchObject([{ code: 'FILE_MISSING' }]);
  expect(await errorsOf(verify(out, { faults: 0 }))).toMatchObject([{ code: 'USAGE' }]);
  for (const count of ['0', '-3', '1.5', 'some'])
    expect(await errorsOf((await parseArguments(['verify', out, `--faults=${count}`])).job())).toMatchObject([
      { code: 'USAGE' },
    ]);
});

const read = (text) => readFaultList(join(scratchFolder({ 'faults.csv': text }), 'faults.csv'));
const LIST = `site,net,fault,status,pattern\n"a,b",n,sa0,detected,12\n'=c/A,n,sa1,redundant,\n`;

test.each([
  LIST,
  `\ufeffFaults\r\n\r\n${LIST.replaceAll('\n', '\r\n\r\n').replace('site', 'Site').replace('detected', 'DETECTED')}`,
  LIST.replace('12', '12.0'),
  'pattern;status;fault;site\n12;detected;sa0;a,b\n;;;\n;redundant;sa1;=c/A',
])('a fault list is read as a spreadsheet saves it: %j', (text) => {
  expect(read(text)).toEqual([
    { site: 'a,b', fault: 'sa0', status: 'detected', pattern: 12 },
    { site: '=c/A', fault: 'sa1', status: 'redundant', pattern: 0 },
  ]);
});

test.each([
  [LIST.replace('redundant', 'gone'), 3],
  [LIST.replace('sa0', 'sa2'), 2],
  [LIST.replace('12', 'soon'), 2],
  [LIST.replace('b"', 'b'), 3],
  [LIST.replace('status', 'state'), 1],
])('a damaged one is refused at its line: %j', async (text, line) => {
  expect(await errorsOf(Promise.resolve(text).then(read))).toMatchObject([{ code: 'FAULT_LIST', line }]);
});

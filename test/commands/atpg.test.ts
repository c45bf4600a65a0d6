import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { atpg } from '../../src/commands/atpg.js';
import { faultsim } from '../../src/commands/faultsim.js';
import { listMembers, testerFaults } from '../../src/design/faults/models.js';
import { driverOf } from '../../src/design/netlist/circuit.js';
import { loadView } from '../../src/formats/load.js';
import { Diagnostics } from '../../src/support/diagnostics.js';
import { Random } from '../../src/support/random.js';
import { dataFile, missing, scratchFolder } from '../support/environment.js';
import { exhaustivePatterns, plainValues } from '../support/plain-simulator.js';
import { errorsOf } from '../support/project.js';

function randomBench(seed) {
  const random = new Random(seed);
  const nets = ['a', 'b', 'q0', 'q1', 'q2'];
  const gates = Array.from({ length: 11 }, (_, n) => {
    const gate = ['AND', 'NOR', 'NAND', 'OR', 'XOR', 'NOT'][random.below(6)];
    const operands = Array.from({ length: gate === 'NOT' ? 1 : 2 }, () => nets[random.below(nets.length)]);
    nets.push(`n${n}`);
    return `n${n} = ${gate}(${operands})`;
  });
  return `INPUT(a)\nINPUT(b)\nOUTPUT(n10)\nq0 = DFF(n9)\nq1 = DFF(n8)\nq2 = DFF(n7)\n${gates.join('\n')}\n`;
}

/** Whether any test exists, from the definition of each model on the plain one-frame circuit. */
function isTestable({ circuit }, { line, stuck, inputs = [] }, { faults, launch }) {
  const shows = (pattern) => {
    const [good, bad] = [plainValues(circuit, pattern), plainValues(circuit, pattern, line, stuck)];
    const applied = inputs.every((literal) => good[driverOf(circuit, literal >> 1)] === (literal & 1));
    return applied && circuit.outputs.some((output) => good[output] !== bad[output]);
  };
  return exhaustivePatterns(5).some((first) => {
    if (faults !== 'transition') return shows(first);
    const before = plainValues(circuit, first);
    const captured = [1, 2, 3].map((output) => before[circuit.outputs[output]]);
    const seconds = exhaustivePatterns(3).map(([a, b, scanIn]) => [
      a,
      b,
      ...(launch === 'shift' ? [scanIn, first[2], first[3]] : captured),
    ]);
    return before[driverOf(circuit, line)] === stuck && seconds.some(shows);
  });
}

test.each([
  { faults: 'stuck-at' },
  { faults: 'transition', launch: 'capture' },
  { faults: 'transition', launch: 'shift' },
  { faults: 'gate-exhaustive', blocks: 'cells' },
  { faults: 'gate-exhaustive', blocks: 'subcircuits' },
])('verdicts equal exhaustive simulation: %o', async (settings) => {
  await fc.assert(
    fc.asyncProperty(fc.nat(), async (seed) => {
      const folder = scratchFolder({ 'small.bench': randomBench(seed) });
      const [netlist, out] = ['small.bench', 'small.pat'].map((name) => join(folder, name));
      const view = loadView({ netlist: [netlist], liberty: [] }, new Diagnostics());
      const { classOf } = testerFaults(view, settings);
      const testable = listMembers(view, settings)
        .toArray()
        .map((member) => isTestable(view, member, settings));
      const detectable = new Set(classOf.filter((_, member) => testable[member]));
      expect(testable).toEqual(Array.from(classOf, (fault) => detectable.has(fault)));

      const { faults, undecided } = await atpg(netlist, { ...settings, out, threads: 1 });
      expect([faults.detected, undecided]).toEqual([detectable.size, 0]);
      if (settings.launch !== 'shift') expect(faults.undetected).toBe(0);
      if (detectable.size === 0) return;
      expect((await faultsim(netlist, { ...settings, patterns: out })).faults.detected).toBe(detectable.size);
    }),
    { numRuns: 12, endOnFailure: true },
  );
});

const AND_INTO_FLIP_FLOP = 'INPUT(a)\nOUTPUT(q)\nq = DFF(d)\nd = AND(a, q)\n';

test('STIL holds each pattern with its response', async () => {
  const folder = scratchFolder({ 'one.bench': AND_INTO_FLIP_FLOP });
  await atpg(join(folder, 'one.bench'), { out: join(folder, 'one.stil') });
  expect(readFileSync(join(folder, 'one.stil'), 'utf8')).toMatch(
    /"bist_scan_in" = 1;.*\n.*"bist_inputs" = 1;.*"bist_outputs" = H;.*\n.*"bist_scan_out" = H;/,
  );
});

test('never writes patterns over another kind of file', async () => {
  const netlist = join(scratchFolder({ 'one.bench': AND_INTO_FLIP_FLOP }), 'one.bench');
  expect(await errorsOf(atpg(netlist, { out: netlist }))).toMatchObject([{ code: 'NOT_A_PATTERN_FILE' }]);
  expect(readFileSync(netlist, 'utf8')).toBe(AND_INTO_FLIP_FLOP);
});

test.skipIf(missing('data'))('proves exactly the reference numbers of redundant faults', async () => {
  const rows = readFileSync(dataFile('reference-faults.csv'), 'utf8').trim().split(/\r?\n/).slice(1);
  expect(rows).toHaveLength(39);
  for (const [name, , redundant] of rows.map((row) => row.split(','))) {
    const { faults } = await atpg(dataFile(`iscas8${name.startsWith('c') ? 5 : 9}/${name}.bench`), { compact: false });
    expect([name, faults.redundant, faults.undetected]).toEqual([name, Number(redundant), 0]);
  }
});

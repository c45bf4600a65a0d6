import { join } from 'node:path';
import { expect, test } from 'vitest';
import { collapseStuckAt } from '../../../src/design/faults/collapse.js';
import { Verdict } from '../../../src/design/faults/verdict.js';
import { CONFLICT_LIMIT, classifyFaults, withVerdict } from '../../../src/engines/atpg/classify.js';
import { loadView } from '../../../src/formats/load.js';
import { proofWork } from '../../../src/planning/grading/proof-work.js';
import { Diagnostics } from '../../../src/support/diagnostics.js';
import { EFFORTS } from '../../../src/support/effort.js';
import { packageFile } from '../../../src/support/package-files.js';
import { SINGLE_THREAD } from '../../../src/support/run-context.js';
import { dataFile, missing, scratchFolder } from '../../support/environment.js';
import { project } from '../../support/project.js';

function wideGate(width) {
  const inputs = Array.from({ length: width }, (_, index) => `i${index}`);
  return `${inputs.map((name) => `INPUT(${name})\n`).join('')}OUTPUT(y)\ny = AND(${inputs})\n`;
}

/** The faults that are left once the work of low effort is used up. */
async function undecidedAtLowEffort(netlist, liberty) {
  const view = loadView({ netlist: [netlist], liberty }, new Diagnostics());
  const { faults } = collapseStuckAt(view.circuit, view.sites);
  const allowed = proofWork({ view }, EFFORTS.low, 'all');
  const { verdicts, work } = await classifyFaults(view.circuit, faults, SINGLE_THREAD, CONFLICT_LIMIT, allowed);
  expect(work / allowed).toBeCloseTo(1, 0.8);
  return withVerdict(verdicts, Verdict.Undecided).length;
}

test.skipIf(missing('data'))(
  'the proofs for three multipliers end with the work allowed, and leave few faults',
  async () => {
    const liberty = [dataFile('liberty/sky130hd_tt.lib.gz')];
    const undecided = await undecidedAtLowEffort(packageFile('test/fixtures/multipliers/gates.v.gz'), liberty);
    expect(undecided).toBeGreaterThan(0);
    expect(undecided).toBeLessThan(100);
  },
);

test('so do those for a gate of 10,000 inputs', async () => {
  const folder = scratchFolder({ 'wide.bench': wideGate(10_000) });
  expect(await undecidedAtLowEffort(join(folder, 'wide.bench'), [])).toBeGreaterThan(0);
});

test('generate reports what its effort leaves open as undecided', async () => {
  const settings = 'effort: low\ntestPoints: { method: none }\ntest: { patterns: 32 }';
  const { report } = await project(wideGate(2500), settings, 'wide.bench').run();
  expect(report.faults.redundant).toBe(0);
  expect(report.undetected.byReason.map(({ reason }) => reason).sort()).toEqual(['random-resistant', 'undecided']);
});

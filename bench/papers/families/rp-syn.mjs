import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { grouped } from '../../../dist/support/counted.js';
import { countAgain } from '../recount-logic.mjs';

const TARGETS = [60, 65, 88, 99];
const run = (circuit, synthesis) => ({ circuit, settings: { testPoints: { method: 'none' }, synthesis } });

function describeCover([{ floor, literals, testInputs, testOutputs, meanLength, isExhaustive, counted, redundant }]) {
  const recount = `${isExhaustive ? 'exhaustive' : 'sampled'} ${counted}${redundant ? `, ${redundant} redundant` : ''}`;
  return `${floor} / ${literals} / ${testInputs} / ${testOutputs}, length ${grouped(meanLength)}; ${recount}`;
}

const covers = [
  ['chkn', -15, 467, 0, 120_000],
  ['duke2', -11, 431, 1, 3000],
  ['exep', -11, 663, 2, 16_000],
  ['gary', -9, 605, 1, 1800],
  ['in2', -11, 492, 0, 3000],
  ['in7', -10, 167, 1, 8000],
  ['misg', -8, 122, 0, 600],
  ['vg2', -11, 121, 1, 6000],
  ['x1dn', -11, 149, 2, 2300],
  ['x2dn', -8, 234, 2, 1600],
  ['x6dn', -11, 423, 0, 4300],
].map(([circuit, minDetectionLog2, literals, testInputs, meanLength]) => {
  const synthesis = { method: 'rp-syn', minDetectionLog2, testInputs };
  return {
    ...{ method: 'rp-syn', paper: 'Touba 1999', source: 'Touba 1999, Table I', circuit },
    claim: `${minDetectionLog2} / ${literals} / ${testInputs} / 1, length ${grouped(meanLength)}`,
    runs: [run(circuit, { ...synthesis, meanLength })],
    paperRuns: [run(circuit, { ...synthesis, meanLength, search: 'paper' })],
    goal: [-minDetectionLog2, literals, testInputs, 1, meanLength],
    costs: ([ours]) => [-ours.floor, ours.literals, ours.testInputs, ours.testOutputs, ours.meanLength],
    describe: describeCover,
  };
});

function describeNetlist({ lengths, efficiency, area }) {
  const reached = TARGETS.flatMap((target, at) => (lengths[at] ? `${target}% at ${grouped(lengths[at])}` : []));
  return `${[...reached, `${efficiency}% at 32,000`].join(', ')}; area ${grouped(area)}`;
}

const netlists = ['c2670', 'sky130hd_ibex'].flatMap((circuit) =>
  Object.entries({ none: undefined, 'rp-syn': { method: 'rp-syn' } }).map(([method, synthesis]) => ({
    ...{ method, source: 'netlist', circuit, runs: [run(circuit, synthesis)] },
    costs: ([ours]) => [-ours.efficiency, ours.area],
    describe: ([ours]) => describeNetlist(ours),
  })),
);

/** For each target, the first pattern of the self-test by which that efficiency is reached, or 0. */
function lengthsIn(folder, { total, redundant }) {
  const detections = readFileSync(join(folder, 'faults.csv'), 'utf8').matchAll(/,detected,(\d+)\r?$/gm);
  const firsts = [...detections].map(([, pattern]) => Number(pattern)).sort((a, b) => a - b);
  return TARGETS.map((target) => firsts[Math.ceil((total * target) / 100) - redundant - 1] ?? 0);
}

export default {
  figures({ report }, folder) {
    const { synthesis, faults, area, scan } = report;
    if (!synthesis?.exact || scan.scanned > 0)
      return { lengths: lengthsIn(folder, faults), efficiency: faults.efficiency, area: area.before };
    const { minDetectionLog2: floor, testInputs, testOutputs } = synthesis;
    return { floor, testInputs, testOutputs, ...countAgain(folder, report) };
  },
  rows: [...covers, ...netlists],
};

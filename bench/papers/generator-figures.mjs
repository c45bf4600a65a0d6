// What the two families of generators have in common.
import { grouped } from '../../dist/support/counted.js';
import { moduleArea } from '../generator-area.mjs';

const UNITS = {
  'bit-fixing': ['gateEquivalents', 'GE'],
  'cube-mapping': ['twoInputGates', 'gates'],
  'modification-bits': ['storedBits', 'bits'],
  reseeding: ['storedBits', 'bits'],
  interconnect: ['phases', 'configurations'],
  markov: ['gateEquivalents', 'GE'],
  'transition-probability': ['phases', 'pairs'],
  'stored-permutations': ['storedBits', 'bits'],
  'stored-vectors': ['storedBits', 'bits'],
};

const costText = (method, cost) => `${grouped(cost)} ${UNITS[method][1]}`;
const missedText = (missed) => (missed > 0 ? `, ${grouped(missed)} missed` : '');

export function figures({ report: { name, patterns, generator, faults } }, folder, { netlist, settings }) {
  // Mapping takes longer than many a search, and the paper's own unit is enough to compare netlists and searches by.
  const mapped = (module) => moduleArea(folder, `${name}_bist_${module}`);
  const area = netlist || settings.generator.search ? undefined : Math.round(mapped('generator') + mapped('lfsr'));
  const missed = faults.total - faults.detected - faults.redundant;
  return {
    patterns,
    cost: generator[UNITS[generator.method][0]],
    missed,
    stages: generator.width,
    area,
  };
}

export const describe = ([{ patterns, cost, missed, stages, area }], { method }) =>
  `${grouped(patterns)} / ${costText(method, cost)}${missedText(missed)}; ${stages} stages${area ? `, ${grouped(area)} µm²` : ''}`;

/** `published` has the paper's `cost`, and its `patterns` and `missed` faults if it gives any. `paperSearch` changes the settings. */
export function generatorRow(method, paper, source, circuit, published, { test, scan, generator }, paperSearch) {
  const run = (more) => {
    const sections = {
      test: { ...test, ...more?.test },
      scan,
      generator: { method, ...generator, ...more?.generator },
    };
    return [{ circuit, settings: { ...sections, testPoints: { method: 'none' } } }];
  };
  const { patterns, cost, missed = 0 } = published ?? {};
  return {
    ...{ method, paper, source, circuit, runs: run(), paperRuns: paperSearch && run(paperSearch) },
    claim: published && `${patterns ? `${grouped(patterns)} / ` : ''}${costText(method, cost)}${missedText(missed)}`,
    goal: published && [cost, missed, patterns ?? 0],
    costs: ([ours]) => [ours.cost, ours.missed, patterns ? ours.patterns : 0],
  };
}

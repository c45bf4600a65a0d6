import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { atpg } from '../../../src/commands/atpg.js';
import { edgeLine, lineCount } from '../../../src/design/netlist/circuit.js';
import { escapeChance } from '../../../src/engines/analysis/penalties.js';
import { scoap } from '../../../src/engines/analysis/scoap.js';
import { testCounts } from '../../../src/engines/analysis/test-counts.js';
import { COST_COUNT, costOf, numberedCost } from '../../../src/methods/test-points/compact-atpg/costs.js';
import { splitRegions } from '../../../src/methods/test-points/compact-atpg/regions.js';
import { DriverSearch } from '../../../src/methods/test-points/conflict/drivers.js';
import { insertAtConflicts } from '../../../src/methods/test-points/conflict/insert.js';
import { ConflictMetrics } from '../../../src/methods/test-points/conflict/metrics.js';
import { pointsOnPaths } from '../../../src/methods/test-points/conflict/paths.js';
import { randomCircuit } from '../../support/plain-simulator.js';
import { errorsOf, project } from '../../support/project.js';
import { andChain, circuitOf, problemOf } from './problems.js';
import { SELECTOR } from './small-design.js';

describe('Geuzebroek', () => {
  test('Fig. 5.1 has the test counts of the thesis', () => {
    const { circuit, ...nodes } = circuitOf('a b c', { d: 'And a b', z: 'Or d c' }, 'z');
    const { essential, total } = testCounts(circuit, scoap(circuit));
    const counts = (node) => [essential, total].flatMap((list) => [...list.subarray(2 * node, 2 * node + 2)]).join('');
    expect(Object.values(nodes).map(counts)).toEqual(['1112', '1112', '1131', '2131', '2222']);
  });

  test('Table 5.6: test counts with COP', () => {
    const cost = (chance, seen, essential, total) =>
      costOf(numberedCost(7, 1), { chance, detection: chance * seen, essential, total });
    expect(cost(1e-3, 0.1, 512, 756) / 5.364e6).toBeCloseTo(1, 6);
    expect(cost(1e-5, 1e-5, 1, 1) / 1e10).toBeCloseTo(1, 6);
    expect([1e-11, 1e-9].map(escapeChance(1e9).value)).toEqual([
      expect.closeTo(0.99005, 5),
      expect.closeTo(0.36788, 5),
    ]);
  });

  test('the eleven costs all differ', () => {
    const needs = { chance: 0.3, detection: 0.01, control: 5, observe: 7, essential: 3, total: 11 };
    expect(
      new Set(Array.from({ length: COST_COUNT }, (_, index) => costOf(numberedCost(index + 1, 8), needs))).size,
    ).toBe(11);
  });

  test.each(['size', 'test-count'])('a region of 40 inputs is cut in the middle by %s, and then in quarters', (by) => {
    const cutsAt = (limit) => splitRegions(problemOf(andChain(40)), limit, by).map(({ node }) => node / 2 + 1);
    expect([cutsAt(40), cutsAt(39)]).toEqual([[], [20]]);
    expect(cutsAt(12)).toHaveLength(3);
  });
});

describe('Acero et al.', () => {
  // Fig. 7. The gates that end in 0 and 1 give a source its f and F, and each cone's faults lie on one node.
  const gates = {};
  const cones = { v: 500, w: 1000, s0: 300, s1: 500, s2: 500, s3: 2000 };
  for (const [name, zeros, ones] of [
    ['x', 1000, 100],
    ['p', 600, 500],
    ['q', 300, 700],
  ]) {
    Object.assign(gates, { [`${name}0`]: `Or ${name} ${name}a`, [`${name}1`]: `And ${name} ${name}b` });
    Object.assign(cones, { [`${name}a`]: zeros, [`${name}b`]: ones });
  }
  Object.assign(gates, {
    v: 'Buf p',
    w: 'Buf q',
    y: 'And x v',
    o0: 'Or x s0',
    z: 'And y w',
    o1: 'Or y s1',
    o2: 'Or z s2',
    o3: 'Or z s3',
  });
  const { circuit, ...nodes } = circuitOf(
    'x p q xa xb pa pb qa qb s0 s1 s2 s3',
    gates,
    'x0 x1 p0 p1 q0 q1 o0 o1 o2 o3',
  );
  const weights = new Float64Array(lineCount(circuit));
  for (const [name, faults] of Object.entries(cones)) weights[nodes[name]] = faults;
  const into = (gate) => edgeLine(circuit, nodes[gate], 0) - circuit.size;
  const [alpha, beta] = [
    ['x', 'y'],
    ['y', 'z'],
  ].map(([net, gate]) => ({ kind: 'or', node: nodes[net], branches: [into(gate)] }));
  const table = (points) => {
    const metrics = new ConflictMetrics(circuit, weights).update(points);
    return ['y', 'o0', 'z', 'o1', 'o2', 'o3']
      .map((gate) => {
        const at = 2 * (circuit.size + into(gate));
        return [metrics.needed, metrics.forced].flatMap((list) => [...list.subarray(at, at + 2)]).join('/');
      })
      .join(' ');
  };

  test('Table I, with the misprinted f of y2 put right', () => {
    expect(table([])).toBe(
      '0/1500/1300/100 300/0/1000/1600 0/1000/1800/100 500/0/1300/1100 500/0/3800/100 2000/0/2300/100',
    );
    expect(table([alpha])).toBe(
      '0/0/1300/100 300/0/1000/100 0/1000/1100/100 500/0/600/1100 500/0/3100/100 2000/0/1600/100',
    );
    expect(table([alpha, beta])).toBe(
      '0/0/1300/100 300/0/1000/100 0/0/1100/100 500/0/600/100 500/0/2300/100 2000/0/800/100',
    );
    expect(table([beta])).toBe(
      '0/500/1300/100 300/0/1000/600 0/0/1800/100 500/0/1300/100 500/0/2300/100 2000/0/800/100',
    );
  });

  test('α is picked and then β, unless a path may have only one point', () => {
    const isPin = new Uint8Array(circuit.fanin.length);
    for (const gate of ['y', 'o0', 'z', 'o1', 'o2', 'o3']) isPin[into(gate)] = 1;
    const picks = (perPath) =>
      insertAtConflicts(problemOf(circuit, { isPin }), new ConflictMetrics(circuit, weights), [], 2, perPath);
    expect(picks(5)).toEqual([alpha, beta]);
    expect(picks(1)).toEqual([alpha]);
    expect(picks(0)).toEqual([]);
  });

  test('Fig. 3: a value that shuts all branches of a stem blocks its faults, unless it is observed or has another way out', () => {
    const onesNeeded = (outputs, pointsOf = () => []) => {
      const gates = {
        s: 'And a b',
        other: 'Not a',
        stem: 'And c d',
        g: 'And s stem',
        h: 'Nand s stem',
        way: 'Buf stem',
      };
      if (!outputs.includes('way')) delete gates.way;
      const made = circuitOf('a b c d', gates, outputs);
      const faults = new Float64Array(lineCount(made.circuit));
      faults[made.stem] = 7;
      const { needed } = new ConflictMetrics(made.circuit, faults, undefined, true).update(pointsOf(made));
      return needed[2 * (made.circuit.size + made.circuit.faninStart[made.s]) + 1];
    };
    expect(onesNeeded('g h other')).toBe(7);
    expect(onesNeeded('g h other way')).toBe(0);
    expect(onesNeeded('g h other', ({ stem }) => [{ kind: 'observe', node: stem }])).toBe(0);
    expect(onesNeeded('g h other', ({ s }) => [{ kind: 'or', node: s }])).toBe(0);
  });

  test('Fig. 11: a driver whose transparent value blocks the way out is refused', () => {
    const { circuit: small, x, q } = circuitOf('x q', { out: 'Or x q' }, 'out');
    const search = new DriverSearch(problemOf(small), undefined, false);
    expect(
      [false, true].map((inverted) => search.letsFaultsThrough({ kind: 'and', node: x }, { node: q, inverted })),
    ).toEqual([false, true]);
  });

  test('no path gets more control points than its limit', () => {
    fc.assert(
      fc.property(fc.nat(), fc.integer({ min: 1, max: 2 }), (seed, limit) => {
        const random = randomCircuit(seed);
        const metrics = new ConflictMetrics(random, new Float64Array(lineCount(random)).fill(2));
        const points = insertAtConflicts(
          problemOf(random, { isPin: new Uint8Array(random.fanin.length).fill(1) }),
          metrics,
          [],
          8,
          limit,
        );
        expect(Math.max(...pointsOnPaths(random, points))).toBeLessThanOrEqual(limit);
      }),
      { numRuns: 60 },
    );
  });
});

test.each([
  ['stuck-at', 'method: compact-atpg, effort: 0.01'],
  // No fault of this design is improbable, so the stages choose costs without COP, which gain less.
  ['stuck-at', 'method: compact-atpg, search: paper', 0.95],
  ['stuck-at', 'method: compact-atpg, search: paper, cost: 7'],
  ['transition', 'method: compact-atpg, search: paper, cost: 2'],
  ['stuck-at', 'method: conflict, search: paper'],
  ['transition', 'method: conflict, drivers: functional, effort: 0.01'],
])('%s tests get shorter with %s, and lose nothing', async (faults, settings, share = 0.85) => {
  const { run, folder } = project(
    SELECTOR,
    `test: { patterns: 16, faults: ${faults} }\ntestPoints: { max: 6, ${settings} }`,
    'design.bench',
  );
  const { atpg: figures, testPoints } = (await run()).report;
  expect(figures).toMatchObject({ efficiencyBefore: 100, efficiencyAfter: 100, compaction: 'thorough' });
  expect(figures.patternsAfter).toBeLessThan(share * figures.patternsBefore);
  expect(testPoints.total).toBeLessThanOrEqual(6);
  const { patterns } = await atpg(`${folder}/design.bench`, { faults, threads: 1 });
  expect(Math.abs(figures.patternsBefore - patterns)).toBeLessThanOrEqual(2);
});

test.each([
  'testPoints: { method: scan-path }',
  'test: { faults: transition }\ntestPoints: { method: scan-path }',
  'test: { faults: transition, launch: shift }\ntestPoints: { method: scan-path }\nscan: { style: through-logic }',
  'testPoints: { method: conflict }\nscan: { style: partial }',
  'testPoints: { method: conflict, observationsPerCell: 2 }',
  'scan: { goal: delay }',
])('a senseless pairing is refused with the setting to use: %s', async (settings) => {
  expect(await errorsOf(project(SELECTOR, settings, 'design.bench').run())).toMatchObject([
    { code: 'APPLY_CONFLICT', remedy: expect.stringMatching(/^(Set|Remove) (test|scan|testPoints)\./) },
  ]);
});

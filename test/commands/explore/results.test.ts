import fc from 'fast-check';
import { expect, test } from 'vitest';
import { rank } from '../../../src/commands/explore/exploration.js';
import { explorationHtml } from '../../../src/commands/explore/page.js';
import { inChromium } from '../../support/chromium.js';
import { missing, scratchFolder } from '../../support/environment.js';

const HOSTILE = '</script><b>bold';

const row = (id, added, cycles, efficiency, target = 0) => ({
  id,
  description: `candidates/${id}.yaml`,
  status: 'done',
  points: 0,
  storedBits: 0,
  cycles,
  faults: { total: 1000, efficiency },
  area: { added, before: 500, unit: 'gate equivalents', mapped: false },
  targetMet: efficiency >= target,
});

test('a candidate is marked exactly if no other beats it', () => {
  const small = fc.integer({ min: 1, max: 4 });
  fc.assert(
    fc.property(fc.array(fc.tuple(small, small, small), { maxLength: 12 }), (all) => {
      const { candidates } = rank(
        'top',
        undefined,
        all.map(([area, cycles, missed], index) => row(index, area, cycles, 100 - missed)),
      );
      const beats = (a, b) => a.every((cost, index) => cost <= b[index]) && `${a}` !== `${b}`;
      expect(candidates).toHaveLength(all.length);
      for (const { id, pareto } of candidates) expect(pareto).toBe(!all.some((other) => beats(other, all[id])));
    }),
  );
});

test.each([
  [undefined, 'full'],
  [99, 'enough'],
  [100, 'full'],
])('with a target of %s the best is the smallest that is %s', (target, best) => {
  const rows = [
    ['large', 400, 10, 99.9],
    ['full', 300, 50, 99.9],
    ['slow', 200, 90, 99],
    ['enough', 200, 50, 99],
    ['poor', 100, 50, 90],
  ];
  const ranked = rank(
    'top',
    target,
    rows.map((figures) => row(...figures, target)),
  );
  expect(ranked.best).toBe(best);
});

test.skipIf(missing('chromium'))('the page draws every candidate, sorts, and gives the chosen description', () => {
  const failed = {
    id: 'd',
    description: 'candidates/d.yaml',
    status: 'failed',
    errors: [{ code: 'X', message: HOSTILE, remedy: 'Do so.' }],
  };
  const exploration = rank('top', 99, [
    row('a', 100, 900, 90),
    row('b', 200, 500, 100),
    row('c', 300, 700, 95),
    failed,
  ]);
  const texts = new Map(exploration.candidates.map(({ id, description }) => [description, `# ${id} ${HOSTILE}`]));
  const seen = inChromium(
    scratchFolder({ 'explore.html': explorationHtml(exploration, texts) }),
    'explore.html',
    () => {
      const all = (selector) => [...document.querySelectorAll(selector)];
      const shown = () => all('pre').map(({ textContent }) => textContent);
      const names = (selector) => all(selector).map(({ dataset }) => dataset.id);
      const first = shown();
      const dots = all('svg a').filter((dot) => dot.getBBox().width > 0);
      location.hash = dots.find(({ textContent }) => textContent.startsWith('c')).href.baseVal;
      dispatchEvent(new Event('hashchange'));
      all('th button')
        .find(({ textContent }) => textContent === 'Cycles')
        .click();
      return {
        first,
        chosen: shown(),
        dots: dots.length,
        marked: names('tr.pareto'),
        sorted: names('tbody tr'),
        error: all('.error')[0].textContent,
        strays: all('b').length + performance.getEntriesByType('resource').length,
      };
    },
  );
  expect(seen).toEqual({
    first: ['bistgen generate candidates/b.yaml --fresh', `# b ${HOSTILE}`],
    chosen: ['bistgen generate candidates/c.yaml --fresh', `# c ${HOSTILE}`],
    dots: 6,
    marked: ['b', 'a'],
    sorted: ['b', 'c', 'a', 'd'],
    error: `X: ${HOSTILE}. Do so.`,
    strays: 0,
  });
});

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

test.skipIf(missing('chromium')).each([
  [
    'far apart',
    [row('small', 100, 900, 90), row('large', 900, 200, 100), row('poor', 1000, 990, 91)],
    ['1 small', '2 large', '3'],
  ],
  [
    'crowded, and some on one spot,',
    Array.from({ length: 30 }, (_, n) =>
      row(`hybrid-8_random_2000_s${n}`, 100 + (n % 10) ** 3, 500 + 100 * (n % 2), 100 - (n % 5) / 10),
    ),
    Array.from({ length: 30 }, (_, n) => `${n + 1}`),
  ],
])('dots that are %s have labels that cover no dot and no other label', (_, rows, labels) => {
  const page = explorationHtml(rank('top', 99, rows), new Map());
  const charts = inChromium(scratchFolder({ 'explore.html': page }), 'explore.html', () =>
    [...document.querySelectorAll('svg')].map((chart) => {
      const [texts, dots] = ['.labels text', 'circle'].map((selector) => [...chart.querySelectorAll(selector)]);
      const meet = (one, other) => {
        const [a, b] = [one, other].map((mark) => mark.getBBox());
        return a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
      };
      const covering = texts.filter((text) => [...texts, ...dots].some((other) => other !== text && meet(text, other)));
      const words = (marks) => marks.map(({ textContent }) => textContent).sort();
      return { labels: words(texts), covering: words(covering) };
    }),
  );
  expect(charts).toEqual(Array(2).fill({ labels: labels.toSorted(), covering: [] }));
});

import { parseHTML } from 'linkedom';
import { expect, test } from 'vitest';
import { inChromium } from '../../support/chromium.js';
import { missing } from '../../support/environment.js';
import { readIn } from '../../support/evidence-tools.js';
import { project } from '../../support/project.js';

const HOSTILE = '</script><script>document.title="hacked"</script>';
const inputs = Array.from({ length: 12 }, (_, n) => `a[${n}]`);
const DESIGN = `module top(input clk, input [11:0] a, output y);
  and g(\\${HOSTILE} , ${inputs}, a[0]); xor h(\\<b>m.n , \\${HOSTILE} , a[0], \\${HOSTILE} , \\${HOSTILE} ); LAT \\<i>l (.G(a[1]), .D(\\<b>m.n ), .Q(y));
endmodule`;

test.skipIf(missing('chromium'))('the page gives the verdict, draws, searches, and keeps names as text', async () => {
  const { run: generate, out } = project(
    DESIGN,
    'test: { patterns: 16, efficiency: 99 }\ntestPoints: { method: none }',
  );
  const { faults } = (await generate()).report;
  const seen = inChromium(out, 'report.html', () => {
    const texts = (selector) => [...document.querySelectorAll(selector)].map(({ textContent }) => textContent);
    const search = document.querySelector('input');
    const found = (words) => {
      search.value = words;
      search.dispatchEvent(new Event('input'));
      return texts('#faults td:first-child');
    };
    return {
      title: document.title,
      verdict: document.querySelector('p').textContent,
      drawn: [...document.querySelectorAll('svg')].filter((svg) => svg.getBBox().width > 100).length,
      injected: texts('b, i').length,
      repairs: texts('td').filter((text) => text === '<i>l').length,
      outside: performance.getEntriesByType('resource').length,
      searches: [found('').length, found('A[7] sa1'), found('nothing-like-it')],
      hostile: found('hacked').length > 0,
    };
  });
  expect(seen).toMatchObject({
    title: 'top: self-test report',
    verdict: expect.stringMatching(`^The target of 99% efficiency is missed, at ${faults.efficiency}%`),
    drawn: 4,
    injected: 0,
    hostile: true,
    repairs: 1,
    outside: 0,
    searches: [faults.undetected, ['a[7]'], []],
  });
});

test.each([
  ['open', 'patterns: 16'],
  ['missed', 'patterns: 16, efficiency: 99'],
  ['met', 'patterns: 16, efficiency: 1'],
  ['met', 'patterns: 100000'],
])('the banner is %s with %s', async (outcome, settings) => {
  const design = `module top(input [11:0] a, output y); and g(y, ${inputs}); endmodule`;
  const { run: generate, out } = project(design, `test: { ${settings} }\ntestPoints: { method: none }`);
  await generate();
  expect(readIn(out, 'report.html')).toContain(`<p id="verdict" class="${outcome}">`);
});

test('a module with no fault left shows its redundant ones, and nothing empty is listed', async () => {
  const design = 'module top(input a, input b, output y); and g(both, a, b); or h(y, a, both); endmodule';
  const { run: generate, out } = project(design, 'test: { patterns: 64 }\ntestPoints: { method: none }');
  const { faults } = (await generate()).report;
  expect(faults).toMatchObject({ undetected: 0, redundant: expect.toSatisfy((amount) => amount > 0) });
  const { document } = parseHTML(readIn(out, 'report.html'));
  const texts = (selector) => [...document.querySelectorAll(selector)].map(({ textContent }) => textContent);
  const [detected, redundant, undetected] = ['accent', 'redundant', 'undetected'].map((colour) =>
    Number(document.querySelector(`svg:has(+ .legend) rect[fill="var(--${colour})"]`)?.getAttribute('width') ?? 0),
  );
  expect(redundant / detected).toBeCloseTo(faults.redundant / faults.detected);
  expect(undetected).toBe(0);
  expect(texts('.legend > span')).toContainEqual(expect.stringMatching(/^Redundant/));
  expect(texts('h2').filter((title) => /undetected|repairs/i.test(title))).toEqual([]);
  expect(texts('td').filter((text) => /^0( |$)/.test(text))).toEqual([]);
});

// Sets `auto` beside the single methods: the area that each adds to reach a target, mapped to the Nangate 45 nm library.
// `--circuit` and `--method` choose runs; `--method all` includes the methods that
// docs/results/papers.md shows to be far larger.
import { parseArgs } from 'node:util';
import { generatorArea } from './generator-area.mjs';
import { designOf, libertyOf, measure } from './measure.mjs';

const FULL = ['c2670', 'c7552', 's5378', 's9234', 's13207', 's15850', 's38417', 's38584'];
const LARGE = ['b14', 'b17', 'b20', 'nangate45_aes', 'sky130hd_ibex'];

const points = (method, keys) => ({ testPoints: { method, max: 50, branches: false, ...keys } });
const generator = (method) => ({ testPoints: { method: 'none' }, generator: { method } });
const SHARED = { drivers: 'functional', observationsPerCell: 50 };
const USUAL = {
  hybrid: points('hybrid'),
  'hybrid, shared': points('hybrid', SHARED),
  'gradient, shared': points('gradient', SHARED),
  'accelerated, shared': points('accelerated', SHARED),
  npat: points('npat'),
  'multi-phase, shared': points('multi-phase', { ...SHARED, phases: 2 }),
  'bit-fixing': generator('bit-fixing'),
};
const OTHERS = Object.fromEntries(
  ['markov', 'weighted', 'reseeding', 'modification-bits', 'interconnect', 'transition-probability'].map((method) => [
    method,
    generator(method),
  ]),
);
const METHODS = { auto: { testPoints: { method: 'auto' }, generator: { method: 'auto' } }, ...USUAL, ...OTHERS };

const { values: asked } = parseArgs({
  options: {
    circuit: { type: 'string', multiple: true, default: [...FULL, ...LARGE] },
    method: { type: 'string', multiple: true, default: ['auto', ...Object.keys(USUAL)] },
    effort: { type: 'string', default: 'normal' },
  },
});

/**
 * The gates that the test points add, and the generator's module and further stages. The design's own gates are not
 * resynthesised, and the registers and the controller are left out, since their constants move their area by chance.
 */
function addedArea({ report, area }, plain) {
  const around = ({ area: { parts } }) => parts.testPoints + parts.boundary + parts.scan;
  const stage = plain.area.parts.generator / plain.generator.width;
  return around(report) - around(plain) + area + stage * Math.max(0, report.generator.width - plain.generator.width);
}

const ratios = [];
console.log('| circuit | method | efficiency | points | generator | added µm² | added in all | CPU s | MB |');
for (const circuit of asked.circuit) {
  const efficiency = LARGE.includes(circuit) ? 99.9 : 100;
  const design = { liberty: designOf(circuit).liberty ?? [libertyOf('nangate45')] };
  const common = { design, test: { efficiency }, output: { gateLevel: true }, effort: asked.effort };
  const { report: plain } = measure(circuit, { ...common, testPoints: { method: 'none' } });
  // `auto` has smaller port cells and registers, which are no merit of its points.
  const { report: fitted } = measure(circuit, { ...common, testPoints: { method: 'auto', max: 0 } });
  const areas = new Map();
  for (const method of asked.method.includes('all') ? Object.keys(METHODS) : asked.method) {
    if (method !== 'auto' && LARGE.includes(circuit)) continue;
    const result = measure(circuit, { ...common, ...METHODS[method] }, generatorArea);
    const { faults, testPoints, generator: used, area } = result.report;
    const added = addedArea(result, method === 'auto' ? fitted : plain);
    if (faults.efficiency >= efficiency) areas.set(method, added);
    const cells = [
      ...[circuit, method, faults.efficiency, `${testPoints.control} + ${testPoints.observe}`, used.method],
      `${added.toFixed(1)} (${((100 * added) / area.before).toFixed(2)}%)`,
      `${area.addedPercent.toFixed(1)}%`,
      ...[result.seconds, result.megabytes].map((figure) => figure.toFixed(0)),
    ];
    console.log(`| ${cells.join(' | ')} |`);
  }
  const best = Math.min(...[...areas].flatMap(([method, area]) => (method === 'auto' ? [] : area)));
  if (areas.has('auto') && best < Infinity) ratios.push(areas.get('auto') === best ? 1 : areas.get('auto') / best);
}
// A ratio of zero would decide a geometric mean on its own.
const counted = ratios.filter((ratio) => ratio > 0);
const mean = counted.reduce((product, ratio) => product * ratio, 1) ** (1 / counted.length);
if (counted.length > 0)
  console.log(
    `auto over the best single method: ${mean.toFixed(2)} in geometric mean, ${Math.max(...ratios).toFixed(2)} at worst.`,
  );

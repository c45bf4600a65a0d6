import { countFaults, type FaultCounts, percent } from '../../design/faults/counts.js';
import type { Planned } from '../../planning/flow/planned.js';
import { groupBy } from '../../support/collections.js';
import type { CurvePoint } from './charts.js';

/** Coverage after 1, 2, 3, 5, 7, 10 patterns and so on. */
export function coverageCurve({ grade: { firstDetection }, plan }: Planned): CurvePoint[] {
  const counts: number[] = [];
  for (let unit = 1; unit < plan.patterns; unit *= 10) counts.push(...[1, 2, 3, 5, 7].map((digit) => digit * unit));
  const ends = [...counts.filter((count) => count < plan.patterns), plan.patterns];
  const found = new Array<number>(ends.length + 1).fill(0);
  for (const pattern of firstDetection) {
    let step = 0;
    while (pattern >= ends[step]) step++;
    if (pattern >= 0) found[step]++;
  }
  let detected = 0;
  return ends.map((patterns, step) => {
    detected += found[step];
    return { patterns, coverage: percent(detected, firstDetection.length) };
  });
}

/** `modules` has the module of each row. */
export function coverageByModule(
  { grade, verdicts }: Planned,
  modules: readonly string[],
): (FaultCounts & { readonly module: string })[] {
  return [...groupBy(modules.keys(), (row) => modules[row])]
    .map(([module, rows]) => ({
      module,
      ...countFaults(
        new Int32Array(rows.map((row) => grade.firstDetection[row])),
        new Uint8Array(rows.map((row) => verdicts[row])),
      ),
    }))
    .sort((a, b) => b.undetected - a.undetected || b.total - a.total);
}

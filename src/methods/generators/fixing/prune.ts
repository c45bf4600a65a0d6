import type { Plane } from '../../../engines/engine/planes.js';
import type { Workbench } from '../search/workbench.js';
import type { Fix, Layers } from './fixes.js';

const PRUNING_BUDGET = 5e7;
const MOST_TRIALS = 2000;

const isAlive = ({ when, zeros, ones, inverts = [] }: Fix): boolean =>
  inverts.length > 0 || (when.length > 0 && zeros.length + ones.length > 0);

/** Every way to take one thing out of a fix. */
function* leanerFixes(fix: Fix): Generator<Fix> {
  const { when, zeros, ones } = fix;
  if (!isAlive(fix)) return;
  for (const term of when.keys()) yield { ...fix, when: when.toSpliced(term, 1) };
  for (const cell of zeros.keys()) yield { ...fix, zeros: zeros.toSpliced(cell, 1) };
  for (const cell of ones.keys()) yield { ...fix, ones: ones.toSpliced(cell, 1) };
  for (const [index, term] of when.entries()) {
    for (const literal of term.keys()) yield { ...fix, when: when.with(index, term.toSpliced(literal, 1)) };
  }
}

/** Takes out each term, literal and forced bit that the test does just as well without, from one layer on. */
export function pruneFixes(
  bench: Workbench,
  layers: Layers,
  from: number,
  tableOf: (layers: Layers) => Plane[],
): { layers: Layers; missed: number[] } {
  const kept = layers.map((layer) => [...layer]);
  let missed = bench.missedTargets(bench.asPatterns(tableOf(kept)));
  // Faults that were lost before are likely to be lost again, and are quick to simulate.
  let watched = bench.list(missed);
  let budget = bench.simulations(PRUNING_BUDGET, MOST_TRIALS);
  const holds = (): boolean => {
    const patterns = bench.asPatterns(tableOf(kept));
    const most = Math.max(missed.length, bench.problem.allowedMisses);
    if (bench.missed(watched, patterns).length > most) return false;
    const now = bench.missedTargets(patterns);
    if (now.length <= most) missed = now;
    else watched = bench.list([...new Set([...watched.faults, ...now])]);
    return now.length <= most;
  };
  for (const layer of kept.slice(from).reverse()) {
    for (const index of layer.keys()) {
      for (let choice = 0; budget > 0; budget--) {
        const fix = layer[index];
        const leaner = [...leanerFixes(fix)][choice];
        if (!leaner) break;
        layer[index] = leaner;
        if (holds()) continue;
        layer[index] = fix;
        choice++;
      }
    }
  }
  return { layers: kept.map((layer) => layer.filter(isAlive)).filter(({ length }) => length > 0), missed };
}

import type { Catalogue, Credited, Test } from './catalogue.js';

/** Tries each vector in one chain in turn, and keeps it if the test loses none of its faults. Gives whether any was kept. */
function substitute(
  catalogue: Catalogue,
  own: Credited,
  chain: number,
  pool: readonly number[],
  left: readonly number[],
): boolean {
  const trials = catalogue.substitutes(own, chain, pool).map((vector) => own.test.with(chain, vector));
  for (const [index, faults] of catalogue.detections(trials, left).entries()) {
    const found = new Set(faults);
    if (own.faults.every((fault) => found.has(fault))) [own.test, own.faults] = [trials[index], faults];
  }
  return trials.length > 0;
}

/** Those of the tests that detect one of the faults. */
function usefulTests(catalogue: Catalogue, tests: readonly Test[], faults: readonly number[]): Test[] {
  const found = catalogue.detections(tests, faults);
  return tests.filter((_, index) => found[index].length > 0);
}

const without = (faults: readonly number[], detected: readonly number[]): number[] =>
  faults.filter((fault) => !detected.includes(fault));

/** The second half of Procedure 1: the candidates that are still of use, each changed to detect as much as it can. */
export function storedTests(
  catalogue: Catalogue,
  candidates: readonly Test[],
  pool: readonly number[],
  missed: readonly number[],
  isEnough: (left: readonly number[], tests: number) => boolean,
): { tests: Test[]; left: readonly number[] } {
  const tests: Test[] = [];
  let left = missed;
  for (const test of usefulTests(catalogue, candidates, left)) {
    if (isEnough(left, tests.length)) break;
    const own = { test, faults: catalogue.detections([test], left)[0] };
    if (own.faults.length === 0) continue;
    for (let before = 0; own.faults.length > before; ) {
      before = own.faults.length;
      for (const chain of test.keys()) substitute(catalogue, own, chain, pool, left);
    }
    tests.push(own.test);
    left = without(left, own.faults);
  }
  return { tests, left };
}

/**
 * Procedure 2: further tests, made from ATPG tests with as few new vectors as can be. It goes on until it has taken a
 * new vector and detected `step` more faults. Each choice is among the first `choices` tests that are of use.
 */
export function furtherTests(
  catalogue: Catalogue,
  atpgTests: readonly Test[],
  start: readonly number[],
  missed: readonly number[],
  { step, choices }: { readonly step: number; readonly choices: number },
): Test[] {
  const pool = [...start];
  const tests: Test[] = [];
  let left = missed;
  const accept = ({ test, faults }: Credited): void => {
    tests.push(test);
    pool.push(...new Set(test.filter((vector) => !pool.includes(vector))));
    left = without(left, faults);
  };
  while (left.length > 0 && (pool.length === start.length || missed.length - left.length < step)) {
    const before = tests.length;
    const deferred: (Credited & { unmapped: number })[] = [];
    for (const test of usefulTests(catalogue, atpgTests, left).slice(0, choices)) {
      const own = { test, faults: catalogue.detections([test], left)[0] };
      if (own.faults.length === 0) continue;
      let unmapped = [...test.keys()];
      for (let count = Infinity; unmapped.length < count; ) {
        count = unmapped.length;
        unmapped = unmapped.filter((chain) => !substitute(catalogue, own, chain, pool, left));
      }
      if (unmapped.length === 0) accept(own);
      else deferred.push({ ...own, unmapped: unmapped.length });
    }
    if (tests.length > before) continue;
    const [best] = deferred.sort((a, b) => a.unmapped - b.unmapped || b.faults.length - a.faults.length);
    if (!best) break;
    accept(best);
  }
  return tests;
}

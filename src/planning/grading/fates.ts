import type { FaultCounts } from '../../design/faults/counts.js';
import { countFaults } from '../../design/faults/counts.js';
import { Verdict } from '../../design/faults/verdict.js';
import type { Reason } from './reasons.js';

/** What becomes of a fault: a pattern by which the test has failed, or why it does not. */
export type Fate = number | 'redundant' | Reason;

/** For a fault with several effects, of which one is enough to fail the test. */
export function anyOf(fates: readonly Fate[]): Fate {
  const patterns = fates.filter((fate) => typeof fate === 'number');
  if (patterns.length > 0) return patterns.reduce((a, b) => Math.min(a, b));
  return fates.find((fate) => fate !== 'redundant') ?? 'redundant';
}

/** For a fault that may have either effect, so that both must fail the test. */
export function bothOf(one: Fate, other: Fate): Fate {
  if (typeof one !== 'number') return one;
  return typeof other === 'number' ? Math.max(one, other) : other;
}

export function countFates(fates: readonly Fate[]): FaultCounts {
  return countFaults(
    Int32Array.from(fates, (fate) => (typeof fate === 'number' ? fate : -1)),
    Uint8Array.from(fates, (fate) => (fate === 'redundant' ? Verdict.Redundant : Verdict.Testable)),
  );
}

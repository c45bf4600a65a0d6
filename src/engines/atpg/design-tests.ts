import { selectFaults } from '../../design/faults/fault-set.js';
import type { PlacedFaults } from '../../design/faults/models.js';
import { Verdict } from '../../design/faults/verdict.js';
import type { RunContext } from '../../support/run-context.js';
import { CONFLICT_LIMIT, classifyFaults } from './classify.js';
import { compactTests } from './compact-tests.js';

/** The faults that no pattern has detected, by their number in `firstDetection`. */
function missedFaults(firstDetection: Int32Array): number[] {
  const missed: number[] = [];
  for (let fault = 0; fault < firstDetection.length; fault++) if (firstDetection[fault] < 0) missed.push(fault);
  return missed;
}

/** A verdict for each missed fault, and `Testable` for the rest. */
export async function decideMissed(
  { circuit, faults }: PlacedFaults,
  firstDetection: Int32Array,
  context: RunContext,
  conflicts?: number,
  mostWork?: number,
): Promise<Uint8Array> {
  const missed = missedFaults(firstDetection);
  const { verdicts } = await classifyFaults(circuit, selectFaults(faults, missed), context, conflicts, mostWork);
  const all = new Uint8Array(faults.count).fill(Verdict.Testable);
  for (const [index, fault] of missed.entries()) all[fault] = verdicts[index];
  return all;
}

/** Compact patterns for those missed faults that have a test. */
export async function topUpTests(
  { circuit, faults }: PlacedFaults,
  firstDetection: Int32Array,
  context: RunContext,
  mostWork: number,
): Promise<Uint8Array[]> {
  const missed = selectFaults(faults, missedFaults(firstDetection));
  return compactTests(
    circuit,
    missed,
    await classifyFaults(circuit, missed, context, CONFLICT_LIMIT, mostWork),
    context,
  );
}

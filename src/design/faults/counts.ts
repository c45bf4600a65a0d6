import { Verdict } from './verdict.js';

export interface FaultCounts {
  readonly total: number;
  readonly detected: number;
  /** Undetected, and proven untestable in the user's own design. */
  readonly redundant: number;
  readonly undetected: number;
  /** In %, rounded down to four decimals. */
  readonly coverage: number;
  readonly efficiency: number;
}

/** Rounds down, so that 100 always means every fault. */
export function percent(part: number, total: number): number {
  return total === 0 ? 100 : Math.floor((part * 1e6) / total) / 1e4;
}

/** `firstDetection` has a pattern number for each fault, or -1. Without `verdicts` nothing is proven. */
export function countFaults(firstDetection: Int32Array, verdicts?: Uint8Array): FaultCounts {
  const total = firstDetection.length;
  let [detected, redundant] = [0, 0];
  for (let fault = 0; fault < total; fault++) {
    if (firstDetection[fault] >= 0) detected++;
    else if (verdicts?.[fault] === Verdict.Redundant) redundant++;
  }
  return {
    total,
    detected,
    redundant,
    undetected: total - detected - redundant,
    coverage: percent(detected, total),
    efficiency: percent(detected + redundant, total),
  };
}

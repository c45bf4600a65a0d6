import type { Area } from '../../output/report/area.js';
import type { Report } from '../../output/report/report.js';
import type { Diagnostic } from '../../support/diagnostics.js';
import type { GenerateResult } from '../generate.js';

/** What an exploration keeps of a candidate's report. */
export interface Figures extends Pick<Report, 'patterns' | 'cycles' | 'signature' | 'faults' | 'delay'> {
  readonly points: number;
  readonly storedBits: number;
  readonly area: Area & { readonly added: number };
  /** True if the description sets no target. */
  readonly targetMet: boolean;
}

export type Outcome = Figures | { readonly errors: readonly Diagnostic[] };

export function figuresOf({ report, targetMet }: GenerateResult): Figures {
  const { patterns, cycles, signature, faults, delay, area } = report;
  return {
    points: report.testPoints.total,
    storedBits: report.generator.storedBits,
    patterns,
    cycles,
    signature,
    faults,
    area: { added: Number((area.after - area.before).toFixed(1)), ...area },
    delay,
    targetMet,
  };
}

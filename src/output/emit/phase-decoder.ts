import type { Plan, PointPlan } from '../../design/plan/plan.js';
import { counterView } from '../../methods/generators/registers/counters.js';
import { phaseLength } from '../../methods/test-points/point.js';

/** What templates/rtl/phases.v.hbs lays out. */
export interface PhaseDecoder {
  readonly lastLine: number;
  readonly patternMsb: number;
  /** The phases after the first, each with the pattern before it and the lines that are high during it. */
  readonly starts: readonly { readonly phase: number; readonly after: number; readonly lines: string }[];
}

/** The phases that have a line: those in which some point is on. */
function phasesInUse(points: readonly PointPlan[]): number[] {
  return [...(points.find(({ phases }) => phases)?.phases ?? '')]
    .map((_, phase) => phase)
    .filter((phase) => points.some(({ phases }) => phases?.[phase] === '1'));
}

export function phaseDecoder({ points, patterns }: Plan): PhaseDecoder | undefined {
  const count = points.find(({ phases }) => phases)?.phases?.length;
  if (!count) return undefined;
  const lines = phasesInUse(points).reverse();
  const starts = Array.from({ length: count - 1 }, (_, before) => ({
    phase: before + 1,
    after: (before + 1) * phaseLength(patterns, count) - 1,
    lines: `${lines.length}'b${lines.map((phase) => Number(phase === before + 1)).join('')}`,
  }));
  return {
    lastLine: lines.length - 1,
    patternMsb: counterView(patterns).msb,
    starts: starts.filter(({ after }) => after < patterns),
  };
}

/** The expression that is high while the point forces its value. */
export function phaseTerm(points: readonly PointPlan[], phases: string): string {
  return phasesInUse(points)
    .flatMap((phase, line) => (phases[phase] === '1' ? `phase_i[${line}]` : []))
    .join(' | ');
}

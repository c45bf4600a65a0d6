import type { Diagnostic } from '../../support/diagnostics.js';
import type { Candidate } from './candidates.js';
import type { Figures } from './outcome.js';

export const EXPLORATION_FORMAT = 1;

interface Listed extends Candidate {
  /** The YAML file that reproduces it, relative to the output folder. */
  readonly description: string;
}

export interface FinishedRow extends Listed, Figures {
  readonly status: 'done';
  /** No other candidate is as good in added area, cycles and efficiency, and better in one of them. */
  readonly pareto: boolean;
}

export interface FailedRow extends Listed {
  readonly status: 'failed';
  /** Their files are relative to the output folder. */
  readonly errors: readonly Diagnostic[];
}

export type Row = FinishedRow | FailedRow;

/** The content of `explore.json`. */
export interface Exploration {
  readonly format: typeof EXPLORATION_FORMAT;
  readonly name: string;
  /** The efficiency that the description asks for. */
  readonly target?: number;
  /** The id of the smallest candidate that meets the target, or else of the smallest with the highest efficiency. */
  readonly best?: string;
  /** By added area, with those that failed last. */
  readonly candidates: readonly Row[];
}

export const isFinished = (row: Row): row is FinishedRow => row.status === 'done';

export const bestOf = ({ candidates, best }: Exploration): FinishedRow | undefined =>
  candidates.filter(isFinished).find(({ id }) => id === best);

type Unranked = Omit<FinishedRow, 'pareto'>;

/** Less is better in each. */
const costsOf = ({ area, faults, cycles }: Unranked): number[] => [area.added, -faults.efficiency, cycles];

export function rank(name: string, target: number | undefined, rows: readonly (Unranked | FailedRow)[]): Exploration {
  const sorted = rows
    .filter((row) => row.status === 'done')
    .map((row) => ({ row, costs: costsOf(row) }))
    .sort((a, b) => a.costs.map((cost, index) => cost - b.costs[index]).find(Boolean) ?? 0);
  // In this order only an earlier row can beat a later one.
  const front: number[][] = [];
  const finished = sorted.map(({ row, costs }): FinishedRow => {
    const beats = (other: number[]): boolean =>
      other.every((cost, index) => cost <= costs[index]) && other.some((cost, index) => cost < costs[index]);
    const pareto = !front.some(beats);
    if (pareto) front.push(costs);
    return { ...row, pareto };
  });
  const highest = Math.max(...finished.map(({ faults }) => faults.efficiency));
  const good = finished.filter(({ faults }) => faults.efficiency >= Math.min(target ?? 100, highest));
  const best = good.find(({ targetMet }) => targetMet) ?? good[0];
  const candidates = [...finished, ...rows.filter((row) => row.status === 'failed')];
  return { format: EXPLORATION_FORMAT, name, target, best: best?.id, candidates };
}

/** Undefined if some candidate meets all that the description asks for. */
export function shortfallOf(exploration: Exploration): string | undefined {
  const best = bestOf(exploration);
  if (!best) return 'Every candidate failed.';
  if (best.targetMet) return undefined;
  const { target = 0 } = exploration;
  return best.faults.efficiency < target
    ? `No candidate reaches the target of ${target}% efficiency; the highest is ${best.faults.efficiency}%.`
    : 'No candidate that is efficient enough reaches synthesis.minDetectionLog2.';
}

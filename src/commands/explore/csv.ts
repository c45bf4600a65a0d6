import { csvLine } from '../../output/report/faults-csv.js';
import { type Exploration, type FinishedRow, isFinished, type Row } from './exploration.js';
import { errorText } from './table.js';

type Value = string | number | boolean | undefined;

const SETTINGS = ['id', 'testPoints', 'maxPoints', 'generator', 'maxPatterns', 'seed', 'status'] as const;

const FIGURES: Readonly<Record<string, (row: FinishedRow) => Value>> = {
  pareto: ({ pareto }) => pareto,
  targetMet: ({ targetMet }) => targetMet,
  points: ({ points }) => points,
  storedBits: ({ storedBits }) => storedBits,
  patterns: ({ patterns }) => patterns,
  cycles: ({ cycles }) => cycles,
  coverage: ({ faults }) => faults.coverage,
  efficiency: ({ faults }) => faults.efficiency,
  undetected: ({ faults }) => faults.undetected,
  areaAdded: ({ area }) => area.added,
  areaBefore: ({ area }) => area.before,
  areaAfter: ({ area }) => area.after,
  areaUnit: ({ area }) => area.unit,
  delayAfter: ({ delay }) => delay.after,
  signature: ({ signature }) => signature,
};

export function explorationCsv({ candidates }: Exploration): string {
  const values = (row: Row): Value[] => [
    ...SETTINGS.map((key) => row[key]),
    ...Object.values(FIGURES).map((figure) => (isFinished(row) ? figure(row) : undefined)),
    row.description,
    isFinished(row) ? undefined : errorText(row),
  ];
  const header = [...SETTINGS, ...Object.keys(FIGURES), 'description', 'error'];
  return [header, ...candidates.map(values)].map((line) => csvLine(line.map((value) => String(value ?? '')))).join('');
}

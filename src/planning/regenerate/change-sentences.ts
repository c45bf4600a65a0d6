import { POINT_NAMES } from '../../design/plan/plan.js';
import { groupBy } from '../../support/collections.js';
import { counted } from '../../support/counted.js';
import { listSome } from '../../support/diagnostics.js';
import type { Changes, Fates, PointChange, PointPlace } from './changes.js';

/** Of each fate. The JSON result has them all. */
const MOST_NAMED = 4;

/** For the entries of `Changes.parts` that do not explain themselves. */
const PART_WORDS: Readonly<Record<string, string>> = {
  'point drivers': 'signals that drive or capture the test points',
  'controlled pins': 'pins that the control points feed',
  sequence: 'sequence of shift and capture cycles',
};

const kindOf = ({ kind }: PointPlace): string => `${kind === 'cut' ? 'a' : 'an'} ${POINT_NAMES[kind]}`;
const thePoint = ({ kind, net }: PointPlace): string => `the ${POINT_NAMES[kind]} on net ${net}`;
const sentence = (clause: string): string => `${clause[0].toUpperCase()}${clause.slice(1)}.`;
const were = (amount: number): string => (amount === 1 ? 'was' : 'were');

function partsText(parts: readonly string[]): string {
  const names = parts.map((part) => `the ${PART_WORDS[part] ?? part}`);
  return names.length > 1 ? `${names.slice(0, -1).join(', ')} and ${names.at(-1)}` : names[0];
}

function moveClause(before: PointPlace, after: PointPlace): string {
  if (before.kind === after.kind) return `${thePoint(before)} followed its logic to net ${after.net}`;
  const became = `${thePoint(before)} became ${kindOf(after)}`;
  return before.net === after.net
    ? `${became}, since the net is now inverted`
    : `${became} on net ${after.net}, which carries the inverse`;
}

/** `be` gives the form of that verb for an amount. */
function pointClauses(changes: readonly PointChange[], be: (amount: number) => string): string[] {
  const clause = (change: PointChange): string => {
    if (change.fate === 'moved') return moveClause(change.before, change.after);
    if (change.fate === 'added') return `${kindOf(change.after)} ${be(1)} added on net ${change.after.net}`;
    const cause = change.netFound ? '' : ', since its net cannot be found in the new netlist';
    return `${thePoint(change.before)} ${be(1)} dropped${cause}`;
  };
  return [...groupBy(changes, ({ fate }) => fate)].flatMap(([fate, all]) => {
    const more = all.length - MOST_NAMED;
    const rest = more > 0 ? [`${counted(more, 'more test point')} ${be(more)} ${fate}`] : [];
    return [...all.slice(0, MOST_NAMED).map(clause), ...rest];
  });
}

function flipFlopClauses(fates: Fates, verbs: Record<Exclude<keyof Fates, 'kept'>, string>): string[] {
  return (['added', 'dropped', 'moved'] as const).flatMap((fate) => {
    const names = fates[fate];
    return names.length > 0
      ? `${counted(names.length, 'flip-flop')} ${verbs[fate]} the scan chains: ${listSome(names, MOST_NAMED)}`
      : [];
  });
}

/** What a run has kept and changed, in sentences. */
export function changeSentences({ points, pointChanges, flipFlops, parts, signature }: Changes): string[] {
  const kept = (amount: number, noun: string): string[] =>
    amount > 0 ? [`${counted(amount, noun)} stayed in place`] : [];
  return [
    ...kept(points.kept, 'test point'),
    ...pointClauses(pointChanges, were),
    ...kept(flipFlops.kept, 'scanned flip-flop'),
    ...flipFlopClauses(flipFlops, { added: 'joined', dropped: 'left', moved: 'moved within' }),
    parts.length > 0 ? `${partsText(parts)} changed` : 'the polynomials, the seed and the generator are unchanged',
    signature.before === signature.after
      ? 'the expected signature is unchanged'
      : `the expected signature changed from ${signature.before} to ${signature.after}`,
  ].map(sentence);
}

/** The changes that would alter the test logic, as clauses. A point that follows its net is none. */
export function hardwareChanges({ pointChanges, flipFlops, parts }: Changes): string[] {
  return [
    ...pointClauses(
      pointChanges.filter(({ fate }) => fate !== 'moved'),
      () => 'would be',
    ),
    ...flipFlopClauses(flipFlops, { added: 'would join', dropped: 'would leave', moved: 'would move within' }),
    ...(parts.length > 0 ? [`${partsText(parts)} would change`] : []),
  ];
}

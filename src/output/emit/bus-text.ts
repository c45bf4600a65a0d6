import type { Plan } from '../../design/plan/plan.js';
import { movesBusesWhole } from '../../planning/regenerate/format-1.js';
import { runsOf } from '../../support/collections.js';

/** One bit of a bus whose indices fall to 0. */
export interface BusBit {
  readonly bus: string;
  readonly bit: number;
}

/** A bit of a bus, or any other Verilog expression. */
export type Term = BusBit | string;

/** Leaves room for what stands before and after a concatenation. */
const LINE_WIDTH = 80;

/** The terms, from the left, with a slice for each falling run of a bus's bits. */
function sliced(terms: readonly Term[]): string[] {
  const follows = (left: Term, right: Term): boolean =>
    typeof left !== 'string' && typeof right !== 'string' && left.bus === right.bus && left.bit === right.bit + 1;
  return runsOf(terms, follows).map(([first, ...rest]) => {
    if (typeof first === 'string') return first;
    return `${first.bus}[${first.bit}${rest.length > 0 ? `:${first.bit - rest.length}` : ''}]`;
  });
}

const braced = (parts: readonly string[]): string => (parts.length > 1 ? `{${parts.join(', ')}}` : (parts[0] ?? ''));

/** The terms, from the left, as one expression on one line. */
export const concatenation = (terms: readonly Term[]): string => braced(sliced(terms));

/** The same, on several lines if it is long. `indent` is that of the statement. */
export function wrappedConcatenation(terms: readonly Term[], indent: string): string {
  const parts = sliced(terms);
  const lines: string[] = [];
  for (const part of parts) {
    const last = lines.length - 1;
    if (last >= 0 && lines[last].length + part.length < LINE_WIDTH) lines[last] += `, ${part}`;
    else lines.push(part);
  }
  if (lines.length <= 1) return braced(parts);
  return `{\n${indent}  ${lines.join(`,\n${indent}  `)}\n${indent}}`;
}

/** Groups bits, given from the right, into those that move together. Each group has its left bit first. */
export function busRuns<Item>(
  { format }: Plan,
  bits: readonly Item[],
  follows: (right: Item, left: Item) => boolean,
): Item[][] {
  return runsOf(bits, (right, left) => movesBusesWhole(format) && follows(right, left)).map((run) => run.reverse());
}

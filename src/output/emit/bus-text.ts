import { runsOf } from '../../support/collections.js';

/** One bit of a bus whose indices fall to 0. */
export interface BusBit {
  readonly bus: string;
  readonly bit: number;
}

/** A bit of a bus, or any other Verilog expression. */
export type Term = BusBit | string;

/** The terms, from the left, as one expression. A falling run of a bus's bits becomes a slice. */
export function concatenation(terms: readonly Term[]): string {
  const follows = (left: Term, right: Term): boolean =>
    typeof left !== 'string' && typeof right !== 'string' && left.bus === right.bus && left.bit === right.bit + 1;
  const parts = runsOf(terms, follows).map(([first, ...rest]) => {
    if (typeof first === 'string') return first;
    return `${first.bus}[${first.bit}${rest.length > 0 ? `:${first.bit - rest.length}` : ''}]`;
  });
  return parts.length > 1 ? `{${parts.join(', ')}}` : (parts[0] ?? '');
}

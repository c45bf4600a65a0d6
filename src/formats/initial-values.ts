import { type Diagnostics, type Location, listSome } from '../support/diagnostics.js';

export function warnOfInitialValues(registers: readonly string[], at: Location, diagnostics: Diagnostics): void {
  const cause = `the initial values of ${listSome(registers)} are dropped, since a chip powers up in an unknown state`;
  diagnostics.warn('INITIAL_VALUE', at, cause, 'If normal operation needs them, add a reset.');
}

import type { Module, Parameter } from '../../design/netlist/design.js';
import { type Diagnostics, InputError, inputError, type Location, listSome } from '../../support/diagnostics.js';
import { isReal, realValue } from '../verilog/literals.js';
import type { Values } from './built-parameters.js';
import { realsGivenTo, survivesYosys } from './real-values.js';

/** A value that the description gives to a parameter of the top module. */
export interface StatedParameter extends Parameter {
  readonly at: Location;
}

const MOST_LISTED = 40;

export function refuseUnknown(stated: readonly StatedParameter[], top: string, known: readonly string[]): void {
  const remedy =
    known.length > 0
      ? `Its parameters are: ${listSome(known, MOST_LISTED)}. A localparam cannot be set.`
      : 'It has none that can be set, so remove the entry.';
  const problems = stated
    .filter(({ name }) => !known.includes(name))
    .flatMap(
      ({ name, at }) =>
        inputError('UNKNOWN_PARAMETER', at, `module "${top}" has no parameter ${JSON.stringify(name)}`, remedy)
          .diagnostics,
    );
  if (problems.length > 0) throw new InputError(problems);
}

/** Refuses what Yosys could not be given as it is. */
export function refuseUnpassable(stated: readonly StatedParameter[]): void {
  const odd = stated.find(({ name }) => !/^(?!\$)[!-~]+$/.test(name));
  if (odd)
    throw inputError(
      'BAD_VALUE',
      odd.at,
      `${JSON.stringify(odd.name)} is not a name for a parameter`,
      'Spell it as the Verilog does.',
    );
  const fine = stated.find(({ value }) => isReal(value) && !survivesYosys(realValue(value)));
  if (!fine) return;
  const cause = `parameter ${fine.name} has more than the six decimal places that Yosys passes to a module`;
  throw inputError('BAD_VALUE', fine.at, cause, 'Round it, or make it the default in the Verilog.');
}

/** The values that the top module was built with. A real one is left out unless it is stated, or a plain number in `text`. */
export function builtValues(values: Values, stated: readonly StatedParameter[], text: string): Parameter[] {
  return [...values].flatMap(([name, built]) => {
    const value = built ?? stated.find((one) => one.name === name)?.value ?? realsGivenTo(name, text)[0];
    return value === undefined ? [] : { name, value };
  });
}

/** The output is one circuit, so a default that nobody chose deserves a word. */
export function warnOfDefaults(top: Module, stated: Readonly<Record<string, string>>, diagnostics: Diagnostics): void {
  const defaults = (top.parameters ?? []).filter(({ name }) => !Object.hasOwn(stated, name));
  if (defaults.length === 0) return;
  const list = listSome(defaults.map(({ name, value }) => `${name} = ${value}`));
  const cause = `the self-test is built for the default parameters of "${top.name}", and takes no others: ${list}`;
  diagnostics.warn('DEFAULT_PARAMETER', top, cause, 'State the values that the chip uses under design.parameters.');
}

import type { Override } from '../../design/netlist/design.js';
import { isReal, realValue } from '../verilog/literals.js';

/** Yosys hands a real number from one module to another as text, with this many decimal places. */
const DECIMALS = 6;

export const survivesYosys = (value: number): boolean => Number(value.toFixed(DECIMALS)) === value;

/** The plain numbers that Verilog text gives to a name, as `name = 1.5` or `.name(1.5)`. */
export function realsGivenTo(name: string, text: string): string[] {
  const escaped = name.replace(/\W/g, '\\$&');
  const pattern = new RegExp(`(?<![\\w$])${escaped}\\s*[=(]\\s*([-+]?\\d[\\w.]*(?:[-+]\\d+)?)\\s*[,;)]`, 'g');
  return [...text.matchAll(pattern)]
    .map(([, number]) => number)
    .filter((number) => isReal(number) || /^-?\d+$/.test(number));
}

/** The real number that Yosys has rounded to `rounded`, with all its digits if the Verilog leaves no doubt of them. */
export function restoredReal(name: string, rounded: string, code: string): Override {
  const fitting = realsGivenTo(name, code)
    .map(realValue)
    .filter((value) => Number(value.toFixed(DECIMALS)) === Number(rounded));
  const isKnown = new Set(fitting).size === 1;
  const text = `${isKnown ? fitting[0] : Number(rounded)}`;
  return { name, value: isReal(text) ? text : `${text}.0`, isRounded: !isKnown };
}

import { isReal } from '../verilog/literals.js';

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

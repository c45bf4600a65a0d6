import { bitsLiteral, stringLiteral } from '../verilog/literals.js';

/** By name, a Verilog constant. Yosys keeps no value for a module's real parameter. */
export type Values = Map<string, string | undefined>;

/**
 * By Yosys's name for a module, its parameters in the order of their declaration. They are read from RTLIL, because
 * Yosys's JSON does not tell which values are signed.
 */
export function moduleParameters(rtlil: string): Map<string, Values> {
  const modules = new Map<string, Values>();
  for (const [, module, lines] of rtlil.matchAll(/^module \\?(\S+)\n+((?: {2}parameter .*\n)*)/gm)) {
    const parameters = [...lines.matchAll(/parameter \\(\S+)(?: (.+))?/g)];
    modules.set(module, new Map(parameters.map(([, name, value]) => [name, value && rtlilLiteral(value)])));
  }
  return modules;
}

const ESCAPES: Readonly<Record<string, string>> = { n: '\n', t: '\t' };

function rtlilLiteral(value: string): string {
  const [, sign, bits] = /^\d+'(s?)([01xz]+)$/.exec(value) ?? [];
  if (bits) return bitsLiteral(bits, sign === 's');
  if (!value.startsWith('"')) return value;
  const text = value
    .slice(1, -1)
    .replace(/\\([0-7]{3}|.)/g, (_, code: string) =>
      code.length === 3 ? String.fromCharCode(Number.parseInt(code, 8)) : (ESCAPES[code] ?? code),
    );
  return stringLiteral(Buffer.from(text, 'latin1'));
}

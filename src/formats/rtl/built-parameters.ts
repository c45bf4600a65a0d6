import type { Override } from '../../design/netlist/design.js';
import { bitsLiteral, isReal, stringLiteral } from '../verilog/literals.js';
import { restoredReal } from './real-values.js';

/** By name, a Verilog constant. Yosys keeps no value for a module's real parameter. */
export type Values = Map<string, string | undefined>;

/** What Yosys's JSON does not tell of a module: which values are signed or real, and which were overridden. */
export interface BuiltParameters {
  /** In the order of their declaration. */
  readonly values: Values;
  /** Those that its instances set. */
  readonly overrides: readonly Override[];
  /** By instance name: what it gives to a type that Yosys has no body for. A position is named `$1`, `$2` and so on. */
  readonly instances: ReadonlyMap<string, readonly Override[]>;
}

const MODULE = /^module \\?(\S+)\n(.*?)^end$/gms;
const CELL = /^ {2}cell \S+ \\?(\S+)\n((?: {4}parameter .*\n)+)/gm;
const DERIVATION = /in derive mode.*\n((?:Parameter .*\n)+)Generating RTLIL representation for module `(.*)'/g;

/** By Yosys's name for a module. Takes a dump of the design, the log of `hierarchy`, and the Verilog without comments. */
export function builtParameters(rtlil: string, log: string, code: string): Map<string, BuiltParameters> {
  const derivations = new Map([...log.matchAll(DERIVATION)].map(([, lines, module]) => [module, lines]));
  return new Map(
    [...rtlil.matchAll(MODULE)].map(([, module, body]) => {
      const declared = [...body.matchAll(/^ {2}parameter \\(\S+)(?: (.+))?/gm)];
      const values: Values = new Map(declared.map(([, name, value]) => [name, value && rtlilLiteral(value)]));
      const overrides = loggedOverrides(derivations.get(module) ?? '', values, code);
      const instances = new Map([...body.matchAll(CELL)].map(([, name, lines]) => [name, cellOverrides(lines, code)]));
      return [module, { values, overrides, instances }];
    }),
  );
}

/** The log has only the bits of a value, so they count only for a real parameter, where they spell its text. */
function loggedOverrides(lines: string, values: Values, code: string): Override[] {
  return [...lines.matchAll(/^Parameter (?:\d+ \(\\(\S+)\)|\\(\S+)) = (?:\d+'([01xz]*)|(.*))$/gm)].map(
    ([, byPosition, name = byPosition, bits, integer]) => {
      const value = values.get(name) ?? integer;
      if (value !== undefined) return { name, value };
      const text = (bits.match(/.{8}/g) ?? []).map((byte) => String.fromCharCode(Number.parseInt(byte, 2))).join('');
      return isReal(text) ? restoredReal(name, text, code) : { name, value: bitsLiteral(bits, bits.length === 32) };
    },
  );
}

function cellOverrides(lines: string, code: string): Override[] {
  return [...lines.matchAll(/parameter (signed )?(real )?\\?(\S+) (.+)/g)]
    .map(([, signed, real, name, value]): Override => {
      if (real) return restoredReal(name, value.slice(1, -1), code);
      return { name, value: !signed && /^\d+$/.test(value) ? `32'd${value}` : rtlilLiteral(value, Boolean(signed)) };
    })
    .sort((one, other) => one.name.length - other.name.length || (one.name < other.name ? -1 : 1));
}

const ESCAPES: Readonly<Record<string, string>> = { n: '\n', t: '\t' };

function rtlilLiteral(value: string, isSigned = false): string {
  const [, sign, bits] = /^\d+'(s?)([01xz]+)$/.exec(value) ?? [];
  if (bits) return bitsLiteral(bits, isSigned || sign === 's');
  if (!value.startsWith('"')) return value;
  const text = value
    .slice(1, -1)
    .replace(/\\([0-7]{3}|.)/g, (_, code: string) =>
      code.length === 3 ? String.fromCharCode(Number.parseInt(code, 8)) : (ESCAPES[code] ?? code),
    );
  return stringLiteral(Buffer.from(text, 'latin1'));
}

import { z } from 'zod';
import {
  DEFINE_REMEDY,
  type Defines,
  defineProblem,
  splitDefine,
  USUAL_MACRO_TEXT,
} from '../../formats/verilog/defines.js';
import { literalOf } from '../../formats/verilog/literals.js';
import type { Diagnostics, Location } from '../../support/diagnostics.js';
import type { KeyPath } from './yaml-file.js';

const scalars = [z.number(), z.string(), z.boolean()] as const;

/** The keys under `design` that decide what its Verilog means. */
export const verilogKeys = {
  defines: z
    .union([z.record(z.string(), z.union([...scalars, z.null()])), z.array(z.string())], {
      error: 'must be a mapping of names to numbers or text, or a list of names',
    })
    .optional()
    .describe('Macros to define before the first file, such as { FAST: 1 } or [FAST].'),
  parameters: z
    .record(z.string(), z.union(scalars, { error: 'must be a number or text' }))
    .optional()
    .describe("Values for the top module's parameters, such as { WIDTH: 8, KEY: 4'h9, MODE: fast }."),
};

export const VERILOG_SECTIONS: readonly KeyPath[] = Object.keys(verilogKeys).map((key) => ['design', key]);

export interface VerilogSettings {
  readonly defines?: Defines;
  /** By name, a Verilog constant. */
  readonly parameters?: Readonly<Record<string, string>>;
}

type Written = z.infer<z.ZodObject<typeof verilogKeys>>;
type Locate = (path: KeyPath) => Location;

export function verilogSettings(
  { defines, parameters }: Written,
  locate: Locate,
  diagnostics: Diagnostics,
): VerilogSettings {
  return {
    defines: defines && macrosOf(defines, locate, diagnostics),
    parameters: parameters && constantsOf(parameters, locate, diagnostics),
  };
}

function macrosOf(defines: NonNullable<Written['defines']>, locate: Locate, diagnostics: Diagnostics): Defines {
  const entries = Array.isArray(defines)
    ? defines.map((entry, index) => {
        const [name, value] = splitDefine(entry);
        return { key: index, name, value };
      })
    : Object.entries(defines).map(([name, value]) => ({ key: name, name, value }));
  return Object.fromEntries(
    entries.flatMap(({ key, name, value }) => {
      if (value === false) return [];
      const text = value === true ? USUAL_MACRO_TEXT : `${value ?? USUAL_MACRO_TEXT}`;
      const problem = defineProblem(name, text);
      if (problem) diagnostics.error('BAD_VALUE', locate(['design', 'defines', key]), problem, DEFINE_REMEDY);
      return [[name, text]];
    }),
  );
}

function constantsOf(
  parameters: NonNullable<Written['parameters']>,
  locate: Locate,
  diagnostics: Diagnostics,
): Record<string, string> {
  return Object.fromEntries(
    Object.entries(parameters).flatMap(([name, value]) => {
      const literal = literalOf(value);
      if (literal !== undefined) return [[name, literal]];
      const cause = `parameter ${name} cannot be ${JSON.stringify(value)}, which is no Verilog number`;
      const remedy = `Write a number such as 8'hff, or put a string in double quotes within single ones.`;
      diagnostics.error('BAD_VALUE', locate(['design', 'parameters', name]), cause, remedy);
      return [];
    }),
  );
}

import type { Cell } from '../../../design/netlist/flat-netlist.js';
import { spaced, tokensOf } from './subset.js';

/** A cell's type and parameters as the user's Verilog gives them. The design has a variant of a box for each set of values. */
export function writtenAs({ type, instance }: Cell): { type: string; parameters: string } {
  const { type: name, parameters } = type.source ?? { type: type.name, parameters: instance.parameters };
  return { type: name, parameters: parameters ? spaced(tokensOf(parameters)) : '' };
}

import type { Module } from '../../design/netlist/design.js';
import { isReal } from '../../formats/verilog/literals.js';
import { identifier } from '../../formats/verilog/names.js';

/** The Verilog that declares one parameter of the wrapper, and refuses other values for it. */
export interface FrozenParameter {
  readonly declaration: string;
  /** Opens a generate block. */
  readonly condition: string;
  readonly refusal: string;
}

export function frozenParameters({ parameters = [] }: Module): FrozenParameter[] {
  return parameters.map(({ name, value }) => {
    const plain = name.replace(/\W/g, '_');
    const differs = `${identifier(name)} ${isReal(value) ? '!=' : '!=='} ${value}`;
    return {
      declaration: `parameter ${identifier(name)} = ${value};`,
      condition: `if (${differs}) begin : ${identifier(`bist_own_check_${name}`)}`,
      refusal: `bist_was_generated_for_another_value_of_${plain} u_refusal ();`,
    };
  });
}

/** The same for a mapped wrapper. OpenSTA reads no generate block, but it skips each line that starts with a directive. */
export function frozenNetlistLines(top: Module): string[] {
  const lines = frozenParameters(top).map(
    ({ declaration, condition, refusal }) =>
      `\`ifndef BIST_NO_PARAMETERS ${declaration} generate ${condition} ${refusal} end endgenerate \`endif`,
  );
  if (lines.length === 0) return [];
  return [
    '// The design was built with these values, and any other stops elaboration. Keep each on one line, for OpenSTA.',
    '/* verilator lint_save */ /* verilator lint_off WIDTH */',
    ...lines,
    '/* verilator lint_restore */',
  ];
}

import { BIT_0, BIT_1, type Bit } from '../../design/netlist/design.js';
import { checkDepth, isUnsized, readBits } from './bits.js';
import type { ModuleBuilder } from './builder.js';
import { NeedsSynthesis, type TokenStream } from './tokens.js';

type Expression = { readonly width: number; readonly signed: boolean } & (
  | { readonly op: 'bits'; readonly bits: readonly Bit[]; readonly fill: Bit }
  | { readonly op: 'not' | 'and' | 'or' | 'xor'; readonly operands: readonly Expression[] }
  | { readonly op: 'choice'; readonly condition: Expression; readonly operands: readonly Expression[] }
);

/** From the tightest binding to the loosest. */
const BINARY = [
  ['&', 'and'],
  ['^', 'xor'],
  ['|', 'or'],
] as const;

function sized(operands: readonly Expression[]): { operands: readonly Expression[]; width: number; signed: boolean } {
  const width = operands.reduce((widest, operand) => Math.max(widest, operand.width), 0);
  return { operands, width, signed: operands.every(({ signed }) => signed) };
}

/** Reads the right side of a continuous assignment to `target`. Bitwise operators become gate primitives. */
export function readAssignment(tokens: TokenStream, builder: ModuleBuilder, target: Bit[], line: number): void {
  if (target.some((bit) => bit < 0)) throw tokens.error('VERILOG_SYNTAX', 'a constant is assigned to', 'Use a net.');

  const readChoice = (depth: number): Expression => {
    const condition = readBinary(depth);
    if (!tokens.accept('?')) return condition;
    const whenTrue = readChoice(depth + 1);
    tokens.expect(':');
    return { op: 'choice', condition, ...sized([whenTrue, readChoice(depth + 1)]) };
  };

  /** One loop for every precedence, so that the deepest nesting allowed fits on the stack. */
  const readBinary = (depth: number): Expression => {
    const pending = BINARY.map((): Expression[] => []);
    for (;;) {
      let value = readOperand(depth);
      const continues = BINARY.some(([symbol, op], level) => {
        pending[level].push(value);
        if (tokens.accept(symbol)) return true;
        const operands = pending[level].splice(0);
        if (operands.length > 1) value = { op, ...sized(operands) };
        return false;
      });
      if (!continues) return value;
    }
  };

  const readOperand = (depth: number): Expression => {
    checkDepth(tokens, depth);
    if (tokens.accept('~')) return { op: 'not', ...sized([readOperand(depth + 1)]) };
    if (tokens.accept('(')) {
      const inner = readChoice(depth + 1);
      tokens.expect(')');
      return inner;
    }
    const first = tokens.current;
    let isSigned = first.kind === 'number' && /^[\d_]+$|'s/i.test(first.text);
    const bits = readBits(tokens, builder, depth, () => {
      isSigned = builder.signed.has(first.text);
    });
    const spreads = isUnsized(first) && (bits[0] !== BIT_1 || first.text === "'1");
    return { op: 'bits', bits, fill: spreads ? bits[0] : BIT_0, width: bits.length, signed: isSigned };
  };

  /** A gate would turn `z` into a driven value, and so change what the design does. */
  const gate = (type: string, inputs: Bit[], output?: Bit): Bit => {
    if (inputs.some((bit) => bit < BIT_1)) throw new NeedsSynthesis();
    return builder.gate(type, inputs, line, output);
  };

  /** As in Verilog, operands are widened before the operator applies. */
  const lower = (node: Expression, width: number, signed: boolean, outputs?: Bit[]): Bit[] => {
    if (node.op === 'bits') {
      const padding = new Array<Bit>(Math.max(0, width - node.width)).fill(signed ? node.bits[0] : node.fill);
      return padding.concat(node.bits).slice(-width);
    }
    const operands = node.operands.map((operand) => lower(operand, width, signed));
    const columns = operands[0].map((_, offset) => operands.map((bits) => bits[offset]));
    if (node.op !== 'choice') return columns.map((inputs, offset) => gate(node.op, inputs, outputs?.[offset]));
    const condition = lower(node.condition, node.condition.width, node.condition.signed);
    const holds = condition.length === 1 ? condition[0] : gate('or', condition);
    const fails = gate('not', [holds]);
    return columns.map(([whenTrue, whenFalse], offset) =>
      gate('or', [gate('and', [holds, whenTrue]), gate('and', [fails, whenFalse])], outputs?.[offset]),
    );
  };

  const expression = readChoice(0);
  const source = lower(expression, target.length, expression.signed, target);
  if (expression.op === 'bits') builder.assigns.push({ target, source, line });
}

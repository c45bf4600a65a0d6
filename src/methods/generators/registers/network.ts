import { z } from 'zod';

/**
 * What added logic can read: a chain's bit from the phase shifter, a stage of the source, a stage as it was when the
 * load began, a bit of either counter of the controller, or another gate.
 */
export type Bus = 'channel' | 'stage' | 'held' | 'pattern' | 'shift' | 'gate';

/** A bit such as `pattern3`, its complement `~pattern3`, or one of the two constants. */
export type Literal = string;
export const TRUE = 'one0';
export const FALSE = '~one0';

/** A sum of products. */
export type Cover = readonly (readonly Literal[])[];
export const coverSchema = z.array(z.array(z.string().regex(/^~?(stage|held|pattern)\d+$/)).readonly()).readonly();

export const bit = (bus: Bus, index: number, value = 1): Literal => `${value ? '' : '~'}${bus}${index}`;
export const not = (literal: Literal): Literal => (literal[0] === '~' ? literal.slice(1) : `~${literal}`);

export function parseLiteral(literal: Literal): { bus: Bus | 'one'; index: number; isComplement: boolean } {
  const [, sign, bus, index] = /^(~?)(\D+)(\d+)$/.exec(literal) as RegExpExecArray;
  return { bus: bus as Bus, index: Number(index), isComplement: sign === '~' };
}

export interface LogicGate {
  /** A `nand` with one input is an inverter. Only the complements of flip-flops and channels come without one. */
  readonly kind: 'nand' | 'nor' | 'xor';
  readonly inputs: readonly Literal[];
}

/** The gates between the source and the chains. The model, the cost and the Verilog are all made from this. */
export interface Network {
  /** Each reads only earlier ones. */
  readonly gates: readonly LogicGate[];
  /** By chain. */
  readonly outputs: readonly Literal[];
}

/** Builds a Network from ANDs, ORs and XORs. It shares equal gates and leaves out those that no output needs. */
export class NetworkBuilder {
  private readonly nodes: { readonly isXor: boolean; readonly inputs: readonly Literal[] }[] = [];
  private readonly known = new Map<string, Literal>();

  and(literals: readonly Literal[]): Literal {
    const inputs = new Set(literals);
    inputs.delete(TRUE);
    if (inputs.has(FALSE) || literals.some((literal) => inputs.has(not(literal)))) return FALSE;
    return inputs.size > 1 ? this.node(false, [...inputs]) : ([...inputs][0] ?? TRUE);
  }

  or(literals: readonly Literal[]): Literal {
    return not(this.and(literals.map(not)));
  }

  xor(a: Literal, b: Literal): Literal {
    return this.node(true, [a, b]);
  }

  cover(terms: Cover): Literal {
    return this.or(terms.map((term) => this.and(term)));
  }

  private node(isXor: boolean, inputs: Literal[]): Literal {
    const key = `${isXor} ${inputs.sort()}`;
    if (!this.known.has(key)) this.known.set(key, bit('gate', this.nodes.push({ isXor, inputs }) - 1));
    return this.known.get(key) as Literal;
  }

  /** An AND becomes a NOR or a NAND, whichever gives the polarity that is first asked for. */
  build(outputs: readonly Literal[]): Network {
    const gates: LogicGate[] = [];
    const made = new Map<Literal, Literal>();
    const gateFor = (literal: Literal): LogicGate => {
      const { index, isComplement } = parseLiteral(literal);
      const { isXor, inputs } = this.nodes[index];
      if (made.has(not(literal))) return { kind: 'nand', inputs: [make(not(literal))] };
      if (isXor) return { kind: 'xor', inputs: [make(inputs[0]), make(isComplement ? not(inputs[1]) : inputs[1])] };
      return isComplement
        ? { kind: 'nand', inputs: inputs.map(make) }
        : { kind: 'nor', inputs: inputs.map(not).map(make) };
    };
    const make = (literal: Literal): Literal => {
      if (parseLiteral(literal).bus !== 'gate') return literal;
      if (!made.has(literal)) made.set(literal, bit('gate', gates.push(gateFor(literal)) - 1));
      return made.get(literal) as Literal;
    };
    return { outputs: outputs.map(make), gates };
  }
}

const literalsRead = ({ gates, outputs }: Network): ReturnType<typeof parseLiteral>[] =>
  [...new Set([...gates.flatMap(({ inputs }) => inputs), ...outputs])].map(parseLiteral);

/** The bits of a bus that the network reads, rising. */
export function bitsRead(network: Network, bus: Bus): number[] {
  const read = literalsRead(network).filter((literal) => literal.bus === bus);
  return [...new Set(read.map(({ index }) => index))].sort((a, b) => a - b);
}

/** How many of its inputs the network reads inverted. Each takes an inverter that is not among its gates. */
export function complementsRead(network: Network): number {
  return literalsRead(network).filter(({ bus, isComplement }) => isComplement && bus !== 'one').length;
}

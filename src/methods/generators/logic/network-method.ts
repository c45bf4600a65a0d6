import type { Generator, GeneratorMethod } from '../method.js';
import { sourceLoader } from '../registers/loads.js';
import { bitsRead, type Literal, type Network, parseLiteral } from '../registers/network.js';
import { networkCost } from './cost.js';

const OPERATORS = { nand: ' & ', nor: ' | ', xor: ' ^ ' };

/** The model, the cost and the module of a method whose hardware is gates between the source and the chains. */
export function networkHardware<Data>(
  networkOf: (generator: Generator<Data>, shiftCycles: number) => Network,
): Pick<GeneratorMethod<never, Data>, 'loader' | 'cost' | 'module'> {
  return {
    loader: (generator, shiftCycles, cells) =>
      sourceLoader(generator.source, shiftCycles, cells, { network: networkOf(generator, shiftCycles) }),
    cost: (generator, shiftCycles) => networkCost(networkOf(generator, shiftCycles)),
    module: (generator, shiftCycles) => ({
      drives: 'chains',
      view: networkView(networkOf(generator, shiftCycles)),
    }),
  };
}

export function literalText(literal: Literal): string {
  const { bus, index, isComplement } = parseLiteral(literal);
  if (bus === 'one') return isComplement ? "1'b0" : "1'b1";
  const name = { gate: `gate${index}`, held: `held${index}_q` }[bus as string] ?? `${bus}_i[${index}]`;
  return isComplement ? `~${name}` : name;
}

export function gateTexts({ gates }: Network): string[] {
  return gates.map(({ kind, inputs }) => {
    const text = inputs.map(literalText).join(OPERATORS[kind]);
    return kind === 'xor' ? text : `~(${text})`;
  });
}

function networkView(network: Network): object {
  return {
    held: bitsRead(network, 'held'),
    gates: gateTexts(network),
    outputsLeftFirst: network.outputs.map((output, chain) => ({ chain, value: literalText(output) })).reverse(),
  };
}

import { bitsRead, complementsRead, type Network } from '../registers/network.js';

/** What a method adds to the plain source. */
export interface Cost {
  /** Touba and McCluskey's unit: a NAND or NOR of k inputs is k/2, and so an inverter is 0.5. */
  readonly gateEquivalents: number;
  /** Chatterjee and Pradhan's unit: a gate of k inputs is k - 1. */
  readonly twoInputGates: number;
  readonly storedBits: number;
  readonly phases: number;
  /** For stored vectors: the stored bits of smaller solutions, and the testable faults that each misses. */
  readonly curve?: readonly { readonly bits: number; readonly missed: number }[];
}

export const XOR_EQUIVALENTS = 2.5;
/** A flip-flop and the multiplexer that lets it hold. */
export const REGISTER_BIT_EQUIVALENTS = 4 + 1.5;

/** A bit of stored data, as synthesis gives it. */
const STORED_BIT_EQUIVALENTS = 0.45;

/** Logic and stored data together. */
export const totalEquivalents = ({ gateEquivalents, storedBits }: Cost): number =>
  gateEquivalents + STORED_BIT_EQUIVALENTS * storedBits;

export function networkCost(network: Network): Cost {
  let gateEquivalents = REGISTER_BIT_EQUIVALENTS * bitsRead(network, 'held').length;
  gateEquivalents += complementsRead(network) / 2;
  let twoInputGates = 0;
  for (const { kind, inputs } of network.gates) {
    gateEquivalents += kind === 'xor' ? XOR_EQUIVALENTS : inputs.length / 2;
    twoInputGates += inputs.length - 1;
  }
  return { gateEquivalents, twoInputGates, storedBits: 0, phases: 1 };
}

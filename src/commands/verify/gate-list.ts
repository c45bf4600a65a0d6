export class UnsupportedLogic extends Error {}

/** Nets are numbers. These two are constant, and any net without a driver is unknown. */
export const [LOW, HIGH] = [0, 1];

/** A multiplexer passes its second operand while its third is high; a three-state driver its first. */
export enum Op {
  And,
  Or,
  Xor,
  Mux,
  Drive,
}

/** A flip-flop or a latch, by Yosys's names for the type and the pins. */
export interface Storage {
  readonly type: string;
  readonly pins: Record<string, number>;
}

export const GATE_FIELDS = 5;

/** A cell's terminal, or a port of the design. A buffer joins the nets on its two sides, so that it can take a fault. */
export interface ProbedPin {
  readonly name: string;
  readonly isOutput: boolean;
  /** Where the buffer's fields start in `gates`. */
  readonly buffer: number;
  /** The name of the wire on it, within the module around it. */
  readonly wire?: string;
}

export interface ProbedCell {
  /** The hierarchical name of the module around it, with a dot at the end. */
  readonly scope: string;
  readonly name: string;
  readonly type: string;
  readonly pins: readonly ProbedPin[];
  /** The flip-flops and latches inside it. */
  readonly storage: readonly Storage[];
  /** Its outputs may share their nets, and are not among `pins`. */
  readonly isThreeState: boolean;
}

export interface GateList {
  readonly nets: number;
  /** For each gate: its `Op`, its output and three operands. */
  readonly gates: readonly number[];
  readonly storage: readonly Storage[];
  /** The lowest bit first. */
  readonly ports: Record<string, number[]>;
  /** Empty unless the cells were asked for. */
  readonly cells: readonly ProbedCell[];
}

/** The net that enters a pin, and the one that leaves it. */
export const netBefore = ({ gates }: GateList, { buffer }: ProbedPin): number => gates[buffer + 2];
export const netAfter = ({ gates }: GateList, { buffer }: ProbedPin): number => gates[buffer + 1];

export function unsupported(what: string): never {
  throw new UnsupportedLogic(`the bundled simulator cannot model ${what}`);
}

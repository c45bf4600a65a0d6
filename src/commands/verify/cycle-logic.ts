import { CycleProgram, FALSE, TRUE, type Value } from './cycle-program.js';
import type { GateList } from './gate-list.js';
import { Drivers, isLatch, isLowActive, type Reader, SettledLogic, type State } from './settled-logic.js';

/** One clock cycle as a program. */
export interface CycleLogic {
  readonly program: CycleProgram;
  /** Variables, made one after another. */
  readonly start: State;
  readonly next: State;
  /** Variables by port, and what the other ports show before the rising edge. The lowest bit comes first. */
  readonly inputs: Record<string, Value[]>;
  readonly outputs: Record<string, Value[]>;
  /** Where logic feeds itself: a variable, and the value that follows from it. */
  readonly guesses: readonly { readonly guess: Value; readonly result: Value }[];
}

const OUTPUTS = ['done', 'pass', 'signature'];

/**
 * One clock, named `clk`; a cycle is its fall and then its rise. A flip-flop takes its data where that makes its clock
 * pin active, which covers gated, inverted and multiplexed clocks. Undriven and unknown values follow `noise`.
 */
export function cycleLogic(list: GateList): CycleLogic {
  const { storage, ports } = list;
  const program = new CycleProgram();
  const start: State = storage.map(() => program.variable());
  const inputs = Object.entries(ports).flatMap(([name, nets]) => (OUTPUTS.includes(name) ? [] : nets));
  const given = new Map(inputs.map((net) => [net, program.variable()]));
  const logic = new SettledLogic(new Drivers(list), program, given.get(ports.noise[0]) as Value);
  const reader = (clock: Value, state: State): Reader => logic.reader([...given, [ports.clk[0], clock]], state);
  /** The state after the clock leaves `level`. */
  const afterEdge = (level: Value, state: State, before: Reader): State => {
    const latched = storage.map((cell, index) => (isLatch(cell) ? before(cell.pins.Q) : state[index]));
    const after = reader(level ^ 1, latched);
    return storage.map((cell, index) => {
      const { C, D, Q } = cell.pins;
      const fires = isLatch(cell)
        ? FALSE
        : program.and(before(C) ^ isLowActive(cell) ^ 1, after(C) ^ isLowActive(cell));
      if (fires !== FALSE) return logic.overridden(cell, before, program.mux(fires, before(Q), before(D)));
      return level === TRUE ? latched[index] : before(Q);
    });
  };

  const middle = afterEdge(TRUE, start, reader(TRUE, start));
  const low = reader(FALSE, middle);
  const next = afterEdge(FALSE, middle, low);
  const valuesOf = (isOutput: boolean): Record<string, Value[]> =>
    Object.fromEntries(
      Object.entries(ports)
        .filter(([name]) => OUTPUTS.includes(name) === isOutput)
        .map(([name, nets]) => [name, nets.map((net) => given.get(net) ?? low(net))]),
    );
  const outputs = valuesOf(true);
  // Working out one result can add further guesses.
  const guesses: { guess: Value; result: Value }[] = [];
  for (const { guess, result } of logic.guesses) guesses.push({ guess, result: result() });
  return { program, start, next, inputs: valuesOf(false), outputs, guesses };
}

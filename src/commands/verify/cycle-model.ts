import { CycleProgram, FALSE, TRUE, type Value } from './cycle-program.js';
import type { GateList } from './gate-list.js';
import { Drivers, isLatch, isLowActive, type Reader, SettledLogic, type State } from './settled-logic.js';

export interface CycleModel {
  /** Lets the clock fall, and settles the logic. */
  settle(): void;
  /** Gives a rising clock edge, after `settle`. */
  clock(): void;
  readonly words: Int32Array;
  /** How many words of 32 simulations each bit has. */
  readonly width: number;
  /** The part of `words` that holds the storage cells, in order. */
  readonly state: Int32Array;
  /** Where each port's bits start in `words`. */
  readonly ports: Record<string, number[]>;
}

/** The places of one word of a guess, and of the value that follows from it. */
interface Loop {
  readonly guess: number;
  readonly result: number;
}

const MOST_PASSES = 64;
const OUTPUTS = ['done', 'pass', 'signature'];

/**
 * One clock, named `clk`; a cycle is its fall and then its rise. A flip-flop takes its data where that makes its clock
 * pin active, which covers gated, inverted and multiplexed clocks. Undriven and unknown values follow `noise`.
 */
export function buildCycleModel(list: GateList, width: 1 | 4 = 1): CycleModel {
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
  const shown = Object.entries(ports).map(
    ([name, nets]) => [name, nets.map((net) => given.get(net) ?? program.copy(low(net)))] as const,
  );
  const results: Value[] = [];
  for (const { result } of logic.guesses) results.push(program.copy(result()));
  const [firstNext] = next.map((value) => program.copy(value));
  const { run, words, placeOf } = program.compile(width);
  const loops = logic.guesses.flatMap(({ guess }, index) =>
    Array.from({ length: width }, (_, word) => ({
      guess: placeOf(guess) + word,
      result: placeOf(results[index]) + word,
    })),
  );
  const [first, from, size] = [placeOf(start[0]), placeOf(firstNext), start.length * width];
  return {
    settle: settler(run, words, loops, results.length),
    clock: () => words.copyWithin(first, from, from + size),
    words,
    width,
    state: words.subarray(first, first + size),
    ports: Object.fromEntries(shown.map(([name, values]) => [name, values.map(placeOf)])),
  };
}

/**
 * Repeats the program until its guesses hold. A loop that never settles, such as a ring oscillator, keeps the values of
 * its last pass: all else has settled once the guesses repeat, or once each has had a pass of its own.
 */
function settler(run: () => void, words: Int32Array, loops: readonly Loop[], guesses: number): () => void {
  const passes = Math.min(MOST_PASSES, guesses + 1);
  const earlier = new Int32Array(loops.length);
  return () => {
    for (let pass = 0, goesOn = true; goesOn && pass < passes; pass++) {
      run();
      goesOn =
        loops.some(({ guess, result }) => words[guess] !== words[result]) &&
        (pass === 0 || loops.some(({ result }, at) => earlier[at] !== words[result]));
      loops.forEach(({ guess, result }, at) => {
        [earlier[at], words[guess]] = [words[guess], words[result]];
      });
    }
  };
}

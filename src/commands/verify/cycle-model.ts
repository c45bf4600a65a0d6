import type { CycleLogic } from './cycle-logic.js';
import type { Value } from './cycle-program.js';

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
  /** The places in `words` of the guesses, which last from one cycle to the next. */
  readonly guesses: readonly number[];
  /** Where each port's bits start in `words`. */
  readonly ports: Record<string, number[]>;
}

/** The places of one word of a guess, and of the value that follows from it. */
interface Loop {
  readonly guess: number;
  readonly result: number;
}

const MOST_PASSES = 64;

/** Each bit gets `width` words of 32 simulations. */
export function buildCycleModel(
  { program, start, next, inputs, outputs, guesses }: CycleLogic,
  width: 1 | 4 = 1,
): CycleModel {
  const copies = (values: readonly Value[]): Value[] => values.map((value) => program.copy(value));
  const shown = Object.entries(outputs).map(([name, values]) => [name, copies(values)] as const);
  const results = copies(guesses.map(({ result }) => result));
  const [firstNext] = copies(next);
  const { run, words, placeOf } = program.compile(width);
  const loops = guesses.flatMap(({ guess }, index) =>
    Array.from({ length: width }, (_, word) => ({
      guess: placeOf(guess) + word,
      result: placeOf(results[index]) + word,
    })),
  );
  const [first, from, size] = [placeOf(start[0]), placeOf(firstNext), start.length * width];
  return {
    settle: loops.length === 0 ? run : settler(run, words, loops, results.length),
    clock: () => words.copyWithin(first, from, from + size),
    words,
    width,
    state: words.subarray(first, first + size),
    guesses: loops.map(({ guess }) => guess),
    ports: Object.fromEntries(
      [...Object.entries(inputs), ...shown].map(([name, values]) => [name, values.map(placeOf)]),
    ),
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
      let [differs, isNew] = [false, pass === 0];
      for (let at = 0; at < loops.length; at++) {
        const { guess, result } = loops[at];
        differs ||= words[guess] !== words[result];
        isNew ||= earlier[at] !== words[result];
        earlier[at] = words[guess];
        words[guess] = words[result];
      }
      goesOn = differs && isNew;
    }
  };
}

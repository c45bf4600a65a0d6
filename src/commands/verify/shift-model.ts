import type { CycleLogic } from './cycle-logic.js';
import { buildCycleModel, type CycleModel } from './cycle-model.js';
import { CycleProgram, folded, type Value } from './cycle-program.js';
import { cycleResults, foldLevels, type Level } from './levels.js';

const NONE = -1;

/**
 * The same cycle as a whole model's, for as long as some cells keep their levels. While the chains shift, that leaves none
 * of the design's logic, and most cells only copy the one before them. A row of such cells is a delay line in a ring buffer,
 * and is one cell to `model`. A cycle then costs the same however long the chains are.
 */
export class ShiftModel {
  readonly model: CycleModel;
  /** The whole model's cells, line after line, each from its first to its last. */
  private readonly cells: Int32Array;
  /** Beside `cells`: -1 where a cell gets the complement of what entered its line. */
  private readonly flips: Int32Array;
  /** Where each line starts in `cells`, and where the last ends. */
  private readonly starts: Int32Array;
  /** The lines of more than one cell, which come first. */
  private readonly longLines: number;
  /** The levels, by the cells of `model`. */
  private readonly guards: readonly Level[];
  private readonly ring: Int32Array;
  private position = 0;

  constructor(
    logic: CycleLogic,
    private readonly whole: CycleModel,
    readonly levels: readonly Level[],
  ) {
    const same = foldLevels(logic, levels);
    const lines = delayLines(logic, same).sort((a, b) => b.length - a.length);
    this.cells = Int32Array.from(lines.flat());
    this.flips = new Int32Array(this.cells.length);
    this.starts = new Int32Array(lines.length + 1);
    lines.forEach((line, index) => {
      this.starts[index + 1] = this.starts[index] + line.length;
      for (let at = this.starts[index] + 1; at < this.starts[index + 1]; at++)
        this.flips[at] = this.flips[at - 1] ^ (0 - (folded(same, logic.next[this.cells[at]]) & 1));
    });
    this.longLines = lines.filter(({ length }) => length > 1).length;
    this.ring = new Int32Array(2 ** Math.ceil(Math.log2(this.cells.length + 1)));
    this.guards = levels.map(({ cell, word }) => ({ cell: lines.findIndex((line) => line.at(-1) === cell), word }));
    this.model = buildCycleModel(logicOfLines(logic, same, lines));
  }

  /** Takes over the whole model's state, if that has the levels. */
  enter(): boolean {
    const { whole, model, cells, flips, starts, ring } = this;
    const { state } = whole;
    if (!hold(this.levels, state)) return false;
    this.position = 0;
    for (let at = 0; at < cells.length; at++) ring[at] = state[cells[at]] ^ flips[at];
    for (let line = 0; line < model.state.length; line++) model.state[line] = state[cells[starts[line + 1] - 1]];
    for (let at = 0; at < model.guesses.length; at++) model.words[model.guesses[at]] = whole.words[whole.guesses[at]];
    return true;
  }

  /** Gives a rising edge, after `model.settle`. If the levels hold no longer, `leave` must follow. */
  clock(): boolean {
    const { model, flips, starts, ring, longLines } = this;
    const { state } = model;
    const mask = ring.length - 1;
    const position = (this.position - 1) & mask;
    this.position = position;
    model.clock();
    for (let line = 0; line < longLines; line++) {
      const last = starts[line + 1] - 1;
      ring[(position + starts[line]) & mask] = state[line];
      state[line] = ring[(position + last) & mask] ^ flips[last];
    }
    return hold(this.guards, state);
  }

  /** Gives the state back. */
  leave(): void {
    const { whole, model, cells, flips, starts, ring, position, longLines } = this;
    const { state } = whole;
    const mask = ring.length - 1;
    for (let at = 0, end = starts[longLines]; at < end; at++)
      state[cells[at]] = ring[(position + at) & mask] ^ flips[at];
    for (let line = longLines; line < model.state.length; line++) state[cells[starts[line]]] = model.state[line];
    for (let at = 0; at < model.guesses.length; at++) whole.words[whole.guesses[at]] = model.words[model.guesses[at]];
  }
}

function hold(levels: readonly Level[], state: Int32Array): boolean {
  for (let at = 0; at < levels.length; at++) if (state[levels[at].cell] !== levels[at].word) return false;
  return true;
}

/** Every cell is in one line. Nothing reads a cell before the last of its line, except the next. */
function delayLines(logic: CycleLogic, same: Int32Array): number[][] {
  const { program, start, next } = logic;
  const { counts } = program.reads(same, cycleResults(logic));
  const follower = new Int32Array(start.length).fill(NONE);
  const isFollower = new Uint8Array(start.length);
  next.forEach((value, cell) => {
    const node = folded(same, value) >> 1;
    const source = node - (start[0] >> 1);
    if (source < 0 || source >= start.length || counts[node] !== 1) return;
    follower[source] = cell;
    isFollower[cell] = 1;
  });
  const isPlaced = new Uint8Array(start.length);
  const lines: number[][] = [];
  // The second pass opens the rings of cells that only copy one another.
  for (const takesFollowers of [false, true]) {
    for (let first = 0; first < start.length; first++) {
      if (isPlaced[first] || (isFollower[first] && !takesFollowers)) continue;
      const line: number[] = [];
      for (let cell = first; cell !== NONE && !isPlaced[cell]; cell = follower[cell]) {
        isPlaced[cell] = 1;
        line.push(cell);
      }
      lines.push(line);
    }
  }
  return lines;
}

/** A line's state is that of its last cell, and its next state that of its first. */
function logicOfLines(logic: CycleLogic, same: Int32Array, lines: readonly number[][]): CycleLogic {
  const program = new CycleProgram();
  const variables = new Map<Value, Value>();
  const moved = (variable: Value): Value => {
    variables.set(variable, program.variable());
    return variables.get(variable) as Value;
  };
  const start = lines.map((line) => moved(logic.start[line[line.length - 1]]));
  const inputs = Object.fromEntries(Object.entries(logic.inputs).map(([name, values]) => [name, values.map(moved)]));
  const guessed = logic.guesses.map(({ guess }) => moved(guess));
  const wanted = cycleResults({ ...logic, next: lines.map(([first]) => logic.next[first]) });
  const results = logic.program.copyInto(program, same, variables, wanted);
  const next = results.splice(0, lines.length);
  const done = results.splice(0, logic.outputs.done.length);
  const guesses = guessed.map((guess, at) => ({ guess, result: results[at] }));
  return { program, start, next, inputs, outputs: { done }, guesses };
}

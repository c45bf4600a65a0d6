import type { CycleLogic } from './cycle-logic.js';
import { FALSE, TRUE, type Value } from './cycle-program.js';

/** A storage cell with the same bit in all simulations. `word` is 0 or -1. */
export interface Level {
  readonly cell: number;
  readonly word: number;
}

export interface UsualLevel extends Level {
  /** The share of the watched cycles in which the cell had another value. */
  readonly absence: number;
}

/** A level is worth assuming if the average cycle would take this much more logic without it. */
const WORTHWHILE = 1.2;

/** Watches some cycles for the cells that keep one level for most of the time, as scan enable does. */
export class LevelWatch {
  private readonly earlier: Int32Array;
  private readonly changes: Int32Array;
  /** By cell: the cycles with all bits high, less those with all bits low. */
  private readonly balance: Int32Array;
  private cycles = 0;

  constructor(private readonly state: Int32Array) {
    this.earlier = state.slice();
    this.changes = new Int32Array(state.length);
    this.balance = new Int32Array(state.length);
  }

  look(): void {
    const { state, earlier, changes, balance } = this;
    this.cycles++;
    for (let cell = 0; cell < state.length; cell++) {
      const word = state[cell];
      const isLevel = word === 0 || word === -1;
      if (word !== earlier[cell] || !isLevel) changes[cell]++;
      balance[cell] += word === 0 ? -1 : 1;
      earlier[cell] = word;
    }
  }

  /** The least steady first. */
  levels(mostChanges: number): UsualLevel[] {
    const { changes, balance, cycles } = this;
    return [...changes.keys()]
      .filter((cell) => changes[cell] <= mostChanges)
      .sort((a, b) => Math.abs(balance[a]) - Math.abs(balance[b]))
      .map((cell) => ({ cell, word: balance[cell] > 0 ? -1 : 0, absence: (1 - Math.abs(balance[cell]) / cycles) / 2 }));
  }
}

/** What must be computed in every cycle of the test. */
export const cycleResults = ({ next, outputs, guesses }: CycleLogic): Value[] =>
  next.concat(
    outputs.done,
    guesses.map(({ result }) => result),
  );

/** The logic of a cycle of the running test in which the cells have these levels. */
export function foldLevels({ program, start, inputs }: CycleLogic, levels: readonly Level[]): Int32Array {
  return program.fold([
    [inputs.rst_n[0], TRUE],
    [inputs.start[0], TRUE],
    ...levels.map(({ cell, word }) => [start[cell], word === 0 ? FALSE : TRUE] as const),
  ]);
}

/** The few of these levels that save nearly as much logic as any do, or undefined if that is too little. */
export function worthwhileLevels(logic: CycleLogic, levels: readonly UsualLevel[]): UsualLevel[] | undefined {
  const results = cycleResults(logic);
  const gatesUnder = (some: readonly Level[]): number => logic.program.reads(foldLevels(logic, some), results).gates;
  const allGates = gatesUnder([]);
  const costOf = (some: readonly UsualLevel[]): number => {
    const absence = some.reduce((most, level) => Math.max(most, level.absence), 0);
    return absence * allGates + (1 - absence) * gatesUnder(some);
  };
  // Dropping one level that is often absent gains nothing while another such is left, so they go together first.
  const [best] = [...new Set(levels.map(({ absence }) => 2 ** Math.ceil(Math.log2(absence))))]
    .map((most) => levels.filter(({ absence }) => absence <= most))
    .map((some) => ({ some, cost: costOf(some) }))
    .sort((a, b) => a.cost - b.cost);
  if (!best) return undefined;
  let { some: kept, cost } = best;
  const tryToDrop = (group: readonly UsualLevel[]): void => {
    const dropped = new Set(group);
    const rest = kept.filter((level) => !dropped.has(level));
    const without = costOf(rest);
    if (without <= WORTHWHILE * cost) [kept, cost] = [rest, without];
    else if (group.length > 1) {
      tryToDrop(group.slice(0, group.length >> 1));
      tryToDrop(group.slice(group.length >> 1));
    }
  };
  tryToDrop(kept);
  return kept.length > 0 ? kept : undefined;
}

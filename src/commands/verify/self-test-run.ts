import { Random } from '../../support/random.js';
import type { CycleLogic } from './cycle-logic.js';
import { buildCycleModel, type CycleModel } from './cycle-model.js';
import { LevelWatch, type UsualLevel, worthwhileLevels } from './levels.js';
import { ShiftModel } from './shift-model.js';
import { FIRST_CYCLE, powerUp, settleCycle } from './test-sequence.js';

/** When the patterns are expected. Only the speed of a run depends on it. */
export interface Rhythm {
  /** A cycle by which they have begun, and the cycles that each takes. */
  readonly from: number;
  readonly period: number;
}

/** With fewer cycles to a pattern, there is little to save between the captures. */
const LEAST_PERIOD = 6;
const WATCHED = { patterns: 2, cycles: 128 };
/** In patterns. The levels of shifting are absent for less than this. */
const PATIENCE = 0.75;
/** A counter's high bits look steady at first. Each that then changes for good costs one more model. */
const MOST_SHIFT_MODELS = 24;

/** Simulates every cycle of the self-test from 32 random power-up states, with a lighter model wherever that is exact. */
export class SelfTestRun {
  readonly model: CycleModel;
  /** How many cycles took the whole model. */
  wholeCycles = 0;
  private readonly random = new Random(1);
  private cycle = FIRST_CYCLE;
  private isDoneEarly = false;

  constructor(private readonly logic: CycleLogic) {
    this.model = buildCycleModel(logic);
    powerUp(this.model, this.random);
  }

  /** Leaves `model` settled after so many rising edges. Gives false, and stops, if `done` rises before that. */
  runTo(end: number, { from, period }: Rhythm): boolean {
    const patterns = Math.max(WATCHED.patterns, Math.ceil(WATCHED.cycles / period));
    if (period >= LEAST_PERIOD && from >= 0 && from + 2 * patterns * period < end) {
      while (this.goesOn(from)) this.wholeCycle();
      const watch = new LevelWatch(this.model.state);
      for (; this.goesOn(from + patterns * period); watch.look()) this.wholeCycle();
      this.runWithLevels(end, watch.levels(2 * patterns), PATIENCE * period);
    }
    while (this.goesOn(end)) this.wholeCycle();
    settleCycle(this.model, end, this.random);
    return !this.isDoneEarly;
  }

  /** Levels that stay away for more than `patience` cycles are given up. It returns early once none is worthwhile. */
  private runWithLevels(end: number, steady: readonly UsualLevel[], patience: number): void {
    let candidates = steady;
    for (let models = 0; models < MOST_SHIFT_MODELS && this.goesOn(end - patience); models++) {
      const levels = worthwhileLevels(this.logic, candidates);
      if (!levels) return;
      const shifts = new ShiftModel(this.logic, this.model, levels);
      for (let waited = 0; waited <= patience && this.goesOn(end); waited++) {
        if (shifts.enter()) {
          this.shift(shifts, end);
          waited = 0;
        } else this.wholeCycle();
      }
      const lost = new Set(levels.filter(({ cell, word }) => this.model.state[cell] !== word));
      candidates = candidates.filter((level) => !lost.has(level));
    }
  }

  private shift(shifts: ShiftModel, end: number): void {
    do this.settle(shifts.model);
    while (shifts.clock() && this.goesOn(end));
    shifts.leave();
  }

  private wholeCycle(): void {
    this.settle(this.model);
    this.model.clock();
    this.wholeCycles++;
  }

  private settle(model: CycleModel): void {
    settleCycle(model, this.cycle++, this.random);
    if (model.words[model.ports.done[0]] !== 0) this.isDoneEarly = true;
  }

  private goesOn(end: number): boolean {
    return this.cycle < end && !this.isDoneEarly;
  }
}

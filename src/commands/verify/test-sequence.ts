import type { Random } from '../../support/random.js';
import type { CycleModel } from './cycle-model.js';

/** Two cycles of reset and one of rest come before cycle 0, in which `bist_start` rises. */
export const FIRST_CYCLE = -3;

export function powerUp({ state }: CycleModel, random: Random): void {
  for (let word = 0; word < state.length; word++) state[word] = random.word();
}

/** Sets the inputs of one cycle of the self-test, and settles the logic before its rising edge. */
export function settleCycle({ words, width, ports, settle }: CycleModel, cycle: number, random: Random): void {
  for (let word = 0; word < width; word++) {
    words[ports.rst_n[0] + word] = cycle < -1 ? 0 : -1;
    words[ports.start[0] + word] = cycle < 0 ? 0 : -1;
    words[ports.noise[0] + word] = random.word();
  }
  settle();
}

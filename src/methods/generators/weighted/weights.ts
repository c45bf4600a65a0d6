import { BLOCK_WORDS, type Planes } from '../../../engines/engine/pattern-source.js';
import type { Random } from '../../../support/random.js';
import { type Distribution, type HardFault, riskOf } from '../search/hard-faults.js';
import type { InputCube } from '../search/workbench.js';

/** The odds of a 1, in eighths. */
const WEIGHTS = [0, 1, 2, 4, 6, 7, 8];
export const EVEN = 4;

const oddsOf = (weight: number, value: number): number => (value ? weight : 8 - weight) / 8;
/** A weight is set only if it saves this share of a missed fault, which keeps the logic small. */
const WORTHWHILE = 0.02;
const SWEEPS = 3;

/** Weight sets that take turns, with plain patterns in the remaining turns. */
export class WeightSets implements Distribution {
  /** By set and input. */
  readonly sets: Uint8Array[] = [];

  constructor(
    private readonly inputs: number,
    private readonly turns: number,
    private readonly random: Random,
  ) {}

  shape(block: Planes): Planes {
    const offset = this.random.below(this.turns);
    for (let word = 0; word < BLOCK_WORDS; word++) {
      for (const [input, weight] of this.sets[(word + offset) % this.turns]?.entries() ?? []) {
        if (weight === EVEN) continue;
        const eighths = Math.min(weight, 8 - weight);
        let rare = eighths === 0 ? 0 : block[input * BLOCK_WORDS + word] & this.random.word();
        if (eighths === 1) rare &= this.random.word();
        block[input * BLOCK_WORDS + word] = weight < EVEN ? rare : ~rare;
      }
    }
    return block;
  }

  chance(cube: InputCube): number {
    const plain = (this.turns - this.sets.length) * 2 ** -cube.length;
    return this.sets.reduce((sum, set) => sum + chanceUnder(set, cube), plain) / this.turns;
  }

  /** Starts a set from the cube of the fault most at risk. */
  add(faults: readonly HardFault[]): void {
    const [cube] = faults.reduce((worst, hard) => (hard.expected < worst.expected ? hard : worst)).cubes;
    const set = new Uint8Array(this.inputs).fill(EVEN);
    for (const literal of cube) set[literal >> 1] = literal & 1 ? 6 : 2;
    this.sets.push(set);
  }

  /** Sets each weight of one set in turn to the value that leaves the least risk. */
  improve(set: Uint8Array, faults: readonly HardFault[]): void {
    const expected = faults.map(({ cubes, scale }) => cubes.reduce((sum, cube) => sum + scale * this.chance(cube), 0));
    const users = Array.from({ length: this.inputs }, () => new Map<number, { term: Term; value: number }[]>());
    for (const [fault, { cubes, scale }] of faults.entries()) {
      for (const cube of cubes) {
        const term = { product: scale / this.turns, zeros: 0 };
        for (const literal of cube) {
          multiply(term, oddsOf(set[literal >> 1], literal & 1), 1);
          const uses = users[literal >> 1];
          uses.set(fault, [...(uses.get(fault) ?? []), { term, value: literal & 1 }]);
        }
      }
    }
    for (let step = 0; step < SWEEPS * this.inputs; step++) {
      const input = step % this.inputs;
      // By fault: what the set's cubes that need a 0 or a 1 here would give if this input were certain.
      const parts = [...users[input]].map(([fault, uses]) => {
        const given = [0, 0];
        for (const { term, value } of uses) {
          multiply(term, oddsOf(set[input], value), -1);
          if (term.zeros === 0) given[value] += term.product;
        }
        const under = (weight: number): number => given[0] * oddsOf(weight, 0) + given[1] * oddsOf(weight, 1);
        return { fault, uses, under, rest: Math.max(expected[fault] - under(set[input]), expected[fault] * 1e-12) };
      });
      const risks = WEIGHTS.map((weight) =>
        parts.reduce((sum, { under, rest }) => sum + riskOf(rest + under(weight)), weight === EVEN ? 0 : WORTHWHILE),
      );
      set[input] = WEIGHTS[risks.indexOf(Math.min(...risks))];
      for (const { fault, uses, under, rest } of parts) {
        expected[fault] = rest + under(set[input]);
        for (const { term, value } of uses) multiply(term, oddsOf(set[input], value), 1);
      }
    }
  }
}

/** A product whose zero factors are counted apart, so that they can be taken out again. */
interface Term {
  product: number;
  zeros: number;
}

function multiply(term: Term, factor: number, power: 1 | -1): void {
  if (factor === 0) term.zeros += power;
  else term.product *= factor ** power;
}

function chanceUnder(set: Uint8Array, cube: InputCube): number {
  return cube.reduce((chance, literal) => chance * oddsOf(set[literal >> 1], literal & 1), 1);
}

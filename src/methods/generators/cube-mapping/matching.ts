// Chatterjee and Pradhan's Find_Match and Find_Input_index.

import { isSet, keepWhere, type Plane } from '../../../engines/engine/planes.js';
import { lowestBit } from '../../../support/bits.js';
import { groupBy } from '../../../support/collections.js';
import type { InputCube } from '../search/workbench.js';
import { designUnit, type Unit } from './units.js';

export interface MappingLimits {
  /** The most stages that one unit reads. */
  readonly unitInputs: number;
  /** The most units that read one stage. */
  readonly fanout: number;
  /** How far from its own stage a unit may read. */
  readonly window: number;
}

/** The area of a unit by its inputs. A two-level form about doubles with each. */
const weightOf = (inputs: number): number => 2 ** (inputs - 1) - 1;
/** Below any weight, so that it only breaks ties. */
const HAMMING_WEIGHT = 2 ** -12;

/** Pairs target cubes with patterns of the source, and keeps for each input the stages that its unit must read. */
export class Matching {
  /** By input. */
  readonly supports: number[][];
  private readonly readers: number[];
  /** By literal, `2 * input + value`: the matched patterns in which it must hold. */
  private readonly demands: number[][];
  private readonly taken = new Set<number>();

  /** `wires` has, for each input, its chain and the stage that feeds that while it has no unit. */
  constructor(
    private readonly stages: readonly Plane[],
    private readonly patterns: number,
    private readonly wires: readonly { readonly chain: number; readonly stage: number }[],
    private readonly limits: MappingLimits,
  ) {
    const own = wires.map(({ stage }) => stage);
    this.supports = own.map((stage) => [stage]);
    this.readers = stages.map((_, stage) => Number(own.includes(stage)));
    this.demands = Array.from({ length: 2 * own.length }, () => []);
  }

  /** Matches the cube to the pattern of least estimated cost. Gives false if the units would exceed their limits. */
  match(cube: InputCube): boolean {
    const costs = new Float64Array(32 * this.stages[0].length);
    const charge = (plane: Plane, flip: number, cost: number): void => {
      for (let word = 0; word < plane.length; word++) {
        for (let bits = plane[word] ^ flip; bits; bits &= bits - 1) costs[32 * word + lowestBit(bits)] += cost;
      }
    };
    for (const literal of cube) {
      const support = this.supports[literal >> 1];
      charge(this.stages[this.wires[literal >> 1].stage], -(literal & 1), HAMMING_WEIGHT);
      for (const row of new Set(this.demands[literal ^ 1].map((pattern) => this.rowOf(support, pattern)))) {
        const clashing = new Int32Array(this.stages[0].length).fill(-1);
        for (const [index, stage] of support.entries()) keepWhere(clashing, this.stages[stage], (row >> index) & 1);
        charge(clashing, 0, weightOf(support.length + 1) - weightOf(support.length));
      }
    }
    let best = -1;
    for (let pattern = 0; pattern < this.patterns; pattern++) {
      if ((best < 0 || costs[pattern] < costs[best]) && !this.taken.has(pattern)) best = pattern;
    }
    return best >= 0 && this.pair(cube, best);
  }

  /** Makes this pattern give this cube, if the limits allow. */
  pair(cube: InputCube, pattern: number): boolean {
    const before = cube.map((literal) => this.supports[literal >> 1]);
    for (const literal of cube) this.demands[literal].push(pattern);
    const fits = cube.every((literal) => {
      const input = literal >> 1;
      const support = this.separates(input, this.supports[input]) ? this.supports[input] : this.findSupport(input);
      if (support) this.setSupport(input, support);
      return support !== undefined;
    });
    if (fits) this.taken.add(pattern);
    for (const [index, literal] of fits ? [] : cube.entries()) {
      this.demands[literal].pop();
      this.setSupport(literal >> 1, before[index]);
    }
    return fits;
  }

  /** The units that are more than the input's own wire. Each first gets another try at a smaller support. */
  units(): Unit[] {
    for (const [input, support] of this.supports.entries()) {
      const smaller = support.length > 1 && this.findSupport(input);
      if (smaller && smaller.length < support.length) this.setSupport(input, smaller);
    }
    return this.supports.flatMap((support, input) => {
      const rows = [0, 1].flatMap((value) =>
        this.demands[2 * input + value].map((pattern): [number, number] => [this.rowOf(support, pattern), value]),
      );
      const isWire = support.join() === `${this.wires[input].stage}` && rows.every(([row, value]) => row === value);
      return isWire ? [] : [designUnit(this.wires[input].chain, support, new Map(rows))];
    });
  }

  private setSupport(input: number, support: number[]): void {
    for (const stage of this.supports[input]) this.readers[stage]--;
    for (const stage of support) this.readers[stage]++;
    this.supports[input] = support;
  }

  private rowOf(support: readonly number[], pattern: number): number {
    return support.reduce((row, stage, index) => row | (Number(isSet(this.stages[stage], pattern)) << index), 0);
  }

  /** The pairs of a pattern that needs 0 and one that needs 1 which look alike on these stages. A unit that would have to be constant, and so ruin the random patterns, counts as one. */
  private confusions(input: number, support: readonly number[]): number {
    const zeros = groupBy(this.demands[2 * input], (pattern) => this.rowOf(support, pattern));
    const ones = new Set(this.demands[2 * input + 1].map((pattern) => this.rowOf(support, pattern)));
    const isConstant = Math.min(zeros.size, ones.size) === 0 && zeros.size + ones.size === 2 ** support.length;
    return this.demands[2 * input + 1].reduce(
      (sum, pattern) => sum + (zeros.get(this.rowOf(support, pattern))?.length ?? 0),
      Number(isConstant),
    );
  }

  private separates(input: number, support: readonly number[]): boolean {
    return this.confusions(input, support) === 0;
  }

  /** Greedy, both afresh and from the present stages. Among equals, a stage that is little read and near wins. */
  private findSupport(input: number): number[] | undefined {
    const { unitInputs, fanout, window } = this.limits;
    const [own, present] = [this.wires[input].stage, this.supports[input]];
    const load = (stage: number): number => this.readers[stage] - Number(present.includes(stage));
    const candidates = [...this.stages.keys()]
      .filter((stage) => Math.abs(stage - own) <= window && load(stage) < fanout)
      .sort((a, b) => load(a) - load(b) || Math.abs(a - own) - Math.abs(b - own));
    const grow = (start: readonly number[]): number[] => {
      let support = [...start];
      while (!this.separates(input, support) && support.length <= unitInputs) {
        const unread = candidates.filter((stage) => !support.includes(stage));
        if (unread.length === 0) break;
        const left = unread.map((stage) => this.confusions(input, [...support, stage]));
        support.push(unread[left.indexOf(Math.min(...left))]);
      }
      for (const stage of [...support]) {
        const others = support.filter((other) => other !== stage);
        if (others.length > 0 && this.separates(input, others)) support = others;
      }
      return support;
    };
    // Two inputs that both hang on one stage alone would be tied together in every pattern.
    const isTied = (support: readonly number[]): boolean =>
      support.length === 1 && this.supports.some((other, index) => index !== input && other.join() === support.join());
    const isUsable = (support: readonly number[]): boolean =>
      support.length <= unitInputs && !isTied(support) && this.separates(input, support);
    return [grow([]), grow(present)].filter(isUsable).sort((a, b) => a.length - b.length)[0];
  }
}

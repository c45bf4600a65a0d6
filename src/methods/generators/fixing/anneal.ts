import type { Random } from '../../../support/random.js';
import { type HardFault, riskOf } from '../search/hard-faults.js';
import { type Bias, bankFactor, CLASH, gainOf } from './bias.js';

export interface Prices {
  /** Of a gate with this many inputs. */
  gate(inputs: number): number;
  /** Of one fault that is likely to be missed. */
  readonly miss: number;
}

const NO_SET = -1;
const SMALLEST_GAIN = 0.01;

/** Simulated annealing of a Bias, on the price of its gates plus that of the faults that it is expected to miss. */
export class BiasAnnealer {
  private readonly setCount: number;
  private readonly bankCount: number;
  private readonly bankIndex: number[];
  private readonly shares: number[];
  private readonly setSizes: number[];
  /** By input: `2 * cube + value` for each cube that cares about it, in rising order. */
  private readonly uses: Int32Array[];
  // By cube, and for the last two also by set or bank.
  private readonly owner: Int32Array;
  private readonly expectedOfCube: Float64Array;
  private readonly scores: Int32Array;
  private readonly factors: Float64Array;
  // By fault.
  private readonly firstCube: number[] = [0];
  private readonly expected: Float64Array;
  private readonly risk: Float64Array;
  private readonly weight: Float64Array;

  constructor(
    private readonly bias: Bias,
    private readonly faults: readonly HardFault[],
    private readonly prices: Prices,
    private readonly random: Random,
  ) {
    const cubes = faults.flatMap(({ cubes }) => cubes);
    this.setCount = bias.bankOf.length;
    this.bankCount = bias.banks.length;
    this.bankIndex = bias.bankOf.map((bank) => bias.banks.indexOf(bank));
    this.shares = bias.banks.flatMap(({ shares }) => shares);
    this.setSizes = bias.sets.map(({ length }) => length);
    this.owner = Int32Array.from(faults.flatMap(({ cubes }, fault) => cubes.map(() => fault)));
    this.expectedOfCube = Float64Array.from(
      cubes,
      (cube, index) => faults[this.owner[index]].scale * bias.chance(cube),
    );
    this.scores = new Int32Array(cubes.length * this.setCount);
    this.factors = new Float64Array(cubes.length * this.bankCount);
    const uses = Array.from({ length: bias.setsOf.length / 2 }, (): number[] => []);
    for (const [index, cube] of cubes.entries()) {
      this.scores.set(bias.scores(cube), index * this.setCount);
      this.factors.set(
        bias.banks.map((bank) => bankFactor(bank, this.scores, index * this.setCount)),
        index * this.bankCount,
      );
      for (const literal of cube) uses[literal >> 1].push(2 * index + (literal & 1));
    }
    this.uses = uses.map((list) => Int32Array.from(list));
    this.expected = new Float64Array(faults.length);
    this.risk = new Float64Array(faults.length);
    this.weight = Float64Array.from(faults, ({ twins }) => twins ** 0.25);
    for (const [fault, { cubes }] of faults.entries()) {
      this.firstCube.push(this.firstCube[fault] + cubes.length);
      this.total(fault);
    }
  }

  /** Makes moves until `work` cubes have been looked at, cooling from `heat` to a fifth of it. */
  run(work: number, heat: number): void {
    const { bias, random } = this;
    for (let spent = 0; spent < work && this.faults.length > 0 && this.setCount > 0; ) {
      const literal = this.pickLiteral();
      const holders = bias.setsOf[literal];
      const from = holders.length > 0 && random.fraction() < 0.8 ? holders[random.below(holders.length)] : NO_SET;
      const to =
        from !== NO_SET && random.fraction() < 0.3 ? NO_SET : this.pickSet(holders.find((set) => set !== from));
      spent += 20;
      if (holders.includes(to) || bias.setsOf[literal ^ 1].includes(to)) continue;
      spent += this.uses[literal >> 1].length;
      const rise = this.gateRise(literal, from, to) + this.prices.miss * this.riskRise(literal, from, to);
      if (rise > -heat * 0.2 ** (spent / work) * Math.log(random.fraction())) continue;
      if (from !== NO_SET) this.change(literal, from, -1);
      if (to !== NO_SET) this.change(literal, to, 1);
    }
  }

  /** Moves whole sets to other values of the counter where that pays, which single moves would seldom achieve. */
  moveSets(): void {
    const { bias, prices, weight } = this;
    const totalRisk = (): number => this.risk.reduce((sum, risk, fault) => sum + weight[fault] * risk, 0);
    const move = (literals: readonly number[], from: number, to: number): number => {
      let rise = -prices.miss * totalRisk();
      for (const literal of literals) {
        rise += this.gateRise(literal, from, to);
        this.change(literal, from, -1);
        this.change(literal, to, 1);
      }
      return rise + prices.miss * totalRisk();
    };
    for (let from = 0; from < this.setCount; from++) {
      const literals = bias.sets[from];
      for (let to = 0; to < this.setCount && this.setSizes[from] > 0; to++) {
        const mayGo = (literal: number): boolean =>
          bias.setsOf[literal].every((set) => set !== to && (set === from || bias.bankOf[set] === bias.bankOf[to])) &&
          !bias.setsOf[literal ^ 1].includes(to);
        if (literals.every(mayGo) && move(literals, from, to) > -SMALLEST_GAIN) move(literals, to, from);
      }
    }
  }

  /** Takes out the forced bit whose loss adds the least risk. Gives false if there is none. */
  dropLeastUseful(): boolean {
    const [least] = this.bias.setsOf
      .flatMap((sets, literal) => sets.map((set) => ({ literal, set, rise: this.riskRise(literal, set, NO_SET) })))
      .sort((a, b) => a.rise - b.rise);
    if (least) this.change(least.literal, least.set, -1);
    return least !== undefined;
  }

  /** One that is forced already, or one that a fault at risk needs. */
  private pickLiteral(): number {
    const { random, faults, risk } = this;
    const { setsOf } = this.bias;
    for (let tries = random.fraction() < 0.5 ? 40 : 0; tries > 0; tries--) {
      const literal = random.below(setsOf.length);
      if (setsOf[literal].length > 0) return literal;
    }
    let fault = random.below(faults.length);
    for (let round = 0; round < 3; round++) {
      const rival = random.below(faults.length);
      if (risk[rival] > risk[fault]) fault = rival;
    }
    const { cubes } = faults[fault];
    const cube = cubes[Math.floor(random.fraction() ** 2 * cubes.length)];
    return cube[random.below(cube.length)] ?? 0;
  }

  /** Any set; or, if the literal stays in a set, one of the same bank. Sets in use are likelier. */
  private pickSet(staying: number | undefined): number {
    const { random, bias } = this;
    if (staying !== undefined) return bias.bankOf[staying].firstSet + random.below(2 ** bias.bankOf[staying].bits);
    const set = random.below(this.setCount);
    return this.setSizes[set] > 0 ? set : random.below(this.setCount);
  }

  private gateRise(literal: number, from: number, to: number): number {
    const { gate } = this.prices;
    const forcing = (sets: number): number => (sets > 0 ? gate(sets + 1) : 0);
    const decoder = (set: number, size: number): number => {
      const bits = set !== NO_SET && this.setSizes[set] === size ? this.bias.bankOf[set].bits : 0;
      return bits > 1 ? gate(bits) : 0;
    };
    const held = this.bias.setsOf[literal].length;
    return (
      forcing(held + Number(to !== NO_SET) - Number(from !== NO_SET)) -
      forcing(held) +
      decoder(to, 0) -
      decoder(from, 1)
    );
  }

  private riskRise(literal: number, from: number, to: number): number {
    const { scores, factors, expectedOfCube, owner, setCount, bankCount, expected, risk, weight } = this;
    const uses = this.uses[literal >> 1];
    const fromBank = from === NO_SET ? -1 : this.bankIndex[from];
    const toBank = to === NO_SET ? -1 : this.bankIndex[to];
    const fromShare = from === NO_SET ? 0 : this.shares[from];
    const toShare = to === NO_SET ? 0 : this.shares[to];
    let [rise, gained] = [0, 0];
    for (let index = 0; index < uses.length; index++) {
      const cube = uses[index] >> 1;
      const step = (uses[index] ^ literal) & 1 ? CLASH : 1;
      let [left, joined] = [0, 0];
      if (fromBank >= 0) {
        const score = scores[cube * setCount + from];
        left = ((gainOf(score - step) - gainOf(score)) * fromShare) / factors[cube * bankCount + fromBank];
      }
      if (toBank >= 0) {
        const score = scores[cube * setCount + to];
        joined = ((gainOf(score + step) - gainOf(score)) * toShare) / factors[cube * bankCount + toBank];
      }
      gained += expectedOfCube[cube] * (left + joined + (fromBank === toBank ? 0 : left * joined));
      const fault = owner[cube];
      if (index + 1 < uses.length && owner[uses[index + 1] >> 1] === fault) continue;
      if (gained !== 0) {
        rise += weight[fault] * (riskOf(Math.max(expected[fault] + gained, expected[fault] * 1e-12)) - risk[fault]);
      }
      gained = 0;
    }
    return rise;
  }

  private change(literal: number, set: number, sign: 1 | -1): void {
    const { bias, scores, factors, setCount, owner } = this;
    const holders = bias.setsOf[literal];
    if (sign > 0) holders.push(set);
    else holders.splice(holders.indexOf(set), 1);
    this.setSizes[set] += sign;
    const uses = this.uses[literal >> 1];
    for (let index = 0; index < uses.length; index++) {
      const cube = uses[index] >> 1;
      scores[cube * setCount + set] += sign * ((uses[index] ^ literal) & 1 ? CLASH : 1);
      const at = cube * this.bankCount + this.bankIndex[set];
      const factor = bankFactor(bias.bankOf[set], scores, cube * setCount);
      this.expectedOfCube[cube] *= factor / factors[at];
      factors[at] = factor;
      if (index + 1 === uses.length || owner[uses[index + 1] >> 1] !== owner[cube]) this.total(owner[cube]);
    }
  }

  private total(fault: number): void {
    let sum = 0;
    for (let cube = this.firstCube[fault]; cube < this.firstCube[fault + 1]; cube++) sum += this.expectedOfCube[cube];
    this.expected[fault] = sum;
    this.risk[fault] = riskOf(sum);
  }
}

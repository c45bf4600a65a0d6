import { cached, groupBy } from '../../../support/collections.js';
import type { CellPosition } from '../registers/layout.js';
import { type HardFault, riskOf } from '../search/hard-faults.js';
import type { InputCube } from '../search/workbench.js';
import { chancesOf, type Setting, stationary } from './source.js';

/** The bits of one cube in one virtual chain, each `2 * shift + value`, by rising shift. */
export interface Piece {
  readonly chain: number;
  readonly segment: number;
  readonly bits: readonly number[];
}

export function piecesOf(
  cube: InputCube,
  cells: readonly CellPosition[],
  shiftCycles: number,
  segmentBits: number,
): Piece[] {
  const bits = cube.map((literal) => ({
    chain: cells[literal >> 1].chain,
    bit: 2 * (shiftCycles - 1 - cells[literal >> 1].depth) + (literal & 1),
  }));
  return [...groupBy(bits, ({ chain, bit }) => chain * shiftCycles + (bit >> (segmentBits + 1))).values()].map(
    (own) => ({
      chain: own[0].chain,
      segment: own[0].bit >> (segmentBits + 1),
      bits: own.map(({ bit }) => bit).sort((a, b) => a - b),
    }),
  );
}

/** Past this gap the source has forgotten. */
const MEMORY = 48;
const stepTables = new Map<Setting, Float64Array>();

/** By gap, state and later state: the chance to get there. A gap of 0 stands for a start in the long run. */
function stepsOf(setting: Setting): Float64Array {
  const chances = chancesOf(setting);
  const table = new Float64Array(16 * (MEMORY + 1));
  for (let from = 0; from < 4; from++) {
    table.set(stationary(chances), 4 * from);
    let now = [0, 1, 2, 3].map((state) => Number(state === from));
    for (let gap = 1; gap <= MEMORY; gap++) {
      const before = now;
      now = [0, 1, 2, 3].map((to) =>
        [2 * (to & 1), 2 * (to & 1) + 1].reduce(
          (sum, state) => sum + before[state] * (to >> 1 ? chances[state] : 1 - chances[state]),
          0,
        ),
      );
      table.set(now, 16 * gap + 4 * from);
    }
  }
  return table;
}

/** The chance that a source gives these bits, after the inversions and with one more at the shift `flipped`. */
export function pieceChance(bits: readonly number[], setting: Setting, inverted: Uint8Array, flipped = -1): number {
  if (setting < 16) return 1 / 2 ** bits.length;
  const steps = cached(stepTables, setting, () => stepsOf(setting));
  let even = 1;
  let odd = 0;
  for (let at = 0, last = 0; at < bits.length; at++) {
    const shift = bits[at] >> 1;
    const value = (bits[at] & 1) ^ inverted[shift] ^ Number(shift === flipped);
    const row = (at === 0 ? 0 : 16 * Math.min(MEMORY, shift - (bits[at - 1] >> 1))) + 8 * last + 2 * value;
    const next = even * steps[row] + odd * steps[row + 4];
    odd = even * steps[row + 1] + odd * steps[row + 5];
    even = next;
    last = value;
  }
  return even + odd;
}

export interface ListedPiece extends Piece {
  readonly cube: number;
  /** By phase. */
  readonly chances: Float64Array;
}

/** How often each hard fault is expected to be detected, kept current as settings and inversions change. */
export class Odds {
  readonly pieces: ListedPiece[] = [];
  private readonly faultOf: number[] = [];
  private readonly scales: number[];
  /** By phase and cube. */
  private readonly cubeChances: Float64Array[];
  private readonly expected: Float64Array;
  /** By phase and fault: its part of `expected`. */
  private readonly expectedIn: Float64Array[];
  private readonly factors: Float64Array;
  private readonly gains: Float64Array;

  /** `weights` has a factor on each fault's risk, and `shares` each phase's share of the test. */
  constructor(
    faults: readonly HardFault[],
    private readonly weights: readonly number[],
    split: (cube: InputCube) => Piece[],
    shares: readonly number[],
    chanceOf: (piece: Piece, phase: number) => number,
  ) {
    for (const [fault, { cubes }] of faults.entries()) {
      for (const cube of cubes) {
        for (const piece of split(cube)) {
          this.pieces.push({
            ...piece,
            cube: this.faultOf.length,
            chances: Float64Array.from(shares, (_, phase) => chanceOf(piece, phase)),
          });
        }
        this.faultOf.push(fault);
      }
    }
    this.scales = faults.map(({ scale }) => scale);
    this.cubeChances = shares.map((share) => new Float64Array(this.faultOf.length).fill(share));
    for (const { cube, chances } of this.pieces)
      for (const [phase, chance] of chances.entries()) this.cubeChances[phase][cube] *= chance;
    this.expected = new Float64Array(faults.length);
    this.expectedIn = this.cubeChances.map((chances) => {
      const own = new Float64Array(faults.length);
      for (const [cube, fault] of this.faultOf.entries()) own[fault] += this.scales[fault] * chances[cube];
      for (const [fault, mean] of own.entries()) this.expected[fault] += mean;
      return own;
    });
    this.factors = new Float64Array(this.faultOf.length);
    this.gains = new Float64Array(faults.length);
  }

  /** Whether any chance that the piece could get in this phase would move the risk by `least`. */
  matters({ cube, bits, chances }: ListedPiece, phase: number, least: number): boolean {
    const fault = this.faultOf[cube];
    const [now, own] = [this.expected[fault], this.scales[fault] * this.cubeChances[phase][cube]];
    const most = (own * 0.7 ** bits.length) / chances[phase];
    const atStake = own * 8 > this.expectedIn[phase][fault] ? this.expectedIn[phase][fault] : own;
    return this.weights[fault] * (riskOf(Math.max(0, now - atStake)) - riskOf(now + most)) > least;
  }

  /** The fall in risk for a unit rise in the logarithm of the piece's chance. */
  leverage({ cube }: ListedPiece, phase: number): number {
    const fault = this.faultOf[cube];
    const now = this.expected[fault];
    // A cube that adds little now is judged at four times its chance, which one good step can bring.
    const own = 4 * this.scales[fault] * this.cubeChances[phase][cube];
    return (this.weights[fault] * (riskOf(now) - riskOf(now + own))) / Math.log(5);
  }

  /** The change in risk if these pieces had other chances in a phase. With `commit`, they get them. */
  change(pieces: readonly ListedPiece[], phase: number, chanceOf: (piece: Piece) => number, commit = false): number {
    const { factors, gains, expected } = this;
    const cubeChances = this.cubeChances[phase];
    const cubes: number[] = [];
    for (const piece of pieces) {
      const chance = chanceOf(piece);
      if (chance === piece.chances[phase]) continue;
      if (factors[piece.cube] === 0) factors[cubes[cubes.push(piece.cube) - 1]] = 1;
      factors[piece.cube] *= chance / piece.chances[phase];
      if (commit) piece.chances[phase] = chance;
    }
    for (const cube of cubes) {
      gains[this.faultOf[cube]] += this.scales[this.faultOf[cube]] * cubeChances[cube] * (factors[cube] - 1);
      if (commit) cubeChances[cube] *= factors[cube];
      factors[cube] = 0;
    }
    let change = 0;
    for (const cube of cubes) {
      const fault = this.faultOf[cube];
      if (gains[fault] === 0) continue;
      const after = Math.max(expected[fault] * 1e-12, expected[fault] + gains[fault]);
      change += this.weights[fault] * (riskOf(after) - riskOf(expected[fault]));
      if (commit) {
        this.expectedIn[phase][fault] += after - expected[fault];
        expected[fault] = after;
      }
      gains[fault] = 0;
    }
    return change;
  }
}

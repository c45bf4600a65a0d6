import { groupBy } from '../../../support/collections.js';
import type { Random } from '../../../support/random.js';
import { counterWidth } from '../registers/counters.js';
import type { CellPosition } from '../registers/layout.js';
import { riskOf } from '../search/hard-faults.js';
import type { InputCube } from '../search/workbench.js';
import { drawsOf } from './vectors.js';

/** A piece that no vector holds still counts this much, so that there is a slope towards holding it. */
const GLIMMER = 0.02;
const OPEN = 2;
const MOST_CUBES = 12;

interface Aim {
  /** Each cube as its pieces. */
  readonly cubes: readonly (readonly number[])[];
  /** Scales the chance of its cubes to detections. */
  scale: number;
}

/** The vectors that random tests draw from, shaped so that the draws are likely to hit the cubes of the given faults. */
export class VectorPool {
  vectors: Uint8Array[] = [];
  private readonly aims = new Map<number, Aim>();
  /** The distinct demands of a cube on one chain, each bit as `2 * depth + value`, and the draws that meet each. */
  private readonly pieces: number[][] = [];
  private readonly pieceIds = new Map<string, number>();
  private draws: number[] = [];

  constructor(
    private readonly cells: readonly CellPosition[],
    private readonly length: number,
    private readonly tests: number,
    private readonly random: Random,
  ) {}

  has(fault: number): boolean {
    return this.aims.has(fault);
  }

  /** The fault was missed, so it counts as harder than before, and as expected once at most. */
  aimAt(fault: number, cubes: readonly InputCube[]): void {
    const idOf = (literals: number[]): number => {
      const bits = literals.map((literal) => 2 * this.cells[literal >> 1].depth + (literal & 1)).sort((a, b) => a - b);
      if (!this.pieceIds.has(bits.join())) this.pieceIds.set(bits.join(), this.pieces.push(bits) - 1);
      return this.pieceIds.get(bits.join()) as number;
    };
    const split = cubes.map((cube) =>
      [...groupBy(cube, (literal) => this.cells[literal >> 1].chain).values()].map(idOf),
    );
    const earlier = this.aims.get(fault);
    const distinct = new Map([...(earlier?.cubes ?? []), ...split].map((cube) => [cube.toSorted().join(), cube]));
    const draws = (piece: number): number =>
      this.vectors.filter((vector) => holds(vector, this.pieces[piece])).length + GLIMMER;
    const likeliest = [...distinct.values()]
      .map((cube) => ({
        cube,
        chance: cube.reduce((product, piece) => (product * draws(piece)) / this.vectors.length, 1),
      }))
      .sort((a, b) => b.chance - a.chance)
      .slice(0, MOST_CUBES);
    this.aims.set(fault, {
      cubes: likeliest.map(({ cube }) => cube),
      scale: Math.min((earlier?.scale ?? this.tests) / 2, 1 / likeliest.reduce((sum, { chance }) => sum + chance, 0)),
    });
  }

  /** Grows with random vectors, or shrinks by those whose loss would cost least. */
  resize(count: number): void {
    while (this.vectors.length < count)
      this.vectors.push(Uint8Array.from({ length: this.length }, () => this.random.word() & 1));
    if (this.vectors.length === count) return;
    this.recount();
    const losses = this.gains(-1);
    const worth = new Map(
      this.vectors.map((vector) => [
        vector,
        this.pieces.reduce((sum, bits, piece) => sum - (holds(vector, bits) ? losses[piece] : 0), 0),
      ]),
    );
    this.vectors = this.vectors.sort((a, b) => (worth.get(b) as number) - (worth.get(a) as number)).slice(0, count);
  }

  /** Makes each vector anew from the pieces that would gain most from it, if that beats the vector there. */
  reshape(): void {
    const { pieces, vectors } = this;
    this.recount();
    for (const [index, old] of vectors.entries()) {
      const weight = drawsOf(index, vectors.length);
      this.count(old, -weight);
      const gains = this.gains(weight);
      const worth = (vector: Uint8Array): number =>
        pieces.reduce((sum, bits, piece) => (gains[piece] > 0 && holds(vector, bits) ? sum + gains[piece] : sum), 0);
      const rank = pieces.map(
        ({ length }, piece) => (gains[piece] * (1 + this.random.fraction() / 2)) / Math.sqrt(length),
      );
      const made = new Uint8Array(this.length).fill(OPEN);
      for (const piece of [...pieces.keys()].filter((some) => gains[some] > 1e-4).sort((a, b) => rank[b] - rank[a])) {
        if (pieces[piece].every((bit) => made[bit >> 1] !== 1 - (bit & 1)))
          for (const bit of pieces[piece]) made[bit >> 1] = bit & 1;
      }
      const filled = made.map((bit, depth) => (bit === OPEN ? old[depth] : bit));
      if (worth(filled) > worth(old)) vectors[index] = filled;
      this.count(vectors[index], weight);
    }
  }

  private recount(): void {
    this.draws = this.pieces.map(() => GLIMMER);
    for (const [index, vector] of this.vectors.entries()) this.count(vector, drawsOf(index, this.vectors.length));
  }

  private count(vector: Uint8Array, weight: number): void {
    for (const [piece, bits] of this.pieces.entries()) if (holds(vector, bits)) this.draws[piece] += weight;
  }

  /** By piece: the fall in risk if so many more draws met it. */
  private gains(weight: number): Float64Array {
    const { draws } = this;
    const addresses = 2 ** counterWidth(this.vectors.length);
    const gains = new Float64Array(draws.length);
    const chances: number[] = [];
    for (const { cubes, scale } of this.aims.values()) {
      let expected = 0;
      for (let cube = 0; cube < cubes.length; cube++) {
        chances[cube] = scale;
        for (const piece of cubes[cube]) chances[cube] *= draws[piece] / addresses;
        expected += chances[cube];
      }
      if (expected > 16 && weight > 0) continue;
      const risk = riskOf(expected);
      for (let cube = 0; cube < cubes.length; cube++) {
        for (const piece of cubes[cube]) {
          const more = (chances[cube] * Math.max(weight, GLIMMER - draws[piece])) / draws[piece];
          if (Math.abs(more) > expected / 100) gains[piece] += risk - riskOf(Math.max(0, expected + more));
        }
      }
    }
    return gains;
  }
}

function holds(vector: Uint8Array, bits: readonly number[]): boolean {
  for (const bit of bits) if (vector[bit >> 1] !== (bit & 1)) return false;
  return true;
}

import { cached, groupBy } from '../../../support/collections.js';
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
/** The weight that a round leaves to what the earlier ones have seen. */
const FADING = 0.8;
/** Before any is seen, so many detections count as seen and as promised. */
const PRIOR = 0.5;
/** The estimates are rough, so only this share of them is counted on. */
const CAUTION = 0.7;
/** A smaller gain is not worth a change. */
const NEGLIGIBLE = 1e-5;

interface Aim {
  /** Each cube as its pieces. */
  cubes: readonly (readonly number[])[];
  /** The tests in which it was detected, and the detections that its cubes promised by then. Old ones fade. */
  seen: number;
  promised: number;
}

/** The vectors that random tests draw from, shaped so that the draws are likely to hit the cubes of the given faults. */
export class VectorPool {
  vectors: Uint8Array[] = [];
  /** The pieces of cubes that have been weighed so far. */
  work = 0;
  private readonly aims = new Map<number, Aim>();
  /** The distinct demands of a cube on one chain, each bit as `2 * depth + value`, and the draws that meet each. */
  private pieces: number[][] = [];
  private pieceIds = new Map<string, number>();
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

  /** Adds tests of the fault, and keeps the likeliest. */
  aimAt(fault: number, cubes: readonly InputCube[]): void {
    const idOf = (literals: number[]): number => {
      const bits = literals.map((literal) => 2 * this.cells[literal >> 1].depth + (literal & 1)).sort((a, b) => a - b);
      return cached(this.pieceIds, bits.join(), () => {
        this.draws.push(this.drawsMeeting(bits));
        return this.pieces.push(bits) - 1;
      });
    };
    const split = cubes.map((cube) =>
      [...groupBy(cube, (literal) => this.cells[literal >> 1].chain).values()].map(idOf),
    );
    const earlier = this.aims.get(fault);
    const distinct = new Map([...(earlier?.cubes ?? []), ...split].map((cube) => [cube.toSorted().join(), cube]));
    const likeliest = [...distinct.values()]
      .map((cube) => ({ cube, chance: this.chanceOf(cube) }))
      .sort((a, b) => b.chance - a.chance)
      .slice(0, MOST_CUBES);
    this.aims.set(fault, { seen: 0, promised: 0, ...earlier, cubes: likeliest.map(({ cube }) => cube) });
  }

  /** How often the fault's cubes should come up in so many random tests. */
  promise(fault: number, tests: number): number {
    return (this.aims.get(fault)?.cubes ?? []).reduce((sum, cube) => sum + tests * this.chanceOf(cube), 0);
  }

  /** Cubes overlap, and leave out other tests, so what they promise is corrected by how long a fault really took. */
  observe(fault: number, tests: number, isDetected: boolean): void {
    const aim = this.aims.get(fault) as Aim;
    aim.seen = FADING * aim.seen + Number(isDetected);
    aim.promised = FADING * aim.promised + this.promise(fault, tests);
  }

  private chanceOf(cube: readonly number[]): number {
    const addresses = 2 ** counterWidth(this.vectors.length);
    return cube.reduce((chance, piece) => (chance * this.draws[piece]) / addresses, 1);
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
    this.recount();
    const { pieces, vectors } = this;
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
      const wanted = [...pieces.keys()].filter((piece) => gains[piece] > NEGLIGIBLE);
      for (const vector of [filled, old]) this.climb(vector, wanted, gains);
      if (worth(filled) > worth(old)) vectors[index] = filled;
      this.count(vectors[index], weight);
    }
  }

  /** Flips the bit that wins the most of the wanted pieces, less those that it loses, while there is one. */
  private climb(vector: Uint8Array, wanted: readonly number[], gains: Float64Array): void {
    for (;;) {
      const rises = new Float64Array(this.length);
      for (const piece of wanted) {
        const bits = this.pieces[piece];
        let [wrong, depth] = [0, 0];
        for (let at = 0; at < bits.length && wrong < 2; at++) {
          if (vector[bits[at] >> 1] === (bits[at] & 1)) continue;
          wrong++;
          depth = bits[at] >> 1;
        }
        if (wrong === 1) rises[depth] += gains[piece];
        else if (wrong === 0) for (const bit of bits) rises[bit >> 1] -= gains[piece];
      }
      const best = Math.max(...rises);
      if (best <= NEGLIGIBLE) return;
      vector[rises.indexOf(best)] ^= 1;
    }
  }

  /** Also forgets the pieces of cubes that were dropped. */
  private recount(): void {
    const used = [...new Set([...this.aims.values()].flatMap(({ cubes }) => cubes.flat()))];
    const numbers = new Map(used.map((piece, index) => [piece, index]));
    for (const aim of this.aims.values())
      aim.cubes = aim.cubes.map((cube) => cube.map((piece) => numbers.get(piece) as number));
    this.pieces = used.map((piece) => this.pieces[piece]);
    this.pieceIds = new Map(this.pieces.map((bits, piece) => [bits.join(), piece]));
    this.draws = this.pieces.map((bits) => this.drawsMeeting(bits));
  }

  private drawsMeeting(bits: readonly number[]): number {
    const { vectors } = this;
    return vectors.reduce(
      (sum, vector, index) => sum + (holds(vector, bits) ? drawsOf(index, vectors.length) : 0),
      GLIMMER,
    );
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
    for (const { cubes, seen, promised } of this.aims.values()) {
      const scale = (CAUTION * this.tests * (seen + PRIOR)) / (promised + PRIOR);
      let expected = 0;
      for (let cube = 0; cube < cubes.length; cube++) {
        chances[cube] = scale;
        this.work += cubes[cube].length;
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

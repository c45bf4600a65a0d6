import { sortedByKey } from '../../../support/bucket-sort.js';
import { groupBy, indices, indicesWhere } from '../../../support/collections.js';
import type { Random } from '../../../support/random.js';
import { counterWidth } from '../registers/counters.js';
import type { CellPosition } from '../registers/layout.js';
import { riskOf } from '../search/hard-faults.js';
import type { InputCube } from '../search/workbench.js';
import { bitAt, type Packed, Pieces } from './pieces.js';
import { drawsOf } from './vectors.js';

/** A cube with a piece that no vector holds counts as at most this many detections, so that there is a slope towards it. */
const GLIMMER = 0.02;
const MOST_CUBES = 12;
/** The weight that a round leaves to what the earlier ones have seen. */
const FADING = 0.8;
/** Before any is seen, so many detections count as seen and as promised. */
const PRIOR = 0.5;
/** The estimates are rough, so only this share of them is counted on. */
const CAUTION = 0.7;
/** A fault weighs more with each round that misses it, so that the pool does not settle for losing the same few. */
const URGENCY = { rise: 1.4, most: 16, fading: 0.95 };
/** A smaller gain is not worth a change. */
const NEGLIGIBLE = 1e-5;
/** A pass over a pool weighs the pieces at most so often, so in a large one several vectors share a weighing. */
const MOST_WEIGHINGS = 64;

interface Aim {
  /** Each cube as its pieces. */
  cubes: readonly (readonly number[])[];
  /** The tests in which it was detected, and the detections that its cubes promised by then. Old ones fade. */
  seen: number;
  promised: number;
  /** The weight of its risk. */
  urgency: number;
}

/** The vectors that random tests draw from, shaped so that the draws are likely to hit the cubes of the given faults. */
export class VectorPool {
  /** The pieces of cubes that have been weighed so far. */
  work = 0;
  private readonly aims = new Map<number, Aim>();
  private packed: Packed[] = [];
  private pieces: Pieces;
  /** By piece: the draws that meet it. */
  private draws: number[] = [];

  constructor(
    private readonly cells: readonly CellPosition[],
    private readonly length: number,
    private readonly tests: number,
    private readonly random: Random,
  ) {
    this.pieces = new Pieces(length);
  }

  get vectors(): Uint8Array[] {
    return this.packed.map((vector) => Uint8Array.from({ length: this.length }, (_, depth) => bitAt(vector, depth)));
  }

  has(fault: number): boolean {
    return this.aims.has(fault);
  }

  /** Adds tests of the fault, and keeps the likeliest. */
  aimAt(fault: number, cubes: readonly InputCube[]): void {
    const idOf = (literals: number[]): number => {
      const bits = literals.map((literal) => 2 * this.cells[literal >> 1].depth + (literal & 1)).sort((a, b) => a - b);
      const piece = this.pieces.numberOf(bits);
      this.draws[piece] ??= this.drawsMeeting(piece);
      return piece;
    };
    const split = cubes.map((cube) =>
      [...groupBy(cube, (literal) => this.cells[literal >> 1].chain).values()].map(idOf),
    );
    const earlier = this.aims.get(fault);
    const distinct = new Map([...(earlier?.cubes ?? []), ...split].map((cube) => [cube.toSorted().join(), cube]));
    const likeliest = [...distinct.values()]
      .map((cube) => ({ cube, chance: this.chanceOf(cube, GLIMMER) }))
      .sort((a, b) => b.chance - a.chance)
      .slice(0, MOST_CUBES);
    this.aims.set(fault, { seen: 0, promised: 0, urgency: 1, ...earlier, cubes: likeliest.map(({ cube }) => cube) });
  }

  /** How often the fault's cubes should come up in so many random tests. */
  promise(fault: number, tests: number): number {
    return (this.aims.get(fault)?.cubes ?? []).reduce((sum, cube) => sum + tests * this.chanceOf(cube, 0), 0);
  }

  /** Cubes overlap, and leave out other tests, so what they promise is corrected by how long a fault really took. */
  observe(fault: number, tests: number, isDetected: boolean): void {
    const aim = this.aims.get(fault) as Aim;
    aim.seen = FADING * aim.seen + Number(isDetected);
    aim.promised = FADING * aim.promised + this.promise(fault, tests);
    aim.urgency = isDetected ? aim.urgency ** URGENCY.fading : Math.min(URGENCY.most, aim.urgency * URGENCY.rise);
  }

  private chanceOf(cube: readonly number[], ifUnheld: number): number {
    const addresses = 2 ** counterWidth(this.packed.length);
    return cube.reduce((chance, piece) => (chance * (this.draws[piece] || ifUnheld)) / addresses, 1);
  }

  /** Grows with random vectors, or shrinks by those whose loss would cost least. */
  resize(count: number): void {
    while (this.packed.length < count)
      this.packed.push(Int32Array.from({ length: this.pieces.words }, () => this.random.word()));
    if (this.packed.length === count) return;
    this.recount();
    const losses = this.gains(-1);
    const all = Int32Array.from(losses.keys());
    const loss = new Map(this.packed.map((vector) => [vector, this.worth(vector, all, losses)]));
    this.packed = this.packed.sort((a, b) => (loss.get(a) as number) - (loss.get(b) as number)).slice(0, count);
  }

  /** Makes each vector anew from the pieces that would gain most from it, if that beats the vector there. */
  reshape(): void {
    this.recount();
    const { packed, pieces, draws } = this;
    const weightOf = (index: number): number => drawsOf(index, packed.length);
    const together = Math.ceil(packed.length / MOST_WEIGHINGS);
    for (let first = 0; first < packed.length; first += together) {
      const batch = indices(Math.min(together, packed.length - first)).map((at) => first + at);
      for (const index of batch) this.count(packed[index], -weightOf(index));
      const gains = this.gains(weightOf(first));
      const wanted = Int32Array.from(indicesWhere(gains.length, (piece) => gains[piece] > NEGLIGIBLE));
      for (const index of batch) {
        const vector = this.improved(packed[index], wanted, gains);
        packed[index] = vector;
        // A piece's gain falls about as its draws rise.
        for (const piece of wanted)
          if (pieces.holds(vector, piece)) gains[piece] *= draws[piece] / (draws[piece] + weightOf(index));
        this.count(vector, weightOf(index));
      }
    }
  }

  private improved(old: Packed, wanted: Int32Array, gains: Float64Array): Packed {
    const { pieces, random } = this;
    const some = wanted.filter((piece) => gains[piece] > 10 * NEGLIGIBLE);
    const ranks = new Float64Array(some.length);
    for (let at = 0; at < some.length; at++)
      ranks[at] = -Math.log((gains[some[at]] * (1 + random.fraction() / 2)) / Math.sqrt(pieces.bits[some[at]].length));
    const made = pieces.merged(sortedByKey(some, ranks), old);
    for (const vector of [made, old]) this.climb(vector, wanted, gains);
    return this.worth(made, wanted, gains) > this.worth(old, wanted, gains) ? made : old;
  }

  private worth(vector: Packed, wanted: Int32Array, gains: Float64Array): number {
    let sum = 0;
    for (let at = 0; at < wanted.length; at++) if (this.pieces.holds(vector, wanted[at])) sum += gains[wanted[at]];
    return sum;
  }

  /** Flips the best bit, while one gains. */
  private climb(vector: Packed, wanted: Int32Array, gains: Float64Array): void {
    for (;;) {
      const rises = this.pieces.rises(vector, wanted, gains);
      const best = Math.max(...rises);
      if (best <= NEGLIGIBLE) return;
      const depth = rises.indexOf(best);
      vector[depth >> 5] ^= 1 << depth;
    }
  }

  /** Also forgets the pieces of cubes that were dropped. */
  private recount(): void {
    const [{ bits }, used] = [this.pieces, new Pieces(this.length)];
    const numbers: number[] = new Array(bits.length);
    const renumbered = (piece: number): number => {
      numbers[piece] ??= used.numberOf(bits[piece]);
      return numbers[piece];
    };
    for (const aim of this.aims.values()) aim.cubes = aim.cubes.map((cube) => cube.map(renumbered));
    this.pieces = used;
    this.draws = indices(used.count).map((piece) => this.drawsMeeting(piece));
  }

  private drawsMeeting(piece: number): number {
    const { packed, pieces } = this;
    let draws = 0;
    for (let index = 0; index < packed.length; index++)
      if (pieces.holds(packed[index], piece)) draws += drawsOf(index, packed.length);
    return draws;
  }

  private count(vector: Packed, weight: number): void {
    const { pieces, draws } = this;
    for (let piece = 0; piece < draws.length; piece++) if (pieces.holds(vector, piece)) draws[piece] += weight;
  }

  /** By piece: the fall in risk if so many more draws met it. */
  private gains(weight: number): Float64Array {
    const { draws } = this;
    const addresses = 2 ** counterWidth(this.packed.length);
    const gains = new Float64Array(draws.length);
    /** By cube: its detections if each piece were held, and the pieces that are not. */
    const [ifHeld, unheld] = [new Float64Array(MOST_CUBES), new Int32Array(MOST_CUBES)];
    for (const { cubes, seen, promised, urgency } of this.aims.values()) {
      const scale = (CAUTION * this.tests * (seen + PRIOR)) / (promised + PRIOR);
      let expected = 0;
      for (let cube = 0; cube < cubes.length; cube++) {
        ifHeld[cube] = scale;
        unheld[cube] = 0;
        this.work += cubes[cube].length;
        for (const piece of cubes[cube]) {
          ifHeld[cube] *= (draws[piece] || 1) / addresses;
          if (draws[piece] === 0) unheld[cube]++;
        }
        expected += detections(ifHeld[cube], unheld[cube]);
      }
      if (expected > 16 && weight > 0) continue;
      const risk = riskOf(expected);
      for (let cube = 0; cube < cubes.length; cube++) {
        const now = detections(ifHeld[cube], unheld[cube]);
        for (const piece of cubes[cube]) {
          const before = draws[piece];
          const after = Math.max(0, before + weight);
          const missing = unheld[cube] + Number(after === 0) - Number(before === 0);
          const more = detections((ifHeld[cube] * (after || 1)) / (before || 1), missing) - now;
          if (Math.abs(more) > expected / 100) gains[piece] += urgency * (risk - riskOf(Math.max(0, expected + more)));
        }
      }
    }
    return gains;
  }
}

const detections = (ifHeld: number, unheld: number): number =>
  unheld === 0 ? ifHeld : Math.min(ifHeld, 1) * GLIMMER ** unheld;

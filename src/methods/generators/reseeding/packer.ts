import type { Effort } from '../../../engines/atpg/test-generator.js';
import { indices } from '../../../support/collections.js';
import type { CubeStock } from '../search/cube-stock.js';
import type { InputCube, Workbench } from '../search/workbench.js';
import type { SeedRun, Trial } from './run.js';

const FURTHER: Effort = { backtracks: 3, conflicts: 0 };
const SOLUTIONS = 64;
/** Up to this length every seed is simulated, since a run may hold tests that no known cube describes. */
const SHORT_SEED = 8;
/** Steep, since seeds can shrink only once the faults with the most care bits are gone. */
const HARDNESS_POWER = 4;
const FURTHER_CHOICES = 300;
/** A further fault is a bargain if the pattern already has this share of its bits. */
const BARGAIN_SHARE = 0.5;
/** An addition of more bits than this makes the other offers stale. */
const SMALL_ADDITION = 4;

/** One seed in the making: cubes are merged into one pattern while its equations can be solved somewhere in the run. */
export class SeedPacker {
  /** The care bits, solved or not, of the first cube and of the bargains beside it. */
  wantedBits = 0;
  /** The places in the run that can take all the cubes so far. */
  private places: number[];

  constructor(
    private readonly bench: Workbench,
    private readonly stock: CubeStock,
    private readonly run: SeedRun,
  ) {
    run.restart();
    this.places = indices(run.length);
  }

  /** Of many seeds, the one whose whole run detects the most. */
  solve(): bigint {
    const { run } = this;
    const isShort = run.length > 1 && run.bits <= SHORT_SEED;
    const seeds = isShort ? indices(2 ** run.bits).map(BigInt) : this.solutions();
    const trials = seeds.map((seed) => ({ seed, place: 0 }));
    return seeds[this.richest(trials, run.length)];
  }

  /** Starts from the best cube of a hard fault that fits. Gives false if none of the hardest does. */
  pack(hardestFirst: readonly number[], firstChoices: number): boolean {
    const { bench, stock, run } = this;
    const cubes = hardestFirst.slice(0, firstChoices).flatMap((fault) => stock.cubes(fault));
    const fitting = cubes.flatMap((cube) => {
      const place = run.systems.findIndex((system, at) => system.embed(cube, run.forms[at]));
      if (place < 0) return [];
      const seed = run.systems[place].solve(bench.random);
      run.systems[place].rank = 0;
      return [{ cube, seed, place }];
    });
    if (fitting.length === 0) return false;
    const first = fitting[this.richest(fitting, 1)].cube;
    bench.release();
    this.add(first);
    this.wantedBits = first.length;
    const offer = (fault: number): { fault: number; bits: InputCube; share: number }[] => {
      const bits = bench.furtherBits(fault, FURTHER);
      return bits?.length ? [{ fault, bits, share: 1 - bits.length / stock.careBits(fault) }] : [];
    };
    const worth = ({ fault, bits }: { fault: number; bits: InputCube }): number =>
      stock.careBits(fault) ** 2 / bits.length;
    let queue = hardestFirst.slice(0, FURTHER_CHOICES).flatMap(offer);
    while (queue.length > 0) {
      queue.sort((a, b) => worth(a) - worth(b));
      const [next] = offer((queue.pop() as { fault: number }).fault);
      if (!next || !this.add(next.bits)) continue;
      if (next.share >= BARGAIN_SHARE) this.wantedBits += next.bits.length;
      if (next.bits.length > SMALL_ADDITION && this.places.some((place) => run.systems[place].rank < run.bits))
        queue = queue.flatMap(({ fault }) => offer(fault));
    }
    return true;
  }

  /** They differ in the place of the cubes, and where those leave the seed open. */
  private solutions(): bigint[] {
    const { run, bench, places } = this;
    const count = places.reduce((sum, place) => sum + 2 ** (run.bits - run.systems[place].rank), 0);
    return indices(Math.min(SOLUTIONS, count)).map((index) =>
      run.systems[places[index % places.length]].solve(bench.random),
    );
  }

  /** Gives false, and changes nothing, if no place can take the further bits. */
  private add(bits: InputCube): boolean {
    const { systems, forms } = this.run;
    const places = this.places.filter((place) => systems[place].embed(bits, forms[place]));
    if (places.length === 0) return false;
    this.places = places;
    this.bench.fix(bits);
    return true;
  }

  /** The index of the trial that detects the most, where a fault counts by its care bits. */
  private richest(trials: readonly Trial[], patterns: number): number {
    if (trials.length === 1) return 0;
    const gains = this.run.gains(trials, patterns, (fault) => this.stock.careBits(fault) ** HARDNESS_POWER);
    return gains.indexOf(Math.max(...gains));
  }
}

import type { Effort } from '../../../engines/atpg/test-generator.js';
import { BLOCK_WORDS } from '../../../engines/engine/pattern-source.js';
import { listOnes, splitPlanes } from '../../../engines/engine/planes.js';
import { hexOf } from '../../../support/bits.js';
import { CubeStock } from '../search/cube-stock.js';
import { addUnknown, LinearSystem } from '../search/linear-system.js';
import type { Steering } from '../search/steering.js';
import type { InputCube, Workbench } from '../search/workbench.js';
import { addWords } from '../sources/machine.js';
import { onesOf } from '../sources/polynomial.js';
import { type Seeds, seedBitsByStage, spreadSeed } from './seeds.js';

/** Seeds shrink by this many bits at a time, which bounds the banks of the ROM. */
const LENGTH_STEP = 4;
/** Every seed is a new chance for a cube that has more care bits than the seed has bits, up to this many more. */
const LUCKY_BITS = 4;
const FURTHER: Effort = { backtracks: 3, conflicts: 0 };
const FIRST_CHOICES = 48;
/** Once seeds have wasted this many bits waiting for the hardest fault to fit, it gets one as long as it needs. */
const MOST_WASTE = 24;
const SOLUTIONS = 64;
/** Steep, since seeds can shrink only once the faults with the most care bits are gone. */
const HARDNESS_POWER = 4;
const FURTHER_CHOICES = 300;
/** A further fault is a bargain if the pattern already has this share of its bits. */
const BARGAIN_SHARE = 0.5;

/** One seed in the making: cubes are merged into its pattern while its equations can be solved. */
class SeedPacker {
  readonly system: LinearSystem;
  private readonly forms: Int32Array;
  /** The care bits, solved or not, of the first cube and of the bargains beside it. */
  wantedBits = 0;

  constructor(
    private readonly bench: Workbench,
    private readonly stock: CubeStock,
    private readonly steering: Steering,
    bits: number,
  ) {
    const { loads } = steering;
    this.system = new LinearSystem(bits);
    const { words } = this.system;
    const state = steering.forms(words);
    for (const [stage, bit] of seedBitsByStage(bits, loads.machine.width).entries())
      addUnknown(state, words, stage, bit);
    this.forms = new Int32Array(bench.inputs * words);
    loads.fill(state, this.forms);
  }

  /** The best of many solutions, which differ where the cubes leave the seed open. */
  solve(): bigint {
    const { system, bench } = this;
    const count = Math.min(SOLUTIONS, 2 ** (system.unknowns - system.rank));
    const seeds = Array.from({ length: count }, () => system.solve(bench.random));
    return seeds[count > 1 ? this.richest(seeds) : 0];
  }

  /** The index of the seed whose pattern detects the most, where a fault counts by its care bits. */
  private richest(seeds: readonly bigint[]): number {
    const { bench, stock, forms, system } = this;
    const { left } = this.steering;
    const lanes = new Int32Array(32 * system.words * BLOCK_WORDS);
    for (const [lane, seed] of seeds.entries()) {
      for (const bit of onesOf(2n * seed + 1n)) lanes[bit * BLOCK_WORDS + (lane >> 5)] |= 1 << (lane & 31);
    }
    const block = new Int32Array(bench.inputs * BLOCK_WORDS);
    for (const [input, form] of splitPlanes(forms, system.words).entries()) {
      for (const bit of listOnes(form))
        addWords(block, input * BLOCK_WORDS, lanes, bit * BLOCK_WORDS, (seeds.length + 31) >> 5);
    }
    const worth = new Float64Array(seeds.length);
    for (const [index, mask] of splitPlanes(bench.detections(left, block), BLOCK_WORDS).entries()) {
      const value = stock.careBits(left.faults[index]) ** HARDNESS_POWER;
      for (const lane of listOnes(mask)) if (lane < seeds.length) worth[lane] += value;
    }
    return worth.indexOf(Math.max(...worth));
  }

  /** Starts from the best cube of a hard fault that fits. Gives false if none of the hardest does. */
  pack(hardestFirst: readonly number[], firstChoices: number): boolean {
    const { bench, stock, system, forms } = this;
    const cubes = hardestFirst.slice(0, firstChoices).flatMap((fault) => stock.cubes(fault));
    const fitting = cubes.flatMap((cube) => {
      const seed = system.embed(cube, forms) ? system.solve(bench.random) : undefined;
      system.rank = 0;
      return seed === undefined ? [] : [{ cube, seed }];
    });
    if (fitting.length === 0) return false;
    const first = fitting[this.richest(fitting.map(({ seed }) => seed))].cube;
    system.embed(first, forms);
    this.wantedBits = first.length;
    bench.release();
    bench.fix(first);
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
      if (!next || !system.embed(next.bits, forms)) continue;
      bench.fix(next.bits);
      if (next.share >= BARGAIN_SHARE) this.wantedBits += next.bits.length;
      // A large addition makes the other offers stale.
      if (next.bits.length > LENGTH_STEP && system.rank < system.unknowns)
        queue = queue.flatMap(({ fault }) => offer(fault));
    }
    return true;
  }
}

/** Adds seeds until the faults are detected, the patterns are spent, or no test fits even the whole register. */
export function addSeeds(bench: Workbench, steering: Steering, earlier: Seeds['banks']): Seeds['banks'] {
  const { width } = steering.loads.machine;
  const stock = new CubeStock(bench);
  const banks = earlier.map(({ bits, seeds }) => ({ bits, seeds: [...seeds] }));
  const total = steering.left.faults.length;
  let waiting = { fault: -1, waste: 0 };
  for (let bits = width, mayShrink = true; !steering.isDone && steering.load < bench.problem.patterns; ) {
    const faults = stock.hardestFirst(steering.left.faults, FIRST_CHOICES);
    bench.context.progress?.('Solving seeds', total - faults.length, total);
    const packer = new SeedPacker(bench, stock, steering, bits);
    if (waiting.fault !== faults[0]) waiting = { fault: faults[0], waste: 0 };
    const firstChoices = waiting.waste > MOST_WASTE ? 1 : FIRST_CHOICES;
    if (!packer.pack(faults, firstChoices)) {
      if (bits === width) steering.left = bench.list(faults.slice(firstChoices));
      [bits, mayShrink] = [Math.min(width, bits + LENGTH_STEP), false];
      continue;
    }
    const enough = Math.max(1, packer.wantedBits - LUCKY_BITS / 2, stock.careBits(faults[0]) - LUCKY_BITS);
    const spare = LENGTH_STEP * Math.floor((bits - enough) / LENGTH_STEP);
    if (mayShrink && spare > 0) {
      [bits, mayShrink] = [bits - spare, false];
      continue;
    }
    waiting.waste += Math.max(0, bits - packer.wantedBits);
    const seed = packer.solve();
    if (banks.at(-1)?.bits !== bits) banks.push({ bits, seeds: [] });
    banks[banks.length - 1].seeds.push(hexOf(seed, bits));
    steering.advance(1, new Map([[steering.load, spreadSeed(seed, bits, width)]]));
    mayShrink = true;
  }
  return banks;
}

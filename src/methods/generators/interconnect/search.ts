import { BLOCK_PATTERNS, BLOCK_WORDS, blockCount } from '../../../engines/engine/pattern-source.js';
import { isSet, type Plane, planeOf, splitPlanes, tablePatterns } from '../../../engines/engine/planes.js';
import { groupBy } from '../../../support/collections.js';
import type { Generator } from '../method.js';
import { ChannelBits } from '../parts/channels.js';
import { Connections } from '../search/connections.js';
import { CubeStock } from '../search/cube-stock.js';
import { dropFaults } from '../search/fault-dropping.js';
import type { InputCube, Workbench } from '../search/workbench.js';
import { type Configuration, everyStage, type Network, outputFor } from './network.js';

export type Schedule = 'variable' | 'fixed' | 'shifts';

/** A window's table of every stage at every shift stays within this many bits. */
const MOST_WINDOW_BITS = 2 ** 27;
/** Of the hardest faults, so many get further tests before each configuration. */
const WELL_STOCKED = 200;
/** Under `shifts`, so many further faults are tried in each pattern. */
const MOST_MERGED = 200;

/** Adds configurations to a network until no fault is left, or no pattern. */
export class NetworkSearch {
  private readonly configurations: Configuration[];
  private readonly stock: CubeStock;
  private readonly bits: ChannelBits;
  private readonly outputOf: number[];
  private readonly shiftOf: number[];
  private load: number;

  constructor(
    private readonly bench: Workbench,
    private readonly start: Generator<Network>,
    private left: readonly number[],
  ) {
    const { cells, shiftCycles } = bench.problem;
    const { source, data } = start;
    this.configurations = [...data.configurations];
    this.load = start.patterns;
    this.stock = new CubeStock(bench);
    this.bits = new ChannelBits(source, everyStage(source.width), shiftCycles);
    this.outputOf = cells.map((cell) => outputFor(cell, source.taps.length, shiftCycles, data.interleaved));
    this.shiftOf = cells.map(({ depth }) => shiftCycles - 1 - depth);
  }

  run(schedule: Schedule, fixedPatterns: number): Generator<Network> {
    const { problem, context } = this.bench;
    const { source, data } = this.start;
    const total = this.left.length;
    const longest = Math.floor(MOST_WINDOW_BITS / source.width / problem.shiftCycles);
    let perConfiguration = source.taps.length * 2;
    while (this.left.length > problem.allowedMisses && this.load < problem.patterns) {
      context.progress?.('Choosing configurations', total - this.left.length, total);
      const [before, room] = [this.left.length, problem.patterns - this.load];
      // The last faults come more slowly than the first.
      const share = Math.ceil(room / (1 + (1.5 * before) / perConfiguration));
      const window = Math.min(room, schedule === 'fixed' ? fixedPatterns : Math.min(longest, share));
      if (schedule !== 'shifts') this.addConfiguration(window, schedule === 'fixed');
      if (this.left.length === before) this.addPattern();
      perConfiguration = (perConfiguration + before - this.left.length) / 2;
    }
    return { source, patterns: this.load, data: { ...data, configurations: this.configurations } };
  }

  /** By stage and then by shift: the source's bits in the next loads. */
  private window(patterns: number): (stage: number, input: number) => Plane {
    const { bits } = this;
    const run = (patterns + 31) >> 5;
    const count = bits.planes.length / BLOCK_WORDS;
    const table = new Int32Array(count * run);
    for (let block = 0; block < blockCount(patterns); block++) {
      const planes = bits.load(this.load + block * BLOCK_PATTERNS);
      const words = Math.min(BLOCK_WORDS, run - block * BLOCK_WORDS);
      for (let plane = 0; plane < count; plane++) {
        for (let word = 0; word < words; word++)
          table[plane * run + block * BLOCK_WORDS + word] = planes[plane * BLOCK_WORDS + word];
      }
    }
    const planes = splitPlanes(table, run);
    return (stage, input) => planes[stage * this.bench.problem.shiftCycles + this.shiftOf[input]];
  }

  /** Embeds all the cubes that fit, hardest first. Unless its length is fixed, it ends with its last useful pattern. */
  private addConfiguration(patterns: number, isFixed: boolean): void {
    const { bench, outputOf, stock } = this;
    const { source } = this.start;
    const planeFor = this.window(patterns);
    const connections = new Connections(
      source.taps.length,
      source.width,
      planeOf(patterns, () => true),
      outputOf,
      planeFor,
    );
    for (const [rank, fault] of stock.hardestFirst(this.left, WELL_STOCKED).entries()) {
      connections.embed(rank < WELL_STOCKED ? stock.cubes(fault) : stock.known(fault));
    }
    const taps = connections.allowed.map((stages) => bench.random.pick(stages));
    const table = outputOf.map((output, input) => planeFor(taps[output], input));
    const { left, useful } = dropFaults(bench, bench.list(this.left), tablePatterns(table, patterns));
    if (useful === 0) return;
    const length = isFixed && left.length > bench.problem.allowedMisses ? patterns : useful;
    this.configurations.push({ shifts: length * bench.problem.shiftCycles, taps });
    this.load += length;
    this.left = left;
  }

  /** Embeds a test for several faults in the next pattern, and reconfigures at any shift at which it must. */
  private addPattern(): void {
    const { bench, outputOf, shiftOf } = this;
    const { width, taps: channels } = this.start.source;
    const planeFor = this.window(1);
    const cube = mergedTest(bench, this.stock.hardestFirst(this.left, 1).slice(0, MOST_MERGED));
    const byShift = groupBy(cube, (literal) => shiftOf[literal >> 1]);
    const free = (): number[][] => channels.map(() => everyStage(width).flat());
    const narrowed = (allowed: number[][], shift: number): number[][] => {
      const next = [...allowed];
      for (const literal of byShift.get(shift) ?? []) {
        const output = outputOf[literal >> 1];
        next[output] = next[output].filter(
          (stage) => Number(isSet(planeFor(stage, literal >> 1), 0)) === (literal & 1),
        );
      }
      return next;
    };
    const runs: { shifts: number; allowed: number[][] }[] = [];
    const runOf = Array.from({ length: bench.problem.shiftCycles }, (_, shift) => {
      const last = runs.at(-1);
      const allowed = last && narrowed(last.allowed, shift);
      if (last && allowed?.every(({ length }) => length > 0)) Object.assign(last, { shifts: last.shifts + 1, allowed });
      else runs.push({ shifts: 1, allowed: narrowed(free(), shift) });
      return runs.length - 1;
    });
    const added = runs.map(({ shifts, allowed }) => ({
      shifts,
      taps: allowed.map((stages) => bench.random.pick(stages) ?? 0),
    }));
    const table = outputOf.map((output, input) => planeFor(added[runOf[shiftOf[input]]].taps[output], input));
    this.left = dropFaults(bench, bench.list(this.left), tablePatterns(table, 1)).left;
    this.configurations.push(...added);
    this.load++;
  }
}

function mergedTest(bench: Workbench, [first, ...others]: readonly number[]): InputCube {
  const cube = [...(bench.test(first) as InputCube)];
  bench.release();
  bench.fix(cube);
  for (const fault of others) {
    const further = bench.furtherBits(fault) ?? [];
    bench.fix(further);
    cube.push(...further);
  }
  return cube;
}

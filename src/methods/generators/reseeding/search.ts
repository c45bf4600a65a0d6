import { hexOf } from '../../../support/bits.js';
import { CubeStock } from '../search/cube-stock.js';
import type { Steering } from '../search/steering.js';
import type { Workbench } from '../search/workbench.js';
import { SeedPacker } from './packer.js';
import { SeedRun } from './run.js';
import { MOST_RUN_BITS, type Seeds } from './seeds.js';

/** Seeds shrink by this many bits at a time, which bounds the banks of the ROM. */
const LENGTH_STEP = 4;
/** Every seed is a new chance for a cube that has more care bits than the seed has bits, up to this many more. */
const LUCKY_BITS = 4;
const FIRST_CHOICES = 48;
/** Once seeds have wasted this many bits waiting for the hardest fault to fit, it gets one as long as it needs. */
const MOST_WASTE = 24;
/** The seeds that are still needed are about the faults that are left to this power, since a seed serves several. */
const SEEDS_POWER = 0.9;
/** Another run length takes another bank, so a bank keeps its own while the log2 of the fair one is this near. */
const RUN_LEEWAY = 1.5;
/** This share of the test stays free for seeds that a changed netlist may need. */
const SPARE_SHARE = 1 / 16;

/** The log2 of a run that leaves as many patterns for each later seed, and one for each fault at the least. */
function runBitsFor(patternsLeft: number, faultsLeft: number, mostRun: number, present?: number): number {
  const room = Math.max(1, patternsLeft - faultsLeft);
  const fair = Math.log2(room / faultsLeft ** SEEDS_POWER);
  const chosen = present !== undefined && Math.abs(fair - present) < RUN_LEEWAY ? present : Math.round(fair);
  return Math.max(0, Math.min(chosen, Math.floor(Math.log2(Math.min(mostRun, room))), MOST_RUN_BITS));
}

/** Adds seeds until the faults are detected, the patterns are spent, or no test fits even the whole register. */
export function addSeeds(
  bench: Workbench,
  steering: Steering,
  earlier: Seeds['banks'],
  mostRun: number,
): Seeds['banks'] {
  const { width } = steering.loads.machine;
  const { patterns } = bench.problem;
  const stock = new CubeStock(bench);
  const banks = earlier.map((bank) => ({ ...bank, seeds: [...bank.seeds] }));
  const total = steering.left.faults.length;
  let waiting = { fault: -1, waste: 0 };
  let run: SeedRun | undefined;
  for (let bits = width, mayShrink = true; !steering.isDone && steering.load < patterns; ) {
    const faults = stock.hardestFirst(steering.left.faults, FIRST_CHOICES);
    bench.context.progress?.('Solving seeds', total - faults.length, total);
    const room = patterns * (1 - SPARE_SHARE) - steering.load;
    const runBits = runBitsFor(room, faults.length, mostRun, run?.bits === bits ? run.runBits : undefined);
    if (run?.bits !== bits || run.runBits !== runBits) run = new SeedRun(bench, steering, bits, runBits);
    const packer = new SeedPacker(bench, stock, run);
    if (waiting.fault !== faults[0]) waiting = { fault: faults[0], waste: 0 };
    const firstChoices = waiting.waste > MOST_WASTE ? 1 : FIRST_CHOICES;
    if (!packer.pack(faults, firstChoices)) {
      if (bits === width) steering.left = bench.list(faults.slice(firstChoices));
      [bits, mayShrink] = [Math.min(width, bits + LENGTH_STEP), false];
      continue;
    }
    // Twice as many places let a seed meet one more care bit.
    const wanted = packer.wantedBits - runBits;
    const enough = Math.max(1, wanted - LUCKY_BITS / 2, stock.careBits(faults[0]) - runBits - LUCKY_BITS);
    const spare = LENGTH_STEP * Math.floor((bits - enough) / LENGTH_STEP);
    if (mayShrink && spare > 0) {
      [bits, mayShrink] = [bits - spare, false];
      continue;
    }
    waiting.waste += Math.max(0, bits - wanted);
    const seed = packer.solve();
    const last = banks.at(-1);
    if (last?.bits !== bits || (last.runBits ?? 0) !== runBits)
      banks.push({ bits, ...(runBits > 0 && { runBits }), seeds: [] });
    banks[banks.length - 1].seeds.push(hexOf(seed, bits));
    steering.advance(run.length, new Map([[steering.load, run.spread(seed)]]));
    mayShrink = true;
  }
  return banks;
}

import { selectFaults } from '../../design/faults/fault-set.js';
import { Verdict } from '../../design/faults/verdict.js';
import { Cop } from '../../engines/analysis/cop.js';
import type { Penalty } from '../../engines/analysis/penalties.js';
import { classifyQuickly, withVerdict } from '../../engines/atpg/classify.js';
import { BLOCK_PATTERNS } from '../../engines/engine/pattern-source.js';
import { randomPatterns } from '../../engines/engine/random-patterns.js';
import { Simulator } from '../../engines/engine/simulator.js';
import { SINGLE_THREAD } from '../../support/run-context.js';
import { type Lowered, lower } from './lowering.js';
import type { Network } from './network.js';

/** A network's detection probabilities, by simulation. */
export interface Assessment {
  readonly network: Network;
  readonly lowered: Lowered;
  /** By fault; 1 for one that is excused. */
  readonly chances: Float64Array;
  readonly literals: number;
}

/** A fault at the floor is detected this often, if the budget in nodes times patterns allows. */
const HITS_AT_FLOOR = 48;
/** Under a high floor more hits are cheap: as many as these patterns give, up to a limit. */
const PRECISE = { patterns: 2 ** 16, hits: 400 };
const MOST_SIMULATED = 1.2e9;
const MOST_PATTERNS = 2 ** 19;
const QUICK_PROOF = 2000;

export class Assessor {
  /** In the engine's gate evaluations. */
  work = 0;
  /** The faults that the design's other logic makes redundant. */
  private readonly excused = new Set<string>();
  private readonly hitsAtFloor: number;

  constructor(
    private readonly floor: number,
    private readonly seed: number,
  ) {
    this.hitsAtFloor = Math.max(HITS_AT_FLOOR, Math.min(PRECISE.hits, PRECISE.patterns * floor));
  }

  /** The error of a probability near the floor, relative to the usual one. */
  get noise(): number {
    return Math.sqrt(HITS_AT_FLOOR / this.hitsAtFloor);
  }

  excuseRedundant(network: Network): void {
    const { circuit, faults, keys } = lower(network);
    for (const fault of withVerdict(
      classifyQuickly(circuit, faults, SINGLE_THREAD, QUICK_PROOF).verdicts,
      Verdict.Redundant,
    ))
      this.excused.add(keys[fault]);
  }

  assess(network: Network): Assessment {
    const lowered = lower(network);
    const { circuit, faults, keys } = lowered;
    const patterns =
      BLOCK_PATTERNS *
      Math.ceil(
        Math.min(
          this.hitsAtFloor / this.floor,
          MOST_SIMULATED / circuit.size,
          Math.max(MOST_PATTERNS, 8 / this.floor),
        ) / BLOCK_PATTERNS,
      );
    const counted = [...keys.keys()].filter((fault) => !this.excused.has(keys[fault]));
    const simulator = new Simulator(circuit);
    const hits = simulator.count(
      selectFaults(faults, counted),
      randomPatterns(circuit.inputs.length, patterns, this.seed),
      2 * this.hitsAtFloor,
    );
    this.work += simulator.work + SETTING_UP * circuit.size;
    simulator.dispose();
    const cop = new Cop(circuit).update();
    const chances = new Float64Array(faults.count).fill(1);
    // COP tells the faults apart that no pattern has hit.
    for (const [at, fault] of counted.entries())
      chances[fault] =
        hits[at] / patterns ||
        Math.max(1e-30, Math.min(0.3 / patterns, cop.detection(2 * faults.line[fault] + faults.stuck[fault])));
    return { network, lowered, chances, literals: network.literals() };
  }
}

/** Building and compiling a circuit costs about this many evaluations for each node. */
const SETTING_UP = 200;

/** Of a probability over the one that is wanted: about the logarithm of its shortfall, and little above 1. */
export const SHORTFALL: Penalty = {
  value: (ratio) => Math.log1p(Math.max(ratio, 1e-60) ** -4) / 4,
  slope: (ratio) => -1 / (Math.max(ratio, 1e-60) * (1 + ratio ** 4)),
};

export const shortfallOf = ({ chances }: Assessment, wanted: number): number =>
  chances.reduce((sum, chance) => sum + SHORTFALL.value(chance / wanted), 0);

/** The expected patterns until every fault is detected, if the faults are independent, but for those with equal chances. */
export function meanLength(chances: Float64Array): number {
  const least = chances.reduce((a, b) => Math.min(a, b), 1);
  const slow = [...new Set(chances.filter((chance) => chance < 30 * least))];
  const step = 0.05 / least;
  let mean = 0;
  for (let at = 0.5; at < 400; at++)
    mean += step * (1 - slow.reduce((all, chance) => -all * Math.expm1(-chance * at * step), 1));
  return mean;
}

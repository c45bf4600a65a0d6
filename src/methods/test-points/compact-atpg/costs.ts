import { type Circuit, driverOf, mapLine, nodeOfLine } from '../../../design/netlist/circuit.js';
import { Cop } from '../../../engines/analysis/cop.js';
import { escapeChance, type Penalty, TEST_LENGTH } from '../../../engines/analysis/penalties.js';
import { type Scoap, scoap } from '../../../engines/analysis/scoap.js';
import { type TestCounts, testCounts } from '../../../engines/analysis/test-counts.js';
import { insertPoints } from '../insert-points.js';
import type { Point } from '../point.js';

/** Which measures a cost multiplies. `cop` is the penalty of a probability. */
export interface Cost {
  readonly cop?: Penalty;
  readonly scoap: boolean;
  readonly counts: boolean;
}

/** The costs of the thesis's Table 5.8, from 1: I is 1 / p, N the chance of an escape, S SCOAP and T the test counts. */
const COSTS = ['I', 'N', 'S', 'T', 'SI', 'SN', 'TI', 'TN', 'TS', 'TSI', 'TSN'];
export const COST_COUNT = COSTS.length;

export function numberedCost(number: number, patterns: number): Cost {
  const letters = COSTS[number - 1];
  const cop = letters.includes('I') ? TEST_LENGTH : letters.includes('N') ? escapeChance(patterns) : undefined;
  return { cop, scoap: letters.includes('S'), counts: letters.includes('T') };
}

/** What one fault needs of its line: the value that excites it, and to be observed. */
export interface Needs {
  readonly chance: number;
  readonly detection: number;
  readonly control: number;
  readonly observe: number;
  readonly essential: number;
  readonly total: number;
}

export function costOf({ cop, scoap: byScoap, counts }: Cost, needs: Needs): number {
  const observed = (byScoap ? needs.control + needs.observe : 1) * (cop?.value(needs.detection) ?? 1);
  const merelySet = (byScoap ? needs.control : 1) * (cop?.value(needs.chance) ?? 1);
  return counts ? (needs.total - needs.essential) * merelySet + needs.essential * observed : observed;
}

/** All three measures of a circuit with some points in it. */
export class Measures {
  readonly counts: TestCounts;
  private readonly cop: Cop;
  private readonly scoap: Scoap;
  private readonly circuit: Circuit;
  private readonly nodeMap: Int32Array;

  constructor(
    private readonly original: Circuit,
    points: readonly Point[],
  ) {
    ({ circuit: this.circuit, nodeMap: this.nodeMap } = insertPoints(original, points));
    this.cop = new Cop(this.circuit).update();
    this.scoap = scoap(this.circuit);
    this.counts = testCounts(this.circuit, this.scoap);
  }

  /** For `2 * line + stuck` of the original. */
  needs(fault: number): Needs {
    const { circuit, cop, counts } = this;
    const line = mapLine(this.original, circuit, this.nodeMap, fault >> 1);
    const [value, wanted] = [1 - (fault & 1), 2 * line + 1 - (fault & 1)];
    return {
      chance: cop.chance[wanted],
      detection: cop.detection(wanted ^ 1),
      control: this.scoap.control[2 * driverOf(circuit, line) + value],
      observe: this.scoap.observe[nodeOfLine(circuit, line)],
      essential: counts.essential[wanted],
      total: counts.total[wanted],
    };
  }
}

/** The thesis's limits: of T0 + T1, of a very low probability, and of the share of faults that should carry cost. */
const [MANY_TESTS, VERY_LOW, COSTLY_SHARE] = [40, 1e-10, 0.05];
const LOW = 1e-3;

/** The multi-stage choice: the measures whose problems are the worst now. */
export function costForStage(measures: Measures, faults: Iterable<number>): Cost {
  const all = Array.from(faults, (fault) => measures.needs(fault));
  const efforts = all.map(({ control, observe }) => control + observe);
  const mean = efforts.reduce((sum, effort) => sum + effort, 0) / all.length;
  const deviation = Math.sqrt(efforts.reduce((sum, effort) => sum + (effort - mean) ** 2, 0) / all.length);
  const priority = (count: number): number => Math.ceil(Math.log10(1 + (1000 * count) / all.length));
  const chances = Float64Array.from(all, ({ detection }) => detection).sort();
  const byCop = priority(chances.filter((chance) => chance < LOW).length) + Number(chances[0] < VERY_LOW);
  const byScoap = priority(efforts.filter((effort) => effort > mean + 3 * deviation).length);
  const edge = chances[Math.floor(COSTLY_SHARE * all.length)];
  const { total } = measures.counts;
  return {
    cop: byCop < byScoap ? undefined : edge < 1000 * chances[0] ? escapeChance(Math.ceil(1 / edge)) : TEST_LENGTH,
    scoap: byScoap >= byCop,
    counts: total.some((count, at) => count + total[at ^ 1] > MANY_TESTS),
  };
}

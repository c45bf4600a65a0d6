import { driverOf, mapLine, nodeOfLine } from '../../../design/netlist/circuit.js';
import { addFaninCones, fanoutCone } from '../../../engines/analysis/cones.js';
import { cached } from '../../../support/collections.js';
import { insertPoints } from '../insert-points.js';
import type { Point } from '../point.js';
import type { Trials } from '../search/trials.js';
import { type CoverRules, chooseObservers } from './cover.js';
import { ProbabilisticSimulator } from './probabilistic-simulator.js';
import { splitIntoTwoInputs } from './two-input.js';

/** The paper's MPTh, LTh and HTh, to which it gives no values. */
const CHANCE = { failing: 0.1, low: 0.03, high: 0.06 };
/** Of the detection threshold: smaller chances are dropped. */
const FLOOR = 0.02;
const MOST_FAULTS = 3000;
const MOST_CANDIDATES = 30;

export interface Forcing {
  readonly kind: 'and' | 'or';
  readonly node: number;
}

/** One phase, with the points that are on in it, as probabilistic fault simulation sees it. */
export class PhaseModel {
  private readonly simulator: ProbabilisticSimulator;
  /** By node of the problem. */
  private readonly place: Int32Array;
  private readonly faults: number[];
  /** How many faults each of `faults` stands for. */
  private readonly stride: number;
  private readonly detection: number[];
  private readonly profile = new Map<number, Map<number, number>>();

  constructor(
    trials: Trials,
    points: readonly Point[],
    missed: readonly number[],
    private readonly threshold: number,
  ) {
    const { circuit: original, targets, seed } = trials.problem;
    const { circuit: wide, nodeMap } = insertPoints(original, points);
    const { circuit, lineMap } = splitIntoTwoInputs(wide);
    const held = points.map((point) => (point.phases ? { ...point, phases: '1' } : point));
    this.simulator = new ProbabilisticSimulator(circuit, trials.stimulusFor({ points, seed }).patterns(held));
    this.place = nodeMap.map((node) => lineMap[node]);
    const rows = trials.byRow(missed);
    this.stride = Math.ceil(rows.length / MOST_FAULTS);
    this.faults = rows
      .filter((_, index) => index % this.stride === 0)
      .map(
        ([last]) =>
          2 * lineMap[mapLine(original, wide, nodeMap, targets.faults[last] >> 1)] + (targets.faults[last] & 1),
      );
    this.detection = this.faults.map((fault) => this.simulator.detection(fault, FLOOR * threshold));
    this.faults.forEach((fault, index) => {
      this.simulator.follow(fault, FLOOR * threshold, (node, chance) =>
        cached(this.profile, node, () => new Map()).set(index, chance),
      );
    });
  }

  observers(allowed: Uint8Array, { most, fewest }: Omit<CoverRules, 'threshold'>): number[] {
    const rows = [...allowed.keys()].flatMap((node) => {
      const row = this.profile.get(this.place[node]);
      return allowed[node] && row ? [[node, row] as const] : [];
    });
    return chooseObservers(new Map(rows), { threshold: this.threshold, most, fewest: fewest / this.stride }, [
      ...this.detection,
    ]);
  }

  /** The nodes with a rare value whose forcing promises to release the most faults. */
  candidates(allowed: Uint8Array): Forcing[] {
    const { circuit, chance } = this.simulator;
    const needing = new Int32Array(2 * circuit.size);
    for (const fault of this.faults) needing[2 * driverOf(circuit, fault >> 1) + 1 - (fault & 1)]++;
    const waiting = (node: number): number => {
      let count = 0;
      for (const edge of circuit.fanout.subarray(circuit.fanoutStart[node], circuit.fanoutStart[node + 1])) {
        const reader = circuit.sink[edge];
        const side = circuit.fanin[circuit.faninStart[reader] + circuit.faninStart[reader + 1] - 1 - edge];
        if (side !== node) count += this.profile.get(side)?.size ?? 0;
      }
      return count;
    };
    const estimates = [...allowed.keys()].flatMap((node) => {
      const site = this.place[node];
      const value = Number(chance[2 * site + 1] < 0.5);
      if (!allowed[node] || chance[2 * site + value] >= CHANCE.failing) return [];
      const released = this.simulator.whileForced(site, value, (shifted) => {
        let count = waiting(site);
        for (const [other, one] of shifted) {
          const rare = Number(one < 0.5);
          if (Math.min(one, 1 - one) < CHANCE.low && chance[2 * other + rare] > CHANCE.high)
            count += needing[2 * other + rare] + waiting(other);
        }
        return count;
      });
      return released > 0 ? [{ forcing: { kind: value ? 'or' : 'and', node } as const, released }] : [];
    });
    return estimates
      .sort((a, b) => b.released - a.released)
      .slice(0, MOST_CANDIDATES)
      .map(({ forcing }) => forcing);
  }

  /** The faults that would reach the detection threshold, less those that would no longer. */
  benefit({ kind, node }: Forcing): number {
    const { simulator, threshold } = this;
    const influenced = addFaninCones(simulator.circuit, fanoutCone(simulator.circuit, [this.place[node]]));
    return simulator.whileForced(this.place[node], Number(kind === 'or'), () =>
      this.faults.reduce((sum, fault, index) => {
        if (!influenced[nodeOfLine(simulator.circuit, fault >> 1)]) return sum;
        const after = simulator.detection(fault, FLOOR * threshold);
        return sum + this.stride * (Number(after >= threshold) - Number(this.detection[index] >= threshold));
      }, 0),
    );
  }
}

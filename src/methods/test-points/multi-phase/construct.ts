import type { RunContext } from '../../../support/run-context.js';
import { CHOOSING, type PointChoice, type PointProblem } from '../method.js';
import { controls, type Point, phaseLength, withPhase } from '../point.js';
import { Trials } from '../search/trials.js';
import { freeSites } from '../taps.js';
import { type Forcing, PhaseModel } from './phase-model.js';

const COST = { control: 1, observe: 0.5, reuse: 0.25 };
/** The detection threshold is the chance that gives this many detections in a phase. */
const DETECTIONS = 4;

export interface PhaseSettings {
  readonly phases: number;
  readonly observationShare: number;
  readonly minBenefit: number;
}

/** The paper's Algorithm 1 as it ran it: observation points in phase 0, control points spread over the others. */
export function constructPhases(
  problem: PointProblem,
  { phases, observationShare, minBenefit }: PhaseSettings,
  context: RunContext,
): PointChoice {
  const { kept, maxPoints, seed, allowedMisses } = problem;
  const trials = new Trials(problem);
  const points = [...kept];
  const isMet = (): boolean => trials.byRow(trials.escaping({ points, seed })).length <= allowedMisses;
  const length = phaseLength(trials.stimulusFor({ points, seed }).count, phases);
  const threshold = Math.min(0.5, DETECTIONS / length);
  const modelOf = (phase: number, missed: readonly number[]): PhaseModel =>
    new PhaseModel(
      trials,
      points.filter((point) => (point.phases?.[phase] ?? '1') === '1'),
      missed,
      threshold,
    );

  for (let phase = 0; phase < phases && !isMet(); phase++) {
    const missed = trials.escaping({ points, seed }, undefined, Math.max(1, phase) * length);
    const room = maxPoints - points.length;
    if (phase === 0) {
      const rules = { most: Math.floor(room * observationShare), fewest: minBenefit * COST.observe };
      for (const node of modelOf(phase, missed).observers(freeSites(problem, points).canObserve, rules)) {
        if (freeSites(problem, points).canObserve[node]) points.push({ kind: 'observe', node });
      }
      continue;
    }
    for (const limit = points.length + Math.ceil(room / (phases - phase)); ; ) {
      context.progress?.(CHOOSING, points.length, maxPoints);
      const model = modelOf(phase, missed);
      const idle = points.slice(kept.length).filter((point) => controls(point) && point.phases?.[phase] === '0');
      const fresh = points.length < limit ? model.candidates(freeSites(problem, points).canControl) : [];
      const offers = [...(idle as Forcing[]), ...fresh]
        .map((forcing: Point, index) => ({
          forcing,
          benefit: model.benefit(forcing as Forcing),
          cost: index < idle.length ? COST.reuse : COST.control,
        }))
        .filter(({ benefit, cost }) => benefit > 0 && benefit >= minBenefit * cost);
      if (offers.length === 0) break;
      const { forcing } = offers.reduce((a, b) => (b.benefit > a.benefit ? b : a));
      const slot = idle.includes(forcing) ? points.indexOf(forcing) : points.length;
      points[slot] = { ...forcing, phases: withPhase(forcing.phases ?? '0'.repeat(phases), phase, true) };
    }
  }
  context.progress?.(CHOOSING, maxPoints, maxPoints);
  return { points, seed };
}

import { GENERATOR_METHODS } from '../../methods/generators/methods.js';
import type { Description } from '../../planning/config/description.js';
import { counted } from '../../support/counted.js';
import type { Report } from './report.js';

/** What is left of the missed targets, and what held the result back. Undefined if all are met. */
export function explainShortfall(report: Report, description: Description, maxPoints: number): string | undefined {
  const [reached, floor] = [report.synthesis, description.synthesis?.minDetectionLog2 ?? -Infinity];
  const misses = [
    reached &&
      reached.minDetectionLog2 < floor &&
      `The least detection probability is 2^${reached.minDetectionLog2}, short of 2^${floor}: ${reached.hardest} prevents it. Raise synthesis.testInputs or synthesis.effort, or lower synthesis.minDetectionLog2.`,
    report.faults.efficiency < (report.target ?? 0) && lackOfEfficiency(report, description, maxPoints),
  ];
  return misses.filter(Boolean).join(' ') || undefined;
}

function lackOfEfficiency(report: Report, { test, testPoints }: Description, maxPoints: number): string {
  const { faults, patterns } = report;
  const advice = [
    cause(report, maxPoints),
    testPoints.maxDelayIncrease !== undefined &&
      'The timing limit keeps points off the slow paths: raise testPoints.maxDelayIncrease.',
    testPoints.avoid.length > 0 && 'testPoints.avoid keeps points off some nets.',
  ];
  return (
    `Efficiency is ${faults.efficiency}%, short of ${test.efficiency}%: ${counted(faults.undetected, 'fault')}, listed in faults.csv, ` +
    `${faults.undetected === 1 ? 'escapes' : 'escape'} ${counted(patterns, 'pattern')}. ${advice.filter(Boolean).join(' ')} With test.topUp, a tester can apply patterns for them.`
  );
}

function cause({ testPoints, generator }: Report, maxPoints: number): string {
  const { isPlain, remedy } = GENERATOR_METHODS[generator.method];
  if (!isPlain) return remedy;
  return testPoints.total >= maxPoints
    ? `The budget of ${maxPoints} test points is spent: raise testPoints.max or test.patterns.`
    : 'No further test point was found to help: raise test.patterns.';
}

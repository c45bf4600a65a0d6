import type { Description } from '../config/description.js';
import type { PatternSource } from '../engine/pattern-source.js';
import type { FaultSettings } from '../faults/models.js';
import { type CellPosition, type ScanLayout, scanPatterns } from '../generators/index.js';
import { type Chains, longest } from '../scan/chains.js';
import type { Point } from '../test-points/method.js';
import type { SourcePlan } from './plan.js';
import type { TestView } from './test-view.js';

/** Under launch on capture the design's clock rests this long before the launch and after the capture. */
const SETTLING_CYCLES = 2;

/** Which scan cell stands behind each input and output of the test view with its points inserted. */
export interface ScanMap extends Required<ScanLayout> {
  /** The view's inputs, then the control points. */
  readonly drivers: readonly CellPosition[];
  /** The view's outputs, then the observation points. */
  readonly observers: readonly CellPosition[];
}

export function mapScanCells(
  test: TestView,
  chains: Chains,
  points: readonly Point[],
  { faults, launch, apply }: FaultSettings & Partial<Pick<Description['test'], 'apply'>>,
): ScanMap {
  const atSpeed = faults === 'transition' && (launch ?? 'capture');
  const places = new Map<string, CellPosition>();
  chains.forEach((cells, chain) => {
    cells.forEach((cell, depth) => {
      const position = { chain, depth };
      if (cell.kind === 'design') places.set(`design ${cell.instance}`, position);
      else if (cell.kind === 'point') places.set(`point ${cell.point}`, position);
      else {
        if (cell.input !== undefined) places.set(`input ${cell.input}`, position);
        if (cell.output !== undefined) places.set(`output ${cell.output}`, position);
      }
    });
  });
  const find = (role: string, names: readonly (string | number)[]): CellPosition[] =>
    names.map((name) => places.get(`${role} ${name}`) as CellPosition);
  const pointsThat = (observe: boolean): number[] =>
    [...points.keys()].filter((index) => (points[index].kind === 'observe') === observe);
  const flipFlops = find('design', test.flipFlops);
  // A flip-flop cannot hold a pattern and take a response at the same edge.
  const needsCapture = apply !== 'per-clock' || flipFlops.length > 0 || test.groups.length > 1;
  return {
    // With one more shift, nothing of the last response is left in the chains when the launching shift comes.
    shiftCycles: longest(chains) + Number(atSpeed === 'shift'),
    captureCycles: atSpeed === 'capture' ? 2 + 2 * SETTLING_CYCLES : Number(needsCapture),
    chainLengths: chains.map(({ length }) => length),
    drivers: [...find('input', [...test.inputs, ...test.selectors]), ...flipFlops, ...find('point', pointsThat(false))],
    observers: [...find('output', test.outputs), ...flipFlops, ...find('point', pointsThat(true))],
  };
}

export function appliedPatterns(source: SourcePlan, map: ScanMap, count: number): PatternSource {
  return scanPatterns(source, map, map.drivers, count);
}

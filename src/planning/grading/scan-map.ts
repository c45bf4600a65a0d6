import type { FaultSettings } from '../../design/faults/models.js';
import type { LaunchGates } from '../../design/plan/plan.js';
import type { TestView } from '../../design/test-view/test-view.js';
import { BLOCK_WORDS, type PatternSource } from '../../engines/engine/pattern-source.js';
import type { CellPosition, ScanLayout } from '../../methods/generators/index.js';
import { type Chains, longest } from '../../methods/scan/chains.js';
import { controls, hasCell, observes, type Point } from '../../methods/test-points/point.js';
import { fillPhases } from '../../methods/test-points/point-patterns.js';
import type { Description } from '../config/description.js';

/** Under launch on capture the design's clock rests this long before the launch and after the capture. */
export const RESTING_CYCLES = 2;

/** A scan cell, or a stand-in at an arbitrary place for a signal that has none. */
export interface Terminal extends CellPosition {
  readonly standsFor?: 'unscanned flip-flop' | Point;
  readonly launch?: LaunchGates;
  /** The design sees the complement of the cell's bit, and gives it one. */
  readonly inverted?: boolean;
}

/** Which scan cell stands behind each input and output of the test view with its points inserted. */
export interface ScanMap extends Required<ScanLayout> {
  /** The view's inputs, then the control points. */
  readonly drivers: readonly Terminal[];
  /** The cells that feed no logic: the enable signals in order, then the dummies. */
  readonly spares: readonly Terminal[];
  /** The view's outputs, then the observation points. */
  readonly observers: readonly Terminal[];
}

export function mapScanCells(
  test: TestView,
  chains: Chains,
  points: readonly Point[],
  { faults, launch, apply }: FaultSettings & Partial<Pick<Description['test'], 'apply'>>,
): ScanMap {
  const atSpeed = faults === 'transition' && (launch ?? 'capture');
  const places = new Map<string, Terminal>();
  const [enables, dummies]: Terminal[][] = [[], []];
  chains.forEach((cells, chain) => {
    cells.forEach((cell, depth) => {
      const position = { chain, depth };
      if (cell.kind === 'design')
        places.set(`design ${cell.instance}`, { ...position, launch: cell.launch, inverted: cell.inverted });
      else if (cell.kind === 'enable') enables[cell.signal] = position;
      else if (cell.kind === 'dummy') dummies.push(position);
      else if (cell.kind === 'point') places.set(`point ${cell.point}`, position);
      else {
        if (cell.input !== undefined) places.set(`input ${cell.input}`, position);
        if (cell.output !== undefined) places.set(`output ${cell.output}`, position);
      }
    });
  });
  const find = (role: string, names: readonly string[]): CellPosition[] =>
    names.map((name) => places.get(`${role} ${name}`) as CellPosition);
  const standIn = (standsFor: Terminal['standsFor']): Terminal => ({ chain: 0, depth: 0, standsFor });
  const pointsThat = (serve: (point: Point) => boolean): Terminal[] =>
    points.flatMap((point, index) => (serve(point) ? (places.get(`point ${index}`) ?? standIn(point)) : []));
  const flipFlops = find('design', test.flipFlops).map((position) => position ?? standIn('unscanned flip-flop'));
  // A flip-flop cannot hold a pattern and take a response at the same edge.
  const needsCapture = apply !== 'per-clock' || flipFlops.length > 0 || test.groups.length > 1;
  return {
    // With one more shift, nothing of the last response is left in the chains when the launching shift comes.
    shiftCycles: longest(chains) + Number(atSpeed === 'shift'),
    captureCycles: atSpeed === 'capture' ? 2 + 2 * RESTING_CYCLES : Number(needsCapture),
    warmUp: test.circuit.feedback?.warmUp ?? 0,
    chainLengths: chains.map(({ length }) => length),
    drivers: [
      ...find('input', [...test.inputs, ...test.selectors]),
      ...flipFlops,
      ...pointsThat((point) => controls(point) && !point.driver),
    ],
    spares: [...enables, ...dummies],
    observers: [
      ...find('output', test.outputs),
      ...flipFlops,
      ...pointsThat((point) => observes(point) && hasCell(point)),
    ],
  };
}

/** The patterns as the design sees them, behind links that invert. */
export function withInversions(loaded: PatternSource, inputs: readonly Terminal[]): PatternSource {
  const inverted = [...inputs.keys()].filter((input) => inputs[input].inverted);
  return {
    count: loaded.count,
    fill(block, planes) {
      loaded.fill(block, planes);
      for (const input of inverted)
        for (let word = input * BLOCK_WORDS; word < (input + 1) * BLOCK_WORDS; word++) planes[word] ^= -1;
    },
  };
}

/** Puts what the phase decoder drives in place of its points' stand-ins. */
export function withPhases(loaded: PatternSource, inputs: readonly Terminal[]): PatternSource {
  const phased = inputs.flatMap(({ standsFor }, input) =>
    typeof standsFor === 'object' ? { point: standsFor, input } : [],
  );
  return {
    count: loaded.count,
    fill(block, planes) {
      loaded.fill(block, planes);
      for (const { point, input } of phased) fillPhases(point, loaded.count, block, planes, input);
    },
  };
}

import { Verdict } from '../../design/faults/verdict.js';
import { driverCells } from '../../design/netlist/cell-roles.js';
import { driverOf, type Line, nodeOfLine } from '../../design/netlist/circuit.js';
import type { FullScanView } from '../../design/netlist/full-scan-view.js';
import { KNOWN, UNKNOWN } from '../../design/netlist/three-valued.js';
import type { Masks, TestView } from '../../design/test-view/test-view.js';
import { fanoutCone, sharedCones } from '../../engines/analysis/cones.js';
import { decideMissed } from '../../engines/atpg/design-tests.js';
import { indicesWhere } from '../../support/collections.js';
import type { RunContext } from '../../support/run-context.js';
import type { Grade, Rows } from './grade.js';

export const REASONS = {
  'random-resistant': 'a test exists, but none of the patterns applied is one',
  undecided: 'the search for a test hit its limit',
  excluded: 'in a cell that the description excludes',
  'clock-or-reset': 'on a clock, an enable or a reset that the test drives itself',
  'unknown-source': 'on an unknown value, which is blocked',
  'blocked-pin': 'on the pin of a black box or a latch, where only the net is observed',
  'three-state': 'on a three-state driver, where it shows only as a floating or fighting bus',
  'timing-exception': 'behind a mask on a path that the constraints give no time to settle',
  'out-of-reach': 'test mode, or a blocked unknown, leaves it with no test',
} as const;
export type Reason = keyof typeof REASONS;

/** Why the self-test cannot see a fault on this line of the full-scan view, where its place alone tells. */
export function reasonAt({ view, repairs, nodeMap, values, masks }: TestView, line: Line): Reason | undefined {
  if (masks?.lost[line]) return 'timing-exception';
  const { circuit, netOfNode, sinkOfEdge, networks } = view;
  const node = driverOf(circuit, line);
  const net = netOfNode[node];
  const sink = line < circuit.size ? undefined : sinkOfEdge[line - circuit.size];
  const reader = sink && 'cell' in sink ? sink.cell : undefined;
  if (reader ? reader.excluded : net && driverCells(net).some(({ excluded }) => excluded)) return 'excluded';
  if (reader && repairs.bystanders.has(reader)) return networks.gates.has(reader) ? 'clock-or-reset' : 'blocked-pin';
  const value = values[nodeMap[node]];
  if (reader || !net || value === KNOWN) return undefined;
  const isControl = networks.trees.has(net) || repairs.portDrives.has(net);
  if (isControl && !repairs.unknown.has(net)) return 'clock-or-reset';
  return value === UNKNOWN ? 'unknown-source' : undefined;
}

/** By row: why each fault that is neither detected nor redundant was missed. */
export async function explainMisses(
  test: TestView,
  rows: Rows,
  grade: Grade,
  verdicts: Uint8Array,
  context: RunContext,
  mostWork: number,
): Promise<Map<number, Reason>> {
  const { circuit, sinkOfEdge, netOfNode } = test.view;
  const missed = indicesWhere(
    verdicts.length,
    (row) => grade.firstDetection[row] < 0 && verdicts[row] !== Verdict.Redundant,
  );
  const lineOf = (row: number): Line => rows.members.lineAt(grade.member[row]);
  const byPlace = new Map(missed.map((row) => [row, reasonAt(test, lineOf(row))]));
  // Without repairs, the self-test can apply whatever one-pattern test the design has.
  const { overrides, bystanders } = test.repairs;
  const isRepaired =
    test.masks !== undefined || overrides.length + bystanders.size + test.guards.length + test.selectors.length > 0;
  const nearMasks = test.masks && nodesNearMasks(test.view, test.masks, rows.settings.faults === 'transition');
  const asked = new Int32Array(grade.placed.faults.count);
  for (const row of missed) if (!byPlace.get(row)) asked[grade.placed.classOf[grade.member[row]]] = -1;
  const inTestMode =
    isRepaired || test.shared || test.repairs.steady || rows.settings.faults === 'transition'
      ? await decideMissed(grade.placed, asked, context, CONFLICTS, mostWork)
      : undefined;
  return new Map(
    missed.map((row) => {
      const verdict = inTestMode?.[grade.placed.classOf[grade.member[row]]] ?? verdicts[row];
      const line = lineOf(row);
      const sinks = line < circuit.size ? (netOfNode[line]?.sinks ?? []) : [sinkOfEdge[line - circuit.size]];
      const atBus = sinks.some(
        (sink) => sink && 'cell' in sink && sink.cell.type.pins.some(({ threeState }) => threeState),
      );
      const bySearch = {
        [Verdict.Testable]: 'random-resistant',
        [Verdict.Undecided]: 'undecided',
        [Verdict.Redundant]: atBus
          ? 'three-state'
          : nearMasks?.[nodeOfLine(circuit, line)]
            ? 'timing-exception'
            : 'out-of-reach',
      } as const;
      return [row, byPlace.get(row) ?? bySearch[verdict as Verdict]];
    }),
  );
}

/** By node: 1 where a test could need a value that a mask denies. A launch brings such values through the flip-flops. */
function nodesNearMasks(
  { circuit, inputs, outputs, flipFlops }: FullScanView,
  { lost }: Masks,
  launches: boolean,
): Uint8Array {
  const masked = indicesWhere(lost.length, (line) => lost[line]).map((line) => nodeOfLine(circuit, line));
  const reached = fanoutCone(circuit, masked);
  const states = [...flipFlops.keys()]
    .filter((index) => launches && reached[circuit.outputs[outputs.length + index]])
    .map((index) => circuit.inputs[inputs.length + index]);
  return sharedCones(circuit, masked.concat(states));
}

/** A reason changes no figure, so it gets a short search. */
const CONFLICTS = 20_000;

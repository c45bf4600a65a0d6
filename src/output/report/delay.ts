import { MULTIPLEXER } from '../../design/netlist/builtin-cells.js';
import { type FlatNetlist, portName } from '../../design/netlist/flat-netlist.js';
import { dataPins } from '../../design/netlist/scan-cells.js';
import type { Plan } from '../../design/plan/plan.js';
import type { TestView } from '../../design/test-view/test-view.js';
import { analyseTiming, type Timing } from '../../engines/timing/analyse-timing.js';
import type { AddedCell } from '../../engines/timing/timing-graph.js';
import { cellBefore } from '../../planning/chains/scan-timing.js';
import type { Planned } from '../../planning/flow/planned.js';
import { drivenInputs, outputHolds } from '../../planning/points/port-logic.js';
import { scanPathOf } from '../emit/scan-path-edits.js';

import type { Report } from './report.js';

/** The critical path in normal operation, of the user's design and of its emitted twin, which delays in gates do without. */
export function describeDelay(
  test: TestView,
  { points, timing, plan }: Planned,
  emitted?: FlatNetlist,
): Report['delay'] {
  const rounded = ({ delay }: Timing): number => Number(delay.toFixed(4));
  const [before, withPoints] = [timing.before, timing.withPointsAlone(points)].map(rounded);
  const { netlist } = test.view;
  const withScan =
    plan.forces &&
    rounded(analyseTiming(netlist, timing.tables, [...timing.addedCells(points), ...scanCells(test, plan)]));
  if (!emitted) return { before, withPoints, withScan, after: withScan ?? withPoints, unit: 'gates' };

  // The ports that the self-test added stand still, and the wrapper has a multiplexer at each input and a gate at each output.
  const own = new Set(netlist.ports.map(portName));
  const ports = emitted.ports.filter((port) => own.has(portName(port)));
  const switched = drivenInputs(test);
  const multiplexers = ports
    .filter((port) => switched.has(portName(port)))
    .map(({ net }) => ({ type: MULTIPLEXER, input: 'D', net, feeds: 'all' as const }));
  const loads = emitted.ports
    .filter(({ signal }) => signal.name.startsWith('bist_host'))
    .map(({ net }) => ({ type: MULTIPLEXER, input: 'SI', net }));
  const holds = outputHolds(ports, plan.sequence);
  return {
    before,
    withPoints,
    withScan,
    after: rounded(analyseTiming({ ...emitted, ports }, timing.tables, [...multiplexers, ...loads, ...holds])),
    unit: 'ns',
  };
}

function scanCells(test: TestView, plan: Plan): AddedCell[] {
  const { stops, forced } = scanPathOf(test, plan);
  const multiplexed = stops.flat().flatMap(({ cell, entry }) => (entry === 'logic' ? [] : (entry ?? dataPins(cell))));
  return [
    ...forced.flatMap(({ pins }) => cellBefore(pins[0], false).map((cell) => ({ ...cell, feeds: pins }))),
    ...multiplexed.flatMap((pin) => cellBefore(pin, true)),
    ...[...(test.unscanned?.values() ?? [])].flatMap(({ data }) => (data ? cellBefore(data, false) : [])),
  ];
}

import { MULTIPLEXER } from '../netlist/builtin-cells.js';
import { type FlatNetlist, portName } from '../netlist/flat-netlist.js';
import type { TestView } from '../plan/test-view.js';
import type { Point } from '../test-points/method.js';
import { analyseTiming } from '../timing/analyse-timing.js';
import type { TimingLibrary } from '../timing/timing-library.js';
import { logicDepth } from './logic-depth.js';
import type { Report } from './report.js';

/** The critical path in normal operation, of the user's design and of its emitted twin. */
export function describeDelay(
  test: TestView,
  points: readonly Point[],
  tables: TimingLibrary,
  emitted: FlatNetlist,
): Report['delay'] {
  if (tables.unit === 'gates') return { before: logicDepth(test, []), after: logicDepth(test, points), unit: 'gates' };
  const { netlist } = test.view;

  // The ports that the self-test added stand still, and the wrapper has a multiplexer at each input.
  const own = new Set(netlist.ports.map(portName));
  const ports = emitted.ports.filter((port) => own.has(portName(port)));
  const switched = new Set(test.inputs);
  const multiplexers = ports
    .filter((port) => switched.has(portName(port)))
    .map(({ net }) => ({ type: MULTIPLEXER, input: 'D', net, feeds: 'all' as const }));
  const [before, after] = [
    analyseTiming(netlist, tables),
    analyseTiming({ ...emitted, ports }, tables, multiplexers),
  ].map(({ delay }) => Number(delay.toFixed(4)));
  return { before, after, unit: 'ns' };
}

import { MULTIPLEXER } from '../netlist/builtin-cells.js';
import { type FlatNetlist, portName } from '../netlist/flat-netlist.js';
import type { Planned } from '../plan/make-plan.js';
import type { TestView } from '../plan/test-view.js';
import { analyseTiming, type Timing } from '../timing/analyse-timing.js';

import type { Report } from './report.js';

/** The critical path in normal operation, of the user's design and of its emitted twin. */
export function describeDelay(test: TestView, { points, timing }: Planned, emitted: FlatNetlist): Report['delay'] {
  const rounded = ({ delay }: Timing): number => Number(delay.toFixed(4));
  const [before, withPoints] = [timing.before, timing.after(points)].map(rounded);
  if (timing.tables.unit === 'gates') return { before, withPoints, after: withPoints, unit: 'gates' };
  const { netlist } = test.view;

  // The ports that the self-test added stand still, and the wrapper has a multiplexer at each input.
  const own = new Set(netlist.ports.map(portName));
  const ports = emitted.ports.filter((port) => own.has(portName(port)));
  const switched = new Set(test.inputs);
  const multiplexers = ports
    .filter((port) => switched.has(portName(port)))
    .map(({ net }) => ({ type: MULTIPLEXER, input: 'D', net, feeds: 'all' as const }));
  return {
    before,
    withPoints,
    after: rounded(analyseTiming({ ...emitted, ports }, timing.tables, multiplexers)),
    unit: 'ns',
  };
}

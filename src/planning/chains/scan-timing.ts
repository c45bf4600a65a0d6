import { sharedPins } from '../../design/netlist/banks.js';
import { MULTIPLEXER, primitiveType } from '../../design/netlist/builtin-cells.js';
import type { CellType } from '../../design/netlist/cell-type.js';
import { driverOf, type Line } from '../../design/netlist/circuit.js';
import type { Pin } from '../../design/netlist/flat-netlist.js';
import { dataPins } from '../../design/netlist/scan-cells.js';
import type { TestView } from '../../design/test-view/test-view.js';
import { pinsOfEdges } from '../../design/test-view/test-view.js';
import { analyseTiming, TIME_ROUNDING, type Timing } from '../../engines/timing/analyse-timing.js';
import { lookUp } from '../../engines/timing/table.js';
import type { AddedCell } from '../../engines/timing/timing-graph.js';
import type { TimingLibrary } from '../../engines/timing/timing-library.js';
import type { LinkProblem } from '../../methods/scan/through-logic/least-area.js';
import type { LinkState } from '../../methods/scan/through-logic/link-state.js';
import { cheapestRoute } from '../../methods/scan/through-logic/no-delay.js';

const FORCING_GATE = primitiveType('or', 2) as CellType;

/** A multiplexer or a forcing gate before a pin. */
export function cellBefore(pin: Pin, isMultiplexer: boolean): AddedCell[] {
  const net = pin.cell.nets[pin.index];
  return net
    ? [{ type: isMultiplexer ? MULTIPLEXER : FORCING_GATE, input: isMultiplexer ? 'D' : 'in1', net, feeds: pin }]
    : [];
}

/** The delay of a multiplexer or a forcing gate that drives this pin. */
function delayBefore({ cell, index }: Pin, tables: TimingLibrary, isMultiplexer: boolean): number {
  const [load] = tables.timingOf(cell.type).timing[index].capacitance;
  const arcs = tables.timingOf(isMultiplexer ? MULTIPLEXER : FORCING_GATE).timing.flatMap((pin) => pin.arcs);
  return Math.max(...arcs.map(({ delay }) => lookUp(delay, 0, load)));
}

/** By flip-flop: whether a multiplexer at its data would lengthen the critical path. */
export function slowFlipFlops({ view, repairs }: TestView, tables: TimingLibrary): boolean[] {
  const timing = analyseTiming(view.netlist, tables);
  return repairs.scanned.map((cell) =>
    dataPins(cell).some((pin) => timing.slackAt(pin) < delayBefore(pin, tables, true) - TIME_ROUNDING),
  );
}

/**
 * TPTIME: gives each scanned flip-flop that has no slack for a multiplexer one further back in its logic, and forces in
 * `state` the constants that lead from there. One for which that fails keeps its own multiplexer, and its delay.
 */
export function routeAroundSlowPaths(
  test: TestView,
  { circuit, outputs, canForce }: LinkProblem,
  tables: TimingLibrary,
  state: LinkState,
): Map<number, Line> {
  const { netlist } = test.view;
  const scanned = [...test.flipFlops.keys()].filter((flipFlop) => !test.unscanned?.has(test.flipFlops[flipFlop]));
  const isSlow = slowFlipFlops(test, tables);
  const pinAt = (line: Line): Pin => pinsOfEdges(test, driverOf(circuit, line)).get(line - circuit.size) as Pin;
  let added = [
    ...scanned
      .filter((flipFlop) => !isSlow[flipFlop])
      .flatMap((flipFlop) => dataPins(test.repairs.scanned[flipFlop]).flatMap((pin) => cellBefore(pin, true))),
    ...[...(test.unscanned?.values() ?? [])].flatMap(({ data }) => (data ? cellBefore(data, false) : [])),
  ];
  let timing: Timing = analyseTiming(netlist, tables, added);
  const entries = new Map<number, Line>();
  const isLinked = (flipFlop: number): boolean =>
    state.distance(outputs[flipFlop], -1) === 0 && state.source(outputs[flipFlop], -1) === outputs.length + flipFlop;
  const sharesPins = (flipFlop: number): boolean => sharedPins(test.repairs.scanned[flipFlop].type).length > 0;
  for (const flipFlop of scanned.filter((index) => isSlow[index] && !sharesPins(index))) {
    const refused = new Set<number>();
    for (let attempt = 0; attempt < MOST_ATTEMPTS && !entries.has(flipFlop); attempt++) {
      const { entry, forces, cost } = cheapestRoute(state, outputs[flipFlop], (edge, isMultiplexer) => {
        const line = circuit.size + edge;
        return (
          canForce[line] === 1 &&
          !refused.has(line) &&
          timing.slackAt(pinAt(line)) >= delayBefore(pinAt(line), tables, isMultiplexer) - TIME_ROUNDING
        );
      });
      if (cost === Infinity || entry === undefined) break;
      const distinct = [...new Map(forces.map((force) => [force.line, force])).values()];
      state.commit();
      for (const force of [...distinct, { line: entry, level: 2 + outputs.length + flipFlop }]) state.force(force);
      const more = [
        ...added,
        ...cellBefore(pinAt(entry), true),
        ...distinct.flatMap(({ line }) => cellBefore(pinAt(line), false)),
      ];
      const after = [flipFlop, ...entries.keys()].every(isLinked) && analyseTiming(netlist, tables, more);
      if (after && after.delay <= timing.delay + TIME_ROUNDING) {
        [added, timing] = [more, after];
        entries.set(flipFlop, entry);
      } else {
        state.undo(0);
        const lines = [entry, ...distinct.map(({ line }) => line)];
        refused.add(lines[attempt % lines.length]);
      }
    }
  }
  return entries;
}

const MOST_ATTEMPTS = 12;

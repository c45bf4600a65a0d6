import { driverCells } from '../../design/netlist/cell-roles.js';
import { faninsOf, fanoutCount, Gate } from '../../design/netlist/circuit.js';
import { type Net, portName } from '../../design/netlist/flat-netlist.js';
import { NamePatterns } from '../../design/netlist/name-patterns.js';
import { UNKNOWN } from '../../design/netlist/three-valued.js';
import type { BusNodes } from '../../design/netlist/view-builder.js';
import { type TestView, testLine } from '../../design/test-view/test-view.js';
import type { Bus } from '../../engines/analysis/three-state-cop.js';
import type { PointProblem } from '../../methods/test-points/method.js';
import { inputError } from '../../support/diagnostics.js';
import type { Description } from '../config/description.js';

/** The legal sites among `named`: a point must be found again by its net's name. */
export function describeSites(
  test: TestView,
  named: ReadonlyMap<string, number>,
  { testPoints, locate }: Description,
): Pick<
  PointProblem,
  'circuit' | 'canControl' | 'canObserve' | 'isPin' | 'drivers' | 'unboundDrivers' | 'ports' | 'buses'
> {
  const { circuit, values, fixed, netOfNode } = test;
  const avoided = new NamePatterns(testPoints.avoid);
  const drivers: number[] = [];
  const canControl = new Uint8Array(circuit.size);
  const canObserve = new Uint8Array(circuit.size);
  for (const [name, node] of named) {
    const readers = fanoutCount(circuit, node);
    let outputs = 0;
    for (let at = circuit.fanoutStart[node]; at < circuit.fanoutStart[node + 1]; at++)
      outputs += Number(circuit.gate[circuit.sink[circuit.fanout[at]]] === Gate.Output);
    const isConstant = circuit.gate[node] === Gate.Zero || circuit.gate[node] === Gate.One;
    if (avoided.matches(name) || values[node] === UNKNOWN || netOfNode[node]?.bus) continue;
    if (test.masks?.untimed.has(netOfNode[node] as Net)) continue;
    canControl[node] = Number(!isConstant && !fixed[node] && readers > outputs);
    // Observing a net that nothing reads would detect only faults that cannot harm the design.
    canObserve[node] = Number(!isConstant && readers > 0 && outputs === 0);
    if (!fixed[node] && showsSource(test, node)) drivers.push(node);
  }
  for (const index of avoided.unused) {
    const remedy = 'Give a net as faults.csv names it, where * stands for any text, or remove the entry.';
    throw inputError(
      'NO_MATCH',
      locate(['testPoints', 'avoid', index]),
      `"${testPoints.avoid[index]}" matches no net of the design's logic`,
      remedy,
    );
  }
  const firstFlipFlop = circuit.inputs.length - test.flipFlops.length;
  const bound = new Set(
    test.flipFlops.flatMap((name, index) =>
      test.domains[index] > 0 || test.unscanned?.has(name) ? circuit.inputs[firstFlipFlop + index] : [],
    ),
  );
  const unboundDrivers = drivers.filter((node) => !bound.has(faninsOf(circuit, node)[0] ?? node));
  const isPin = new Uint8Array(circuit.fanin.length);
  for (const [edge, sink] of test.view.sinkOfEdge.entries())
    if (sink && 'cell' in sink) isPin[testLine(test, test.view.circuit.size + edge) - circuit.size] = 1;
  const portNames = new Set(test.view.outputs.map(portName));
  const ports = test.outputs.flatMap((name, index) => (portNames.has(name) ? circuit.outputs[index] : []));
  return { circuit, canControl, canObserve, isPin, drivers, unboundDrivers, ports, buses: describeBuses(test) };
}

/** Whether the node's net is an input port or a flip-flop's output. */
function showsSource({ circuit, netOfNode }: TestView, node: number): boolean {
  const fanins = faninsOf(circuit, node);
  return (
    circuit.gate[node] === Gate.Input ||
    (fanins.length === 1 &&
      circuit.gate[fanins[0]] === Gate.Input &&
      !netOfNode[fanins[0]] &&
      driverCells(netOfNode[node] as Net).every(({ type }) => type.storage))
  );
}

function describeBuses({ view, circuit, nodeMap, guards }: TestView): Bus[] {
  return guards.map(({ net, kept }) => {
    const { high, value } = view.buses.get(net) as BusNodes;
    const drivers = Array.from(faninsOf(view.circuit, high), (pullsHigh) => {
      const [enable, data] = faninsOf(view.circuit, pullsHigh).map((node) => nodeMap[node]);
      return { enable, data };
    });
    // A keeper is one more input of the gate that gathers the drivers at its level.
    return {
      value: nodeMap[value],
      drivers,
      pull: kept ? faninsOf(circuit, nodeMap[high]).length - drivers.length : undefined,
    };
  });
}

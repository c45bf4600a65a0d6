import { hideUnresolved } from '../../design/faults/floating-buses.js';
import { type Circuit, edgeLine, Gate, type Line, mapLine } from '../../design/netlist/circuit.js';
import { CircuitEditor } from '../../design/netlist/circuit-editor.js';
import { moveFeedback, type SequentialCircuit } from '../../design/netlist/feedback.js';
import { pinsOfEdges, type TestView, testLine } from '../../design/test-view/test-view.js';
import { gateCaptures } from '../../methods/repair/capture-groups.js';
import { insertPoints } from '../../methods/test-points/insert-points.js';
import type { Point } from '../../methods/test-points/method.js';
import { withSpareInputs } from '../../methods/test-points/scan-path/launch-circuit.js';
import type { ScanMap } from './scan-map.js';

/** One capture cycle exactly as the hardware runs it: with the test points, the capture groups and the buses' Z. */
export interface Frame {
  readonly circuit: Circuit;
  /** With a driver for every input of `circuit`. */
  readonly map: ScanMap;
  /** The same line as one of the full-scan view. */
  move(line: Line): Line;
  /** The same for a line of the test view. */
  follow(line: Line): Line;
  /** The pins of the test points. */
  readonly addedSites: readonly Line[];
}

export function buildFrame(test: TestView, points: readonly Point[], map: ScanMap): Frame {
  const wired = points.map((point) => withGuards(test, point));
  const steps = [{ from: test.circuit, ...insertPoints(test.circuit, wired) }];
  const current = (): Circuit => steps[steps.length - 1].circuit;
  const follow = (line: Line, step: number): Line =>
    step < steps.length
      ? follow(mapLine(steps[step].from, steps[step].circuit, steps[step].nodeMap, line), step + 1)
      : line;
  const sites = addedSites(current(), steps[0].nodeMap);
  const drivers = [...map.drivers];
  if (drivers.some(({ inverted }) => inverted)) steps.push({ from: current(), ...invertCells(current(), map) });
  if (test.groups.length > 1) {
    const inputAt = new Map(drivers.map((position, input) => [position, input]));
    const outputs = map.observers.map((position, output) => ({
      domain: test.domains[output - test.outputs.length] ?? 0,
      own: inputAt.get(position),
    }));
    for (const position of map.observers) if (!inputAt.has(position)) drivers.push(position);
    const selectors = test.selectors.map((_, bit) => test.inputs.length + bit);
    steps.push({ from: current(), ...gateCaptures(current(), { groups: test.groups, selectors, outputs }) });
  }
  if (test.busValid.length > 0) {
    steps.push({
      from: current(),
      ...hideUnresolved(
        current(),
        test.busValid.map((node) => follow(node, 0)),
      ),
    });
  }
  if (map.spares.length > 0) {
    steps.push({ from: current(), ...withSpareInputs(current(), map.spares.length) });
    for (const spare of map.spares) drivers.push(spare);
  }
  return {
    circuit: current(),
    map: { ...map, drivers },
    move: (line) => follow(testLine(test, line), 0),
    follow: (line) => follow(line, 0),
    addedSites: sites.map((line) => follow(line, 1)),
  };
}

/** A point on some of a net's pins also feeds the bus guards that read those pins. */
function withGuards(test: TestView, point: Point): Point {
  const { branches } = point;
  if (!branches) return point;
  const pinAt = pinsOfEdges(test, point.node);
  const pins = branches.flatMap((edge) => pinAt.get(edge) ?? []);
  const guards = test.guardInputs.filter(({ pin }) =>
    pins.some(({ cell, index }) => cell === pin.cell && index === pin.index),
  );
  return { ...point, branches: [...branches, ...guards.map(({ node }) => test.circuit.faninStart[node])] };
}

/** Makes the circuit's inputs and outputs the bits that are shifted in and out, where a cell holds their complement. */
function invertCells(
  circuit: SequentialCircuit,
  { drivers, observers }: ScanMap,
): { circuit: SequentialCircuit; nodeMap: Int32Array } {
  const editor = new CircuitEditor(circuit);
  const inputs = circuit.inputs.map((node, input) => {
    if (!drivers[input].inverted) return node;
    const shifted = editor.add(Gate.Input);
    editor.redefine(node, Gate.Not, shifted);
    return shifted;
  });
  const outputs = circuit.outputs.map((node, output) =>
    observers[output].inverted ? editor.add(Gate.Output, editor.add(Gate.Not, node)) : node,
  );
  const { circuit: edited, nodeMap } = editor.finish(inputs, outputs);
  return {
    circuit: { ...edited, feedback: circuit.feedback && moveFeedback(circuit.feedback, nodeMap, edited.size) },
    nodeMap,
  };
}

/** The pins of the nodes that `nodeMap` does not lead to. */
function addedSites(circuit: Circuit, nodeMap: Int32Array): Line[] {
  const isOriginal = new Uint8Array(circuit.size);
  for (const node of nodeMap) isOriginal[node] = 1;
  const sites: Line[] = [];
  for (let node = 0; node < circuit.size; node++) {
    if (isOriginal[node]) continue;
    if (circuit.gate[node] !== Gate.Output) sites.push(node);
    if (circuit.faninStart[node + 1] > circuit.faninStart[node]) sites.push(edgeLine(circuit, node, 0));
  }
  return sites;
}

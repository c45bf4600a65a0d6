import { inputPins } from '../../design/netlist/cell-roles.js';
import { type Circuit, faninsOf, Gate } from '../../design/netlist/circuit.js';
import { CircuitEditor } from '../../design/netlist/circuit-editor.js';
import { tiedLevel } from '../../design/netlist/control-networks.js';
import { type Cell, cellName, type Net, netName, type Pin, portName } from '../../design/netlist/flat-netlist.js';
import type { FullScanView } from '../../design/netlist/full-scan-view.js';
import { KNOWN, simulateThreeValued, UNKNOWN } from '../../design/netlist/three-valued.js';
import { DATA, type Drive, levelOf } from '../../design/test-view/drives.js';
import type { Override, Repairs } from '../../design/test-view/repairs.js';
import type { TestView } from '../../design/test-view/test-view.js';
import { type BusAccess, guardBuses } from './bus-guards.js';
import { groupDomains, selectorCount } from './capture-groups.js';
import type { Findings } from './findings.js';

/** No added cell captures the `unobserved` nets. */
export function buildTestView(
  view: FullScanView,
  repairs: Repairs,
  findings: Findings,
  unobserved: ReadonlySet<Net> = new Set(),
): TestView {
  const editor = new CircuitEditor(view.circuit);
  const access = pinAccess(view, editor);
  const { sources, unknown, standIns } = applyRepairs(view, repairs, access);
  const scanned = [...view.flipFlops.keys()].filter((index) => !view.flipFlops[index].excluded);
  const states = scanned.map((index) => view.circuit.inputs[view.inputs.length + index]);
  const captures = scanned.map((index) => view.circuit.outputs[view.outputs.length + index]);
  const buses = new Map([...view.buses].filter(([net]) => !repairs.unknown.has(net)));
  const { guards, provenOn, guardInputs } = guardBuses(
    buses,
    access,
    [...sources.values(), ...states, ...unknown],
    findings,
  );

  const known = sources.size + states.length;
  const trial = editor.finish([...sources.values(), ...states, ...unknown], captures);
  const trialValues = simulateThreeValued(trial.circuit, (input) => (input < known ? KNOWN : UNKNOWN));
  const valueAt = (node: number): number => trialValues[trial.nodeMap[node]];
  const spoiled = scanned.filter((_, at) => valueAt(captures[at]) === UNKNOWN).map((index) => view.flipFlops[index]);
  findings.refused(
    'UNKNOWN_CAPTURED',
    spoiled,
    'three-valued simulation finds an unknown value at flip-flops',
    () => 'Exclude the logic that makes it.',
  );

  const ports = view.outputs.flatMap((port, index) =>
    unobserved.has(port.net) ? [] : [[portName(port), view.circuit.outputs[index]] as const],
  );
  const sinks = new Map(ports.filter(([, node]) => valueAt(node) !== UNKNOWN));
  const seen = new Set([...sinks.values(), ...captures].map((node) => editor.fanins[node][0]));
  const taps = new Map<Net, string>();
  for (const net of netsToObserve(repairs)) {
    const node = view.nodeOfNet.get(net);
    if (node === undefined || valueAt(node) !== KNOWN || seen.has(node) || unobserved.has(net)) continue;
    taps.set(net, uniqueName(`net ${netName(net)}`, sinks));
    sinks.set(taps.get(net) as string, editor.add(Gate.Output, node));
  }

  const domainOf = new Map(
    repairs.clocking.domains.flatMap(({ flipFlops }, domain) => flipFlops.map((cell) => [cell, domain] as const)),
  );
  const domains = scanned.map((index) => domainOf.get(view.flipFlops[index]) as number);
  const ofInput = [...Array.from(sources, () => 0), ...domains, ...Array.from(unknown, () => 0)];
  const groups = groupDomains(trial.circuit, repairs.clocking.domains.length, ofInput, domains);
  const selectors = Array.from({ length: selectorCount(groups) }, (_, bit) => `group ${bit}`);
  const { circuit, nodeMap } = editor.finish(
    [...sources.values(), ...selectors.map(() => editor.add(Gate.Input)), ...states],
    [...sinks.values(), ...captures],
  );
  const netOfNode = new Array<Net | undefined>(circuit.size).fill(undefined);
  const values = new Uint8Array(circuit.size).fill(KNOWN);
  for (const [node, net] of view.netOfNode.entries()) netOfNode[nodeMap[node]] = net;
  for (const node of trial.nodeMap.keys()) values[nodeMap[node]] = valueAt(node);
  return {
    view,
    repairs,
    circuit,
    nodeMap,
    netOfNode,
    inputs: [...sources.keys()],
    selectors,
    outputs: [...sinks.keys()],
    flipFlops: scanned.map((index) => cellName(view.flipFlops[index])),
    standIns,
    taps,
    domains,
    groups,
    guards,
    guardInputs: guardInputs.map(({ pin, node }) => ({ pin, node: nodeMap[node] })),
    busValid: [...buses.values()].map(({ valid }) => nodeMap[valid]),
    values,
    fixed: fixedNodes(
      circuit,
      netOfNode,
      repairs,
      provenOn.map((node) => nodeMap[node]),
    ),
  };
}

function pinAccess({ sinkOfEdge }: FullScanView, editor: CircuitEditor): BusAccess {
  let edges: Map<Cell, number[][]> | undefined;
  const edgesOf = ({ cell, index }: Pin): number[] => {
    if (!edges) {
      edges = new Map();
      for (const [edge, sink] of sinkOfEdge.entries()) {
        if (!sink || !('cell' in sink)) continue;
        const byPin = edges.get(sink.cell) ?? [];
        byPin[sink.index] = [...(byPin[sink.index] ?? []), edge];
        edges.set(sink.cell, byPin);
      }
    }
    return edges.get(cell)?.[index] ?? [];
  };
  return {
    editor,
    read: (pin) =>
      pin.cell.nets[pin.index] ? editor.driverOf(edgesOf(pin)[0]) : editor.add(tiedLevel(pin) ? Gate.One : Gate.Zero),
    write: (pin, node) => {
      for (const edge of edgesOf(pin)) editor.reconnect(edge, node);
    },
  };
}

/** Gives the input nodes that added scan cells drive, by name, and those whose values no one knows. */
function applyRepairs(
  view: FullScanView,
  repairs: Repairs,
  { editor, write }: BusAccess,
): { sources: Map<string, number>; unknown: Set<number>; standIns: Map<Override, string> } {
  const { circuit } = view;
  const sources = new Map<string, number>();
  const standIns = new Map<Override, string>();
  const unknown = new Set(circuit.inputs);
  const supply = (node: number, drive: Drive, name: string): number => {
    const level = levelOf(drive);
    editor.redefine(node, level === undefined ? Gate.Input : Gate.Zero + level);
    if (drive === DATA) sources.set(name, node);
    if (drive === DATA || level !== undefined) unknown.delete(node);
    else unknown.add(node);
    return node;
  };
  for (const [index, port] of view.inputs.entries())
    supply(
      circuit.inputs[index],
      repairs.portDrives.get(port.net) ?? repairs.steady?.get(port.net) ?? DATA,
      portName(port),
    );
  for (const [index, { excluded }] of view.flipFlops.entries())
    if (!excluded) unknown.delete(circuit.inputs[view.inputs.length + index]);
  for (const [cell, { state, next }] of view.latches) {
    if (!repairs.transparent.has(cell)) continue;
    editor.redefine(state, Gate.Buf, next);
    unknown.delete(state);
  }
  // A guarded bus is never left unresolved.
  for (const { unresolved } of view.buses.values()) supply(unresolved, 0, '');
  for (const net of repairs.unknown) {
    const node = view.nodeOfNet.get(net);
    if (node === undefined || editor.gates[node] === Gate.Input) continue;
    // The node keeps its pins, so that its faults keep their places.
    const source = editor.add(Gate.Input);
    unknown.add(source);
    editor.redefine(node, Gate.Xor, ...editor.fanins[node], source);
  }
  for (const override of repairs.overrides) {
    const { net, sinks, drive } = override;
    const name = net && drive === DATA ? uniqueName(`net ${netName(net)}`, sources) : '';
    const node = supply(editor.add(Gate.Input), drive, name);
    if (name) standIns.set(override, name);
    for (const pin of sinks) write(pin, node);
  }
  return { sources, unknown, standIns };
}

/** The nets whose values would otherwise end at a pin that takes no part in the test. */
function netsToObserve({ overrides, bystanders }: Repairs): Set<Net> {
  const read = [...bystanders].flatMap(inputPins).flatMap(({ cell, index }) => cell.nets[index] ?? []);
  return new Set([...overrides.flatMap(({ net, carried }) => (net && carried === DATA ? [net] : [])), ...read]);
}

function fixedNodes(
  circuit: Circuit,
  netOfNode: TestView['netOfNode'],
  { overrides, bystanders }: Repairs,
  provenOn: readonly number[],
): Uint8Array {
  const fixed = new Uint8Array(circuit.size);
  for (const node of provenOn) fixed[node] = 1;
  for (let node = circuit.size - 1; node >= 0 && provenOn.length > 0; node--) {
    if (fixed[node] && !netOfNode[node]?.bus) for (const fanin of faninsOf(circuit, node)) fixed[fanin] = 1;
  }
  const overridden = new Set(overrides.map(({ net }) => net));
  for (const [node, net] of netOfNode.entries()) {
    if (net && (net.bus || overridden.has(net) || net.sinks.some(({ cell }) => bystanders.has(cell)))) fixed[node] = 1;
  }
  return fixed;
}

function uniqueName(wanted: string, taken: ReadonlyMap<string, unknown>): string {
  let name = wanted;
  for (let number = 2; taken.has(name); number++) name = `${wanted} ${number}`;
  return name;
}

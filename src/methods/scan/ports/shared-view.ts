import { Gate } from '../../../design/netlist/circuit.js';
import { CircuitEditor } from '../../../design/netlist/circuit-editor.js';
import type { Net } from '../../../design/netlist/flat-netlist.js';
import { KNOWN } from '../../../design/netlist/three-valued.js';
import { type Fold, foldedOutputs, type PortSharing } from '../../../design/plan/port-sharing.js';
import type { TestView } from '../../../design/test-view/test-view.js';
import { cached } from '../../../support/collections.js';
import type { HostFlipFlop, Terminals } from './terminals.js';

/** The test view with the wires and the gates of the sharing in its circuit, so that every engine sees what they hide. */
export function withSharedPorts(terminals: Terminals, sharing: PortSharing): TestView {
  const own = terminals.test;
  const editor = new CircuitEditor(own.circuit);
  const inputNode = (name: string): number => terminals.inputs.get(name) as number;
  const outputNode = (name: string): number => terminals.outputs.get(name) as number;
  /** A control point feeds pins only, and the circuit could not tell these nets' new readers from pins. */
  const tapped: number[] = [];

  // A fault on an input's net does not reach back into its cell, and so not to the cell's guests.
  const sharedCells = new Map<string, number>();
  for (const guest of sharing.guests) {
    const host =
      'flipFlop' in guest
        ? (terminals.flipFlops.get(guest.flipFlop) as HostFlipFlop).node
        : cached(sharedCells, guest.cellOf, () => editor.add(Gate.Input));
    if ('flipFlop' in guest) tapped.push(host);
    editor.redefine(inputNode(guest.input), Gate.Buf, host);
  }
  for (const [name, cell] of sharedCells) editor.redefine(inputNode(name), Gate.Buf, cell);
  const cellless = new Set([...sharing.unused, ...sharing.guests.map(({ input }) => input)]);
  const inputs = own.inputs.filter((name) => !cellless.has(name));

  const capture = (fold: Fold): number => {
    const members = foldedOutputs(fold).map(outputNode);
    if (members.length === 1) return members[0];
    for (const node of members) tapped.push(editor.fanins[node][0]);
    const gather = (gate: Gate, names: string[]): number[] =>
      names.length > 0 ? [editor.add(gate, ...names.map(outputNode))] : [];
    const parts = [...fold.outputs.map(outputNode), ...gather(Gate.Or, fold.low), ...gather(Gate.And, fold.high)];
    return editor.add(Gate.Output, editor.add(Gate.Xor, ...parts));
  };
  const { circuit, nodeMap } = editor.finish(
    [
      ...inputs.map((name) => sharedCells.get(name) ?? inputNode(name)),
      ...own.circuit.inputs.subarray(own.inputs.length),
    ],
    [...sharing.folds.map(capture), ...own.circuit.outputs.subarray(own.outputs.length)],
  );

  const netOfNode = new Array<Net | undefined>(circuit.size).fill(undefined);
  const [values, fixed] = [new Uint8Array(circuit.size).fill(KNOWN), new Uint8Array(circuit.size)];
  for (let node = 0; node < own.circuit.size; node++) {
    netOfNode[nodeMap[node]] = own.netOfNode[node];
    values[nodeMap[node]] = own.values[node];
    fixed[nodeMap[node]] = own.fixed[node];
  }
  for (const node of tapped) fixed[nodeMap[node]] = 1;
  return {
    ...own,
    circuit,
    nodeMap: own.nodeMap.map((node) => nodeMap[node]),
    netOfNode,
    inputs,
    outputs: sharing.folds.map(({ outputs }) => outputs[0]),
    guardInputs: own.guardInputs.map(({ pin, node }) => ({ pin, node: nodeMap[node] })),
    busValid: own.busValid.map((node) => nodeMap[node]),
    values,
    fixed,
    shared: { sharing, own, nodeMap },
  };
}

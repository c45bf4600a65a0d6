import type { Member } from '../../../design/faults/members.js';
import { moveMembers, type PlacedFaults, placeFaults } from '../../../design/faults/models.js';
import type { AddNode, Launch } from '../../../design/faults/time-frames.js';
import { type Circuit, Gate, mapLine } from '../../../design/netlist/circuit.js';
import { CircuitBuilder } from '../../../design/netlist/circuit-builder.js';
import type { LaunchGates } from '../../../design/plan/plan.js';

/** A flip-flop by its input and its output of the circuit, and the input that shifts into it, unless that is free. */
export interface Link extends LaunchGates {
  readonly input: number;
  readonly output: number;
  readonly previous?: number;
}

/** What a flip-flop takes at the launching shift. `signal` gives the node of an enable signal. */
export function gatedLaunch(
  add: AddNode,
  shifted: number,
  { and, or }: LaunchGates,
  signal: (index: number) => number,
): number {
  const enable = (literal: number): number =>
    add(Gate.And, signal(0), add(literal & 1 ? Gate.Not : Gate.Buf, signal(literal >> 1)));
  const lowered = and === undefined ? shifted : add(Gate.And, shifted, add(Gate.Not, enable(and)));
  return or === undefined ? lowered : add(Gate.Or, lowered, enable(or));
}

/** The circuit with inputs that nothing reads after its own. Its nodes keep their numbers. */
export function withSpareInputs(original: Circuit, count: number): { circuit: Circuit; nodeMap: Int32Array } {
  const builder = new CircuitBuilder();
  const nodeMap = Int32Array.from(original.gate.keys());
  for (const node of nodeMap) builder.copy(original, node, nodeMap);
  for (let spare = 0; spare < count; spare++) builder.add(Gate.Input);
  return { circuit: builder.build(), nodeMap };
}

/**
 * Transition faults under either launch. The first frame has the circuit's inputs, then a bit that is 1 for launch on
 * capture, then the enable signals. The inputs that are no flip-flops change freely.
 */
export function launchFaults(
  original: Circuit,
  members: readonly Member[],
  links: readonly Link[],
  signals: number,
): PlacedFaults {
  const { circuit, nodeMap } = withSpareInputs(original, 1 + signals);
  const mode = original.inputs.length;
  const launch = Array.from(circuit.inputs, (_, input): Launch => (input < mode ? 'free' : { input }));
  for (const link of links) {
    launch[link.input] = (add) => {
      const from = link.previous === undefined ? add(Gate.Input) : circuit.inputs[link.previous];
      const shifted = gatedLaunch(add, from, link, (signal) => circuit.inputs[mode + 1 + signal]);
      const byCapture = add(Gate.And, circuit.inputs[mode], circuit.outputs[link.output]);
      return add(Gate.Or, byCapture, add(Gate.And, add(Gate.Not, circuit.inputs[mode]), shifted));
    };
  }
  return placeFaults(
    circuit,
    moveMembers(members, (line) => mapLine(original, circuit, nodeMap, line)),
    launch,
  );
}

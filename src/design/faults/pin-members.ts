import { controllingValue, fanoutCount, Gate, inverts } from '../netlist/circuit.js';
import type { FullScanView } from '../netlist/full-scan-view.js';
import type { MemberList } from './members.js';
import { type FaultSettings, listMembers } from './models.js';

/**
 * The members that a self-test must detect. A net and its only reader's pin are one line of the design, but a test point
 * or a repair parts them, so the pin is listed too. The pins come last and join their nets' rows: no count changes.
 */
export function membersAtPins(view: FullScanView, settings: FaultSettings): MemberList {
  const members = listMembers(view, settings);
  if (settings.faults === 'gate-exhaustive') return members;
  const { circuit, sinkOfEdge } = view;
  const pins: number[] = [];
  for (let edge = 0; edge < sinkOfEdge.length; edge++) {
    const sink = sinkOfEdge[edge];
    if (!sink || !('cell' in sink) || fanoutCount(circuit, circuit.fanin[edge]) > 1) continue;
    for (let stuck = 0; stuck < 2; stuck++) {
      if (!equalsOutputFault(view, edge, stuck, settings.faults !== 'transition'))
        pins.push(2 * (circuit.size + edge) + stuck);
    }
  }
  return members.concat(pins);
}

/** Whether the fault is the same as one on its cell's output. Nothing can be added between those two. */
function equalsOutputFault(
  { circuit, netOfNode }: FullScanView,
  pin: number,
  pinValue: number,
  throughGates: boolean,
): boolean {
  for (let edge = pin, value = pinValue; ; ) {
    const node = circuit.sink[edge];
    const gate = circuit.gate[node];
    const isOnlyInput = circuit.faninStart[node + 1] - circuit.faninStart[node] === 1;
    if (gate === Gate.Output || !(isOnlyInput || (throughGates && value === controllingValue(gate)))) return false;
    if (netOfNode[node]) return true;
    if (fanoutCount(circuit, node) !== 1) return false;
    edge = circuit.fanout[circuit.fanoutStart[node]];
    value ^= Number(inverts(gate));
  }
}

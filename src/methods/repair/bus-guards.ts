import { FaultSetBuilder } from '../../design/faults/fault-set.js';
import { Gate } from '../../design/netlist/circuit.js';
import type { CircuitEditor } from '../../design/netlist/circuit-editor.js';
import { type Expression, evaluate } from '../../design/netlist/expression.js';
import type { Net, Pin } from '../../design/netlist/flat-netlist.js';
import type { BusNodes } from '../../design/netlist/view-builder.js';
import type { BusGuard, GuardInput } from '../../design/test-view/repairs.js';
import { TestGenerator } from '../../engines/atpg/test-generator.js';
import type { Findings } from './findings.js';
import { enableOf } from './needs.js';

export interface BusAccess {
  readonly editor: CircuitEditor;
  /** The node that a pin reads now. */
  read(pin: Pin): number;
  write(pin: Pin, node: number): void;
}

const PROOF_EFFORT = { backtracks: 16, conflicts: 100_000 };

/**
 * Proves over every value of the scan cells, and so for shift cycles too, or else enforces, that each bus has exactly
 * one driver on. Gives the guards, and the nodes that the proofs rest on.
 */
export function guardBuses(
  buses: ReadonlyMap<Net, BusNodes>,
  access: BusAccess,
  inputs: readonly number[],
  findings: Findings,
): { guards: BusGuard[]; provenOn: number[]; guardInputs: GuardInput[] } {
  const { editor } = access;
  const plans = [...buses].map(([net, nodes]) => {
    const enables = (net.bus as Pin[]).map((driver) => enableOf(driver) as Pin & { level: number });
    const on = enables.map((pin) => editor.add(pin.level ? Gate.Buf : Gate.Not, access.read(pin)));
    const earlier = [editor.add(Gate.Zero)];
    for (const node of on) earlier.push(editor.add(Gate.Or, earlier[earlier.length - 1], node));
    const clash = editor.add(Gate.Or, ...on.map((node, index) => editor.add(Gate.And, node, earlier[index])));
    return { net, nodes, enables, on, earlier, clash, floats: editor.add(Gate.Not, earlier[on.length]) };
  });
  if (plans.length === 0) return { guards: [], provenOn: [], guardInputs: [] };
  // A proof must not lean on another bus's value, which its guard may yet change.
  const saved = plans.map(({ nodes }) => [editor.gates[nodes.value], editor.fanins[nodes.value]] as const);
  for (const { nodes } of plans) editor.redefine(nodes.value, Gate.Input);
  const claims = plans.flatMap(({ clash, floats }) => [clash, floats].map((node) => editor.add(Gate.Output, node)));
  const { circuit, nodeMap } = editor.finish([...inputs, ...plans.map(({ nodes }) => nodes.value)], claims);
  for (const [index, { nodes }] of plans.entries()) editor.redefine(nodes.value, saved[index][0], ...saved[index][1]);
  const faults = new FaultSetBuilder();
  for (const node of claims) faults.add(circuit.fanin[circuit.faninStart[nodeMap[node]]], 0);
  const generator = new TestGenerator(circuit, faults.build());

  const provenOn: number[] = [];
  const guards = plans.map(({ net, nodes, enables, on, earlier, floats }, index): BusGuard => {
    const [arbitrated, kept] = [0, 1].map((claim) => generator.search(2 * index + claim, PROOF_EFFORT) !== 'none');
    if (!arbitrated || !kept) provenOn.push(...on);
    enables.forEach((pin, driver) => {
      if (!arbitrated || driver === 0) return;
      access.write(
        pin,
        editor.add(pin.level ? Gate.And : Gate.Nand, on[driver], editor.add(Gate.Not, earlier[driver])),
      );
    });
    const [{ cell, index: output }] = net.bus as Pin[];
    if (kept)
      editor.fanins[evaluate(cell.type.pins[output].function as Expression, () => false) ? nodes.high : nodes.low].push(
        floats,
      );
    const cells = enables.map((pin) => pin.cell);

    if (arbitrated)
      findings.repaired(
        'BUS_CONTENTION',
        cells,
        'two three-state drivers of a bus could be on at once',
        'In the test, added gates let on only the first of them.',
      );
    if (kept)
      findings.repaired(
        'BUS_FLOATING',
        cells,
        'all the three-state drivers of a bus could be off at once',
        'In the test, an added driver takes the bus while all others are off.',
      );
    if (!arbitrated && !kept)
      findings.repaired(
        'BUS_PROVEN',
        cells,
        'three-state drivers share buses',
        'None is needed: SAT proves that each bus always has exactly one driver on.',
      );
    return { net, arbitrated, kept };
  });
  const guardInputs = plans.flatMap(({ enables, on }) => enables.map((pin, driver) => ({ pin, node: on[driver] })));
  return { guards, provenOn, guardInputs };
}

import { type Circuit, Gate } from '../../../design/netlist/circuit.js';
import { CircuitEditor } from '../../../design/netlist/circuit-editor.js';
import { firstDifference } from '../../../engines/atpg/equivalence.js';
import type { Force } from './link-state.js';

/** The flip-flop at `output` takes the value of `from`: an input node, or the multiplexer on that line. */
export interface ClaimedLink {
  readonly output: number;
  readonly from: { readonly node: number } | { readonly line: number };
  readonly inverted: boolean;
}

/** Has SAT prove that the forcing gates change nothing while scan enable is low, and that each link holds while it is high. */
export function proveLinks(circuit: Circuit, forces: readonly Force[], links: readonly ClaimedLink[]): void {
  const { size, gate, sink, fanout, fanoutStart } = circuit;
  const editor = new CircuitEditor(circuit);
  const plain: number[] = [];
  for (let node = 0; node < size; node++)
    plain[node] =
      gate[node] === Gate.Input
        ? node
        : editor.add(
            gate[node] === Gate.Output ? Gate.Buf : gate[node],
            ...editor.fanins[node].map((from) => plain[from]),
          );
  const shifting = editor.add(Gate.Input);
  const scanIns = new Map(
    links.flatMap(({ from }) => ('line' in from ? [[from.line, editor.add(Gate.Input)] as const] : [])),
  );
  const replacements = [...forces.map(({ line, level }) => [line, editor.add(Gate.Zero + level)]), ...scanIns];
  for (const [line, value] of replacements.sort(([a], [b]) => a - b)) {
    const edges =
      line < size
        ? fanout.subarray(fanoutStart[line], fanoutStart[line + 1]).filter((edge) => gate[sink[edge]] !== Gate.Output)
        : [line - size];
    const replaced = editor.choose(shifting, value, line < size ? line : editor.driverOf(line - size));
    for (const edge of edges) editor.reconnect(edge, replaced);
  }
  const claims = [
    ...Array.from(circuit.outputs, (node) => ({ level: 0, actual: node, wanted: plain[node] })),
    ...links.map(({ output, from, inverted }) => ({
      level: 1,
      actual: output,
      wanted: editor.add(
        inverted ? Gate.Not : Gate.Buf,
        'line' in from ? (scanIns.get(from.line) as number) : from.node,
      ),
    })),
  ];
  const edited = editor.finish([...circuit.inputs, shifting, ...scanIns.values()], []);
  for (const level of [0, 1]) {
    const pairs = claims
      .filter((claim) => claim.level === level)
      .map(({ actual, wanted }) => [edited.nodeMap[actual], edited.nodeMap[wanted]] as const);
    const failed = firstDifference(edited.circuit, pairs, [2 * edited.nodeMap[shifting] + level]);
    if (failed >= 0)
      throw new Error(`with scan enable at ${level}, claim ${failed} of scan through logic is not proven`);
  }
}

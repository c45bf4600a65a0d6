import { type Circuit, faninsOf, Gate } from '../netlist/circuit.js';
import { CircuitEditor } from '../netlist/circuit-editor.js';

/**
 * Models Z and contention for a two-valued engine. `valid` has a node for each bus that is 1 while it has a definite
 * value. An output behind a bus that has none, with the fault or without, shows what a fault-free twin of the logic
 * gives, so a fault is never credited for what might be an X.
 */
export function hideUnresolved(circuit: Circuit, valid: readonly number[]): { circuit: Circuit; nodeMap: Int32Array } {
  const editor = new CircuitEditor(circuit);
  const isValid = new Set(valid);
  const twin = new Int32Array(circuit.size);
  const doubt = new Int32Array(circuit.size).fill(-1);
  const needed = new Uint8Array(circuit.size);
  for (let node = 0; node < circuit.size; node++) {
    needed[node] = Number(isValid.has(node) || faninsOf(circuit, node).some((fanin) => needed[fanin]));
  }
  for (let node = circuit.size - 1; node >= 0; node--)
    if (needed[node]) for (const fanin of faninsOf(circuit, node)) needed[fanin] = 1;
  const inputs = [...circuit.inputs].map((node) => {
    // A fault on an input's net must not reach the twin, so the net moves behind a buffer.
    twin[node] = editor.add(Gate.Input);
    editor.redefine(node, Gate.Buf, twin[node]);
    return twin[node];
  });
  for (let node = 0; node < circuit.size; node++) {
    const gate = circuit.gate[node];
    if (!needed[node] || gate === Gate.Input) continue;
    const fanins = [...faninsOf(circuit, node)];
    twin[node] = editor.add(gate === Gate.Output ? Gate.Buf : gate, ...fanins.map((fanin) => twin[fanin]));
    const doubts = new Set(fanins.map((fanin) => doubt[fanin]).filter((other) => other >= 0));
    if (isValid.has(node)) doubts.add(editor.add(Gate.Nand, node, twin[node]));
    doubt[node] = doubts.size > 1 ? editor.add(Gate.Or, ...doubts) : ([...doubts][0] ?? -1);
  }
  const outputs = [...circuit.outputs].map((node) =>
    doubt[node] < 0 ? node : editor.add(Gate.Output, editor.choose(doubt[node], twin[node], node)),
  );
  return editor.finish(inputs, outputs);
}

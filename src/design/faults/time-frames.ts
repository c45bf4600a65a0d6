import { type Circuit, Gate } from '../netlist/circuit.js';
import { CircuitBuilder } from '../netlist/circuit-builder.js';

export type AddNode = (gate: Gate, ...fanins: number[]) => number;

/** What an input holds in the second time frame: an output or an input of the first, a bit of its own, or logic over those. */
export type Launch = { readonly output: number } | { readonly input: number } | 'free' | ((add: AddNode) => number);

export interface TwoFrames {
  /** Its inputs are the first frame's, then the `free` ones of the second. Only the second frame is observed. */
  readonly circuit: Circuit;
  /** By node of the original; the first frame keeps the original ids. */
  readonly second: Int32Array;
}

export function unroll(original: Circuit, launch: readonly Launch[]): TwoFrames {
  const { size, gate, inputs, outputs } = original;
  const builder = new CircuitBuilder();
  const first = Int32Array.from(gate.keys());
  for (const node of first) builder.copy(original, node, first, gate[node] === Gate.Output ? Gate.Buf : gate[node]);
  const second = new Int32Array(size);
  for (let node = 0, input = 0; node < size; node++) {
    const from = gate[node] === Gate.Input ? launch[input++] : 'free';
    second[node] =
      from === 'free'
        ? builder.copy(original, node, second)
        : builder.add(Gate.Buf, [
            typeof from === 'function'
              ? from((kind, ...fanins) => builder.add(kind, fanins))
              : 'output' in from
                ? outputs[from.output]
                : inputs[from.input],
          ]);
  }
  return { circuit: builder.build(), second };
}

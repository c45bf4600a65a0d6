import { type Circuit, faninsOf, Gate } from '../netlist/circuit.js';
import { CircuitBuilder } from '../netlist/circuit-builder.js';

export type AddNode = (gate: Gate, ...fanins: number[]) => number;

/** What an input holds in the second time frame: an output or an input of the first, a bit of its own, or logic over those. */
export type Launch = { readonly output: number } | { readonly input: number } | 'free' | ((add: AddNode) => number);

export interface TwoFrames {
  /** Its inputs are the first frame's, then the `free` ones of the second. Only the second frame is observed. */
  readonly circuit: Circuit;
  /** By node of the original. The first frame keeps the original ids up to the first node with a held edge. */
  readonly first: Int32Array;
  readonly second: Int32Array;
}

/** `held` has, by edge, the level that stands there in the first frame. */
export function unroll(original: Circuit, launch: readonly Launch[], held?: ReadonlyMap<number, number>): TwoFrames {
  const { size, gate, inputs, outputs, faninStart } = original;
  const builder = new CircuitBuilder();
  const first = new Int32Array(size);
  for (let node = 0; node < size; node++) {
    const fanins = faninsOf(original, node).map((fanin, pin) => {
      const level = held?.get(faninStart[node] + pin);
      return level === undefined ? first[fanin] : builder.add(level ? Gate.One : Gate.Zero);
    });
    first[node] = builder.add(gate[node] === Gate.Output ? Gate.Buf : gate[node], fanins);
  }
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
                ? first[outputs[from.output]]
                : first[inputs[from.input]],
          ]);
  }
  return { circuit: builder.build(), first, second };
}

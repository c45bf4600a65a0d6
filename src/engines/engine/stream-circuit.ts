import { type Circuit, edgeLine, Gate, type Line, nodeOfLine } from '../../design/netlist/circuit.js';
import { CircuitBuilder } from '../../design/netlist/circuit-builder.js';
import { type Feedback, orderAcrossFlipFlops } from '../../design/netlist/feedback.js';
import { cached } from '../../support/collections.js';

/**
 * A sequential circuit without loops, for simulating many successive patterns at once. The logic of a self-loop stands
 * three times: with the flip-flop at 0 and at 1, from which its whole history follows, and then with that history.
 */
export class StreamCircuit {
  /** Has the original's inputs, and a last one that is 0 during the warm-up. */
  readonly circuit: Circuit;
  /** The nodes that stand for flip-flops. Each reads its next value if it holds 0, and if it holds 1. */
  readonly flipFlops: number[] = [];
  readonly nodeMap: Int32Array;
  private readonly twins = new Map<number, number[]>();

  constructor(
    private readonly original: Circuit,
    { partner, cleared }: Feedback,
  ) {
    const { order, loops } = orderAcrossFlipFlops(original, partner);
    const builder = new CircuitBuilder();
    const nodeMap = new Int32Array(original.size);
    for (const node of original.inputs) nodeMap[node] = builder.add(Gate.Input);
    const running = builder.add(Gate.Input);
    const copy = (node: number): number => {
      // The gate that clears a flip-flop stands before its pin.
      if (cleared[node])
        return builder.add(Gate.Buf, [
          builder.add(Gate.And, [nodeMap[original.fanin[original.faninStart[node]]], running]),
        ]);
      return builder.copy(original, node, nodeMap, partner[node] < 0 ? undefined : Gate.Buf);
    };
    const nextValue = (input: number, held: number): number => {
      for (const node of loops.get(input) ?? []) {
        nodeMap[node] = node === input ? builder.add(Gate.Zero + held) : copy(node);
        cached(this.twins, node, () => []).push(nodeMap[node]);
      }
      return nodeMap[partner[input]];
    };
    for (const node of order) {
      if (original.gate[node] !== Gate.Input) nodeMap[node] = copy(node);
      else if (partner[node] >= 0) {
        this.flipFlops.push(builder.add(Gate.Or, [nextValue(node, 0), nextValue(node, 1)]));
        // A fault on the output must not touch what is stored.
        nodeMap[node] = builder.add(Gate.Buf, [builder.size - 1]);
      }
    }
    this.circuit = builder.build();
    this.nodeMap = nodeMap;
  }

  /** For each copy of one of the original's lines: that line, and the node that it enters first. */
  copiesOf(line: Line): number[] {
    const { original, circuit } = this;
    const node = nodeOfLine(original, line);
    const pin = line - original.size - original.faninStart[node];
    return [this.nodeMap[node], ...(this.twins.get(node) ?? [])].flatMap((copy) => [
      line < original.size ? copy : edgeLine(circuit, copy, pin),
      copy,
    ]);
  }
}

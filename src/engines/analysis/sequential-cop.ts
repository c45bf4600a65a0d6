import { type Circuit, Gate } from '../../design/netlist/circuit.js';
import { orderAcrossFlipFlops, type SequentialCircuit } from '../../design/netlist/feedback.js';
import { Cop, type SelfLoop } from './cop.js';

export function copFor(circuit: SequentialCircuit, room?: Float64Array): Cop {
  return circuit.feedback ? new SequentialCop(circuit, circuit.feedback.partner) : new Cop(circuit, room);
}

/**
 * COP in the steady state of a partly scanned circuit (Cheng and Lin, 1995). A flip-flop counts as a wire. Around a
 * self-loop a measure is a x + b in its own value x, once x² is replaced by x; running COP at 0 and at 1 gives a and b.
 */
class SequentialCop extends Cop {
  private readonly loops = new Map<number, SelfLoop>();
  /** The measures of a loop's lines while it is being solved. */
  private readonly saved: number[] = [];

  constructor(
    circuit: Circuit,
    private readonly partners: Int32Array,
  ) {
    super(circuit);
    const { order, loops } = orderAcrossFlipFlops(circuit, partners);
    this.order = order;
    for (const [end, nodes] of loops) {
      const lines = new Set(nodes);
      for (const node of nodes) {
        for (let edge = circuit.faninStart[node]; edge < circuit.faninStart[node + 1]; edge++)
          lines.add(circuit.size + edge).add(circuit.fanin[edge]);
      }
      const loop: SelfLoop = {
        nodes,
        lines: [...lines],
        gain: (measure) =>
          measure === 'chance'
            ? this.turnChances(loop).reduce((rest, turn) => rest - turn, 1)
            : this.loopObservability(loop)[1],
      };
      this.loops.set(end, loop);
    }
  }

  override partner(node: number): number {
    return this.partners[node];
  }

  override loopAt(node: number): SelfLoop | undefined {
    return this.loops.get(node);
  }

  override outputChance(node: number, value: number): number {
    const partner = this.partners[node];
    if (partner < 0 || this.circuit.gate[node] !== Gate.Input) return super.outputChance(node, value);
    const loop = this.loops.get(node);
    if (!loop) return this.chance[2 * partner + value];
    // A flip-flop that only holds stays cleared.
    const [falls, rises] = this.turnChances(loop);
    return rises + falls === 0 ? 1 - value : (value ? rises : falls) / (rises + falls);
  }

  override stemObservability(node: number, changed?: number, assumed?: number): number {
    const partner = this.partners[node];
    if (partner < 0 || this.circuit.gate[node] !== Gate.Output) return super.stemObservability(node, changed, assumed);
    const loop = this.loops.get(node);
    if (!loop) return this.observability[partner];
    const [seen, kept] = this.loopObservability(loop);
    return seen === 0 ? 0 : seen / Math.max(seen, 1 - kept);
  }

  /** The chance that a stored 1 is followed by 0, and that a stored 0 is followed by 1. */
  private turnChances({ nodes: loop, lines }: SelfLoop): number[] {
    const { chance, saved } = this;
    for (let at = 0; at < lines.length; at++) {
      saved[2 * at] = chance[2 * lines[at]];
      saved[2 * at + 1] = chance[2 * lines[at] + 1];
    }
    const turns = [0, 0];
    for (let next = 0; next < 2; next++) {
      chance[2 * loop[0]] = next;
      chance[2 * loop[0] + 1] = 1 - next;
      for (let at = 1; at < loop.length; at++) this.updateChance(loop[at]);
      turns[next] = chance[2 * this.partners[loop[0]] + next];
    }
    for (let at = 0; at < lines.length; at++) {
      chance[2 * lines[at]] = saved[2 * at];
      chance[2 * lines[at] + 1] = saved[2 * at + 1];
    }
    return turns;
  }

  /** The b and the a of the flip-flop's observability. */
  private loopObservability({ nodes: loop, lines }: SelfLoop): number[] {
    const { observability, saved } = this;
    for (let at = 0; at < lines.length; at++) saved[at] = observability[lines[at]];
    const [without, withLoop] = [0, 1].map((stored) => {
      for (let at = loop.length - 1; at >= 0; at--)
        this.updateObservability(loop[at], at === loop.length - 1 ? stored : undefined);
      return observability[loop[0]];
    });
    for (let at = 0; at < lines.length; at++) observability[lines[at]] = saved[at];
    return [without, withLoop - without];
  }
}

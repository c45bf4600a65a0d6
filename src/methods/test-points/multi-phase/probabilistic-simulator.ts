import { type Circuit, driverOf, Gate, inverts, type Line } from '../../../design/netlist/circuit.js';
import { NodeQueue } from '../../../engines/analysis/node-queue.js';
import { BLOCK_PATTERNS, BLOCK_WORDS, blockCount, type PatternSource } from '../../../engines/engine/pattern-source.js';
import { Simulator } from '../../../engines/engine/simulator.js';
import { flipInputs, truthTable } from './flips.js';

const SAMPLED_BLOCKS = 2;
/** A change in a signal's probability is followed while it is more than this share of the rarer value's. */
const SMALLEST_SHIFT = 0.05;

/** Probabilistic fault simulation of a circuit whose gates have at most two inputs. */
export class ProbabilisticSimulator {
  /** By `2 * node + value`. */
  readonly chance: Float64Array;
  /** By node with two inputs, and by `2 * a + b`. */
  private readonly joint: Float64Array[] = [];
  /** By `2 * edge + value`: the chance that the value is flipped. */
  private readonly flip: Float64Array;
  private readonly queue: NodeQueue;
  private readonly out = new Float64Array(6);
  private forcedNode = -1;

  /** Measures the probabilities on the first of the patterns. */
  constructor(
    readonly circuit: Circuit,
    source: PatternSource,
  ) {
    const { size, gate, faninStart, fanin } = circuit;
    const chance = new Float64Array(2 * size);
    this.chance = chance;
    this.flip = new Float64Array(2 * fanin.length);
    this.queue = new NodeQueue(size);
    const { share, samples } = sampleOnes(circuit, source);
    for (let node = 0; node < size; node++) {
      const [a, b] = [fanin[faninStart[node]], fanin[faninStart[node] + 1]];
      const pins = faninStart[node + 1] - faninStart[node];
      if (pins === 0) chance.set([1 - share[node], share[node]], 2 * node);
      if (pins === 1)
        for (const value of [0, 1]) chance[2 * node + value] = chance[2 * a + (value ^ Number(inverts(gate[node])))];
      if (pins < 2) continue;
      const table = truthTable(gate[node]);
      // A pair that the sample never showed is rare, not impossible.
      this.joint[node] = jointChances(table, share[a], share[b], share[node]).map((seen, pair) =>
        seen > 0.5 / samples ? seen : Math.min(0.5 / samples, chance[2 * a + (pair >> 1)] * chance[2 * b + (pair & 1)]),
      );
      for (const [pair, seen] of this.joint[node].entries()) chance[2 * node + ((table >> pair) & 1)] += seen;
    }
  }

  /** Calls `visit` for each node that shows the fault, given as `2 * line + stuck`, with a chance above `floor`. */
  follow(fault: number, floor: number, visit: (node: number, chance: number) => void): void {
    const [line, stuck] = [fault >> 1, fault & 1];
    const excited = this.chance[2 * driverOf(this.circuit, line) + 1 - stuck];
    if (line < this.circuit.size && excited > floor) visit(line, excited);
    this.propagate(line, stuck, false, (node, rise, fall) => {
      if (rise + fall > floor) visit(node, rise + fall);
      return rise + fall > floor;
    });
  }

  /** The chance that the fault reaches an output. */
  detection(fault: number, floor: number): number {
    let sum = 0;
    this.follow(fault, floor, (node, chance) => {
      if (this.circuit.gate[node] === Gate.Output) sum += chance;
    });
    return sum;
  }

  /** Runs `job` with a node's readers held at `value`. It gets the nodes that changed, with their earlier chance of 1. */
  whileForced<Result>(forced: number, value: number, job: (shifted: ReadonlyMap<number, number>) => Result): Result {
    const { chance, joint } = this;
    const changes: { node: number; joint: Float64Array; chance: number[] }[] = [];
    this.propagate(forced, value, true, (node, rise, fall) => {
      const [zero, one] = [chance[2 * node], chance[2 * node + 1]];
      const after = [Math.max(0, zero - rise + fall), Math.max(0, one + rise - fall)];
      changes.push({ node, joint: this.out.slice(0, 4), chance: after });
      return Math.abs(rise - fall) > SMALLEST_SHIFT * Math.min(zero, one);
    });
    const shifted = new Map([forced, ...changes.map(({ node }) => node)].map((node) => [node, chance[2 * node + 1]]));
    const exchange = (): void => {
      for (const change of changes) {
        const { node } = change;
        [joint[node], change.joint] = [change.joint, joint[node]];
        [chance[2 * node], chance[2 * node + 1], change.chance] = [
          change.chance[0],
          change.chance[1],
          [chance[2 * node], chance[2 * node + 1]],
        ];
      }
    };
    exchange();
    this.forcedNode = forced;
    const result = job(shifted);
    this.forcedNode = -1;
    exchange();
    return result;
  }

  /** Holds a line at `value`. `step` gets each gate's chances of rising and falling, and says whether to go on. */
  private propagate(
    line: Line,
    value: number,
    isPoint: boolean,
    step: (node: number, rise: number, fall: number) => boolean,
  ): void {
    const { circuit, chance, flip, queue, out } = this;
    const { size, gate, faninStart, fanoutStart, fanout, sink } = circuit;
    const send = (edge: number, ifZero: number, ifOne: number): void => {
      flip[2 * edge] = ifZero;
      flip[2 * edge + 1] = ifOne;
      queue.add(sink[edge]);
    };
    const broadcast = (node: number, ifZero: number, ifOne: number): void => {
      for (let at = fanoutStart[node]; at < fanoutStart[node + 1]; at++) {
        const isPlain = gate[sink[fanout[at]]] === Gate.Output;
        if (isPlain ? !isPoint || node !== line : node !== this.forcedNode) send(fanout[at], ifZero, ifOne);
      }
    };
    if (line < size) broadcast(line, value, 1 - value);
    else send(line - size, value, 1 - value);
    for (let node = queue.takeLowest(); node >= 0; node = queue.takeLowest()) {
      const [start, end] = [2 * faninStart[node], 2 * faninStart[node + 1]];
      if (end - start === 4)
        flipInputs(
          truthTable(gate[node]),
          this.joint[node],
          [flip[start], flip[start + 1], flip[start + 2], flip[start + 3]],
          out,
        );
      else
        for (let from = 0; from < 2; from++)
          out[4 + from] = chance[2 * node + from] * flip[start + (from ^ Number(inverts(gate[node])))];
      flip.fill(0, start, end);
      if (step(node, out[4], out[5]))
        broadcast(
          node,
          Math.min(1, out[4] / (chance[2 * node] || 1)),
          Math.min(1, out[5] / (chance[2 * node + 1] || 1)),
        );
    }
  }
}

/** The chances of 1 at a gate's three pins fix its inputs' joint chances. */
function jointChances(table: number, a: number, b: number, output: number): Float64Array {
  const [t00, t01, t10, t11] = [0, 1, 2, 3].map((pair) => (table >> pair) & 1);
  const both = (output - t00 - (t10 - t00) * a - (t01 - t00) * b) / (t00 - t01 - t10 + t11);
  return Float64Array.of(1 - a - b + both, b - both, a - both, both);
}

function sampleOnes(circuit: Circuit, source: PatternSource): { share: Float64Array; samples: number } {
  const blocks = Math.min(SAMPLED_BLOCKS, blockCount(source.count));
  const share = new Float64Array(circuit.size);
  const planes = new Int32Array(circuit.inputs.length * BLOCK_WORDS);
  const simulator = new Simulator(circuit);
  for (let block = 0; block < blocks; block++) {
    source.fill(block, planes);
    simulator.load(planes);
    for (let node = 0; node < circuit.size; node++)
      share[node] += simulator.countOnes(node) / (blocks * BLOCK_PATTERNS);
  }
  simulator.dispose();
  return { share, samples: blocks * BLOCK_PATTERNS };
}

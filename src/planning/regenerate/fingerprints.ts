import { type Circuit, faninsOf, Gate } from '../../design/netlist/circuit.js';
import { BLOCK_WORDS } from '../../engines/engine/pattern-source.js';
import { Simulator } from '../../engines/engine/simulator.js';
import { mix, Random } from '../../support/random.js';

/** What tells a net from others, whatever it is called. Each part survives another kind of change. */
export interface Fingerprint {
  /** The gates before it, back to named ports and flip-flops. */
  readonly before: number;
  /** The gates after it, on to named ports and flip-flops. */
  readonly after: number;
  /** Its values under fixed patterns, up to inversion, and the inputs that it can depend on. */
  readonly values: number;
  /** Its value under the first of those patterns, which tells an inverted twin. */
  readonly polarity: number;
}

function hashText(text: string): number {
  let hash = 0;
  for (let at = 0; at < text.length; at++) hash = mix(hash + text.charCodeAt(at) + 1);
  return hash;
}

/** Fingerprints of a circuit's nodes. They follow from the names of its inputs and outputs, never from their order. */
export class Fingerprints {
  private readonly before: Int32Array;
  private readonly after: Int32Array;
  /** The least and the greatest hash among the inputs behind each node. */
  private readonly least: Int32Array;
  private readonly greatest: Int32Array;
  private readonly simulator: Simulator;

  constructor(circuit: Circuit, inputNames: readonly string[], outputNames: readonly string[]) {
    const { size, gate, inputs, outputs } = circuit;
    const [before, after, least, greatest] = [0, 0, 2 ** 31 - 1, -(2 ** 31)].map((value) =>
      new Int32Array(size).fill(value),
    );
    [this.before, this.after, this.least, this.greatest] = [before, after, least, greatest];
    const planes = new Int32Array(inputs.length * BLOCK_WORDS);
    for (const [input, node] of inputs.entries()) {
      before[node] = least[node] = greatest[node] = hashText(inputNames[input]);
      const random = new Random(before[node] >>> 0);
      // Test points sit on nets that uniform patterns seldom move, so most words lean towards 0 or 1.
      for (let word = 0; word < BLOCK_WORDS; word++) {
        const [a, b, c] = [random.word(), random.word(), random.word()];
        planes[input * BLOCK_WORDS + word] = [a, a & b & c, a | b | c, a & b, a | b][word % 5];
      }
    }
    for (let node = 0; node < size; node++) {
      if (gate[node] === Gate.Input) continue;
      let sum = gate[node];
      for (const fanin of faninsOf(circuit, node)) {
        sum = (sum + before[fanin]) | 0;
        least[node] = Math.min(least[node], least[fanin]);
        greatest[node] = Math.max(greatest[node], greatest[fanin]);
      }
      before[node] = mix(sum);
    }
    for (const [output, node] of outputs.entries()) after[node] = hashText(outputNames[output]);
    for (let node = size - 1; node >= 0; node--) {
      after[node] = mix(after[node] + gate[node]);
      for (const fanin of faninsOf(circuit, node)) after[fanin] += mix(after[node]);
    }
    this.simulator = new Simulator(circuit);
    this.simulator.load(planes);
  }

  of(node: number): Fingerprint {
    const plane = this.simulator.values(node);
    const polarity = plane[0] & 1;
    const values = plane.reduce(
      (hash, word) => mix(hash + (word ^ -polarity)),
      mix(this.least[node]) ^ this.greatest[node],
    );
    return { before: this.before[node], after: this.after[node], values, polarity };
  }

  dispose(): void {
    this.simulator.dispose();
  }
}

const WORDS = ['before', 'after', 'values'] as const;

/** As the lock file holds it. */
export function printText(print: Fingerprint): string {
  return WORDS.map((word) => (print[word] >>> 0).toString(16).padStart(8, '0')).join('') + print.polarity;
}

export function parsePrint(text: string): Fingerprint {
  const [before, after, values] = WORDS.map(
    (_, index) => Number.parseInt(text.slice(8 * index, 8 * index + 8), 16) | 0,
  );
  return { before, after, values, polarity: Number(text[24]) };
}

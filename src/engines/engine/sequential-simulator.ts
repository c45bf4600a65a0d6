import type { FaultSet } from '../../design/faults/fault-set.js';
import type { Circuit } from '../../design/netlist/circuit.js';
import type { Feedback, SequentialCircuit } from '../../design/netlist/feedback.js';
import { type RunContext, SINGLE_THREAD } from '../../support/run-context.js';
import { type Address, borrowKernel, type KernelInstance, returnKernel } from './kernel-instance.js';
import { BLOCK_PATTERNS, BLOCK_WORDS, blockCount, type PatternSource, type Planes } from './pattern-source.js';
import { Simulator } from './simulator.js';
import { StreamCircuit } from './stream-circuit.js';
import { type Reach, sumSightings } from './survey.js';

export function simulatorFor(
  circuit: SequentialCircuit,
  context: RunContext = SINGLE_THREAD,
): Simulator | SequentialSimulator {
  return circuit.feedback ? new SequentialSimulator(circuit, circuit.feedback) : new Simulator(circuit, context);
}

/**
 * Exact fault simulation of a partly scanned circuit: a fault acts in every pattern, and what it leaves in the unscanned
 * flip-flops carries on. The methods are those of `Simulator`. Faults may have no conditions.
 */
export class SequentialSimulator {
  work = 0;
  private readonly kernel: KernelInstance = borrowKernel();
  private readonly stream: StreamCircuit;
  private inputs: Address = 0;
  private nextBlock = 0;

  constructor(
    private readonly circuit: Circuit,
    private readonly feedback: Feedback,
  ) {
    this.stream = new StreamCircuit(circuit, feedback);
  }

  grade(faults: FaultSet, source: PatternSource): Int32Array {
    const first = new Int32Array(faults.count).fill(-1);
    this.run(faults, source, 1, (fault, lane, start) => {
      if (lane > 0) first[fault] = start + lane - 1;
      return lane === 0;
    });
    return first;
  }

  count(faults: FaultSet, source: PatternSource, enough: number): Float64Array {
    const hits = new Float64Array(faults.count);
    this.run(faults, source, enough, (fault, found, start) => {
      hits[fault] += found;
      if (hits[fault] < enough) return true;
      hits[fault] *= Math.max(1, source.count / (start + BLOCK_PATTERNS));
      return false;
    });
    return hits;
  }

  reach(faults: FaultSet, source: PatternSource, probes: Uint8Array, mostSteps: number): Reach {
    const { kernel, stream } = this;
    const probeOf = new Int32Array(stream.circuit.size).fill(-1);
    for (let node = 0; node < probes.length; node++) if (probes[node]) probeOf[stream.nodeMap[node]] = node;
    const sightings = Array.from({ length: faults.count }, (): number[] => []);
    let pairs: Address = 0;
    let steps = 0;
    let end = 0;
    this.run(faults, source, BLOCK_PATTERNS + 1, (fault, _, start) => {
      if (start >= end && steps > mostSteps) return false;
      end = Math.min(source.count, start + BLOCK_PATTERNS);
      pairs ||= kernel.allocateInts(2 * stream.circuit.size);
      const found = kernel.ints(pairs, 2 * kernel.exports.listStreamChanges(pairs));
      for (let at = 0; at < found.length; at += 2)
        if (probeOf[found[at]] >= 0) sightings[fault].push(probeOf[found[at]], found[at + 1]);
      steps += found.length / 2;
      return true;
    });
    return sumSightings(sightings, probes.length, source.count / end);
  }

  /** Simulates the next block without faults, from the first block on. */
  load(planes: Planes, patterns: number = BLOCK_PATTERNS): void {
    const { kernel } = this;
    const words = this.circuit.inputs.length * BLOCK_WORDS;
    if (this.nextBlock === 0) this.compile();
    const warmUp = Math.max(0, Math.min(BLOCK_PATTERNS, this.feedback.warmUp - this.nextBlock++ * BLOCK_PATTERNS));
    const inputs = kernel.ints(this.inputs, words + BLOCK_WORDS).fill(-1, words);
    inputs.set(planes.subarray(0, words));
    for (let lane = 0; lane < warmUp; lane++) inputs[words + (lane >> 5)] ^= 1 << lane;
    kernel.exports.advanceStream(this.inputs, warmUp, patterns);
  }

  values(node: number): Int32Array {
    return this.kernel.ints(this.kernel.exports.streamPlane(this.stream.nodeMap[node]), BLOCK_WORDS).slice();
  }

  dispose(): void {
    returnKernel(this.kernel);
  }

  private compile(): void {
    this.kernel.setStream(this.stream.circuit, Int32Array.from(this.stream.flipFlops));
    this.inputs = this.kernel.allocateInts(this.stream.circuit.inputs.length * BLOCK_WORDS);
  }

  /** `goesOn` gets what the kernel found for a fault in the block that begins at pattern `start`. */
  private run(
    faults: FaultSet,
    source: PatternSource,
    enough: number,
    goesOn: (fault: number, found: number, start: number) => boolean,
  ): void {
    const { kernel, stream } = this;
    const copies = Array.from(faults.line, (line) => stream.copiesOf(line));
    const lineWords = copies.reduce((most, { length }) => Math.max(most, length), 0);
    const recordWords = lineWords + Math.ceil(stream.flipFlops.length / 32);
    const planes = new Int32Array(this.circuit.inputs.length * BLOCK_WORDS);
    let records: Address = 0;
    let live = [...copies.keys()];
    this.nextBlock = 0;
    for (let block = 0; block < blockCount(source.count) && live.length > 0; block++) {
      const start = block * BLOCK_PATTERNS;
      source.fill(block, planes);
      this.load(planes, Math.min(BLOCK_PATTERNS, source.count - start));
      if (block === 0) {
        records = kernel.allocateInts(faults.count * recordWords);
        const words = kernel.ints(records, faults.count * recordWords).fill(0);
        for (const fault of live) words.set(copies[fault], fault * recordWords);
      }
      live = live.filter((fault) => {
        const record = records + 4 * fault * recordWords;
        const found = kernel.exports.runStreamFault(
          record,
          copies[fault].length / 2,
          faults.stuck[fault],
          record + 4 * lineWords,
          enough,
        );
        return goesOn(fault, found, start);
      });
    }
    if (this.nextBlock > 0) this.work += kernel.exports.streamWork();
    this.nextBlock = 0;
  }
}

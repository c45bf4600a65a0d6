import type { FaultSet } from '../../design/faults/fault-set.js';
import type { Circuit } from '../../design/netlist/circuit.js';
import { stopWorkers } from '../../support/parallel/worker-pool.js';
import { type RunContext, SINGLE_THREAD } from '../../support/run-context.js';
import { BlockGrader } from './block-grader.js';
import { type Address, borrowKernel, type KernelInstance, returnKernel } from './kernel-instance.js';
import { BLOCK_PATTERNS, BLOCK_WORDS, blockCount, type PatternSource, type Planes } from './pattern-source.js';
import { countHits, type Reach, traceReach } from './survey.js';
import { gatherTeam, gradeOnThreads, type Team } from './threaded-grading.js';

/** In nodes. What idle threads and simulators hold of a larger circuit is worth freeing. */
export const LARGE_CIRCUIT = 250_000;

const PLANES_PER_SLAB = 64;
let slab = new Int32Array(0);

/** A buffer of its own for each plane would cost several times what reading the plane does. */
function newPlane(): Int32Array {
  if (slab.length === 0) slab = new Int32Array(PLANES_PER_SLAB * BLOCK_WORDS);
  const plane = slab.subarray(0, BLOCK_WORDS);
  slab = slab.subarray(BLOCK_WORDS);
  return plane;
}

/** Bit-parallel simulation of a circuit and its faults. docs/methods/engine.md gives the method. */
export class Simulator {
  private heldKernel: KernelInstance | undefined = borrowKernel();
  private readonly workBefore: number = this.kernel.exports.workDone();
  private readonly team: Team | undefined;
  private readonly inputWords: number;
  private readonly loadedInputs: Address;
  private readonly nodeValues: Address;
  /** Grading overwrites the values of the loaded block, which makes them stale. */
  private loaded: 'nothing' | 'stale' | 'current' = 'nothing';

  constructor(
    private readonly circuit: Circuit,
    private readonly context: RunContext = SINGLE_THREAD,
  ) {
    this.team = gatherTeam(circuit, context.threads);
    this.inputWords = circuit.inputs.length * BLOCK_WORDS;
    this.kernel.setCircuit(circuit);
    this.loadedInputs = this.kernel.allocateInts(this.inputWords);
    this.nodeValues = this.kernel.allocateInts(BLOCK_WORDS);
  }

  /** For each fault, the first pattern that detects it, counted from 0, or -1. */
  grade(faults: FaultSet, source: PatternSource): Int32Array {
    if (this.loaded === 'current') this.loaded = 'stale';
    const report = (blocks: number): void =>
      this.context.progress?.('Simulating faults', Math.min(blocks * BLOCK_PATTERNS, source.count), source.count);
    const { kernel, team } = this;
    const firstDetection =
      team && source.count > BLOCK_PATTERNS
        ? gradeOnThreads(kernel, team, faults, source, report)
        : kernel.withFaults(faults, () => this.gradeAlone(faults, source, report));
    report(blockCount(source.count));
    return firstDetection;
  }

  /** For each fault, how many patterns detect it. From `enough` on, that is extrapolated from some of the blocks. */
  count(faults: FaultSet, source: PatternSource, enough: number): Float64Array {
    if (this.loaded === 'current') this.loaded = 'stale';
    return this.kernel.withFaults(faults, () => countHits(this.kernel, faults.count, source, enough));
  }

  /** Where the faults' effects get to, among the nodes marked in `probes`. `mostSteps` bounds the sample of blocks,
   * and `mostForFault` the nodes noted for a fault in each. */
  reach(
    faults: FaultSet,
    source: PatternSource,
    probes: Uint8Array,
    mostSteps: number,
    mostForFault = Infinity,
  ): Reach {
    if (this.loaded === 'current') this.loaded = 'stale';
    const { kernel, circuit } = this;
    return kernel.withFaults(faults, () =>
      traceReach(kernel, circuit, faults.count, source, probes, mostSteps, mostForFault),
    );
  }

  /** The gate evaluations of this simulator on this thread. Searches budget by it, since time would not repeat. */
  get work(): number {
    return this.kernel.exports.workDone() - this.workBefore;
  }

  /** Simulates one block of input values without faults. */
  load(planes: Planes): void {
    this.kernel.ints(this.loadedInputs, this.inputWords).set(planes.subarray(0, this.inputWords));
    this.loaded = 'stale';
  }

  /** A copy of the node's plane in the loaded block. */
  values(node: number): Int32Array {
    this.simulateLoaded();
    this.kernel.exports.readNode(node, this.nodeValues);
    const plane = newPlane();
    plane.set(this.kernel.ints(this.nodeValues, BLOCK_WORDS));
    return plane;
  }

  /** In how many patterns of the loaded block the node is 1. */
  countOnes(node: number): number {
    this.simulateLoaded();
    return this.kernel.exports.countOnes(node, this.nodeValues);
  }

  /** A plane for each fault: all the patterns of the loaded block that detect it. */
  detections(faults: FaultSet): Planes {
    const { kernel } = this;
    this.simulateLoaded();
    return kernel.withFaults(faults, () => {
      const masks = kernel.exports.allocate(faults.count, 4 * BLOCK_WORDS);
      kernel.exports.detectAll(masks);
      return kernel.ints(masks, faults.count * BLOCK_WORDS).slice();
    });
  }

  /** Hands the memory on to the next simulator. */
  dispose(): void {
    if (this.heldKernel && this.team && this.circuit.size > LARGE_CIRCUIT) stopWorkers();
    if (this.heldKernel) returnKernel(this.heldKernel);
    this.heldKernel = undefined;
  }

  private get kernel(): KernelInstance {
    if (!this.heldKernel) throw new Error('the simulator has been disposed');
    return this.heldKernel;
  }

  private simulateLoaded(): void {
    if (this.loaded === 'nothing') throw new Error('no block has been loaded');
    if (this.loaded === 'current') return;
    this.kernel.inputs.set(this.kernel.ints(this.loadedInputs, this.inputWords));
    this.kernel.exports.simulateAll();
    this.loaded = 'current';
  }

  private gradeAlone(faults: FaultSet, source: PatternSource, report: (blocks: number) => void): Int32Array {
    const grader = new BlockGrader(this.kernel, faults.count, source.count);
    for (let block = 0; block < blockCount(source.count); block++) {
      report(block);
      source.fill(block, this.kernel.inputs);
      if (!grader.grade(block)) break;
    }
    return grader.result();
  }
}

import { readFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import type { FaultSet } from '../../design/faults/fault-set.js';
import type { Circuit } from '../../design/netlist/circuit.js';
import { inputError } from '../../support/diagnostics.js';
import { packageFile } from '../../support/package-files.js';
import { BLOCK_WORDS, type Planes } from './pattern-source.js';

/** A place in the kernel's memory. Past 2 GiB it arrives negative. */
export type Address = number;

/** See src/engines/engine/kernel/index.ts. */
interface KernelExports {
  readonly memory: WebAssembly.Memory;
  allocate(count: number, bytesEach: number): Address;
  mark(): Address;
  release(mark: Address): void;
  compile(size: number, gate: Address, faninStart: Address, fanin: Address, fanoutStart: Address): void;
  setFaults(count: number, line: Address, stuck: Address, conditionStart: Address, conditions: Address): void;
  randomise(out: Address, count: number, state: number, step: number): void;
  inputPlanes(): Address;
  simulateAll(): void;
  readNode(node: number, out: Address): void;
  countOnes(node: number, scratch: Address): number;
  detectAll(out: Address): void;
  dropBefore(firstDetection: Address, pattern: number): number;
  enterBlock(patterns: number): void;
  gradeShare(part: number, parts: number, firstDetection: Address, start: number, found: Address): number;
  noteDetections(pairs: Address, count: number, firstDetection: Address): void;
  simulateNeeded(patterns: number): void;
  countDetections(counts: Address, enough: number, done: Address, mark: number): void;
  spreadFault(fault: number, pairs: Address): number;
  countGates(): number;
  gateOfNode(node: number): number;
  workDone(): number;
  compileStream(
    size: number,
    gate: Address,
    faninStart: Address,
    fanin: Address,
    fanoutStart: Address,
    sinks: Address,
    states: number,
    nodes: Address,
  ): void;
  advanceStream(inputs: Address, from: number, to: number): void;
  runStreamFault(lines: Address, count: number, stuck: number, upsets: Address, enough: number): number;
  listStreamChanges(pairs: Address): number;
  streamPlane(node: number): Address;
  streamWork(): number;
}

/** In bytes, which cost nothing until they are used. */
const RESERVED = { perNode: 600, most: 2 ** 30 };

let compiled: WebAssembly.Module | undefined;

export function kernelModule(): WebAssembly.Module {
  if (compiled === undefined) {
    const bytes = readFileSync(packageFile('dist/engines/engine/kernel.wasm'));
    // Most jobs would be over before V8 moved to its optimising compiler. These flags start that at once, on other
    // threads. Other modules keep the defaults.
    setFlagsFromString('--no-wasm-dynamic-tiering --no-wasm-lazy-compilation');
    compiled = new WebAssembly.Module(bytes);
    setFlagsFromString('--wasm-dynamic-tiering --wasm-lazy-compilation');
  }
  return compiled;
}

function outOfMemory(): never {
  const message = 'the design and its faults need more than the 4 GiB that the fault simulator can address';
  throw inputError('ENGINE_MEMORY', {}, message, 'Run bistgen on the blocks of the design one by one.');
}

/** Kernels of disposed simulators, whose memory is already mapped. */
const idleKernels: KernelInstance[] = [];

export function borrowKernel(): KernelInstance {
  return idleKernels.pop() ?? new KernelInstance();
}

export function returnKernel(kernel: KernelInstance): void {
  idleKernels.push(kernel);
}

/** Leaves their memory to the collector. */
export function dropIdleKernels(): void {
  idleKernels.length = 0;
}

const owners = new WeakMap<ArrayBufferLike, KernelInstance>();

/** The kernel in whose memory the view lies, if any. */
export function kernelHolding(view: Int32Array): KernelInstance | undefined {
  return owners.get(view.buffer);
}

/** One thread's kernel with its memory. */
export class KernelInstance {
  readonly exports: KernelExports;
  private readonly emptyMark: Address;
  private heap: Int32Array = new Int32Array(0);
  private inputWords = 0;

  constructor(module: WebAssembly.Module = kernelModule()) {
    this.exports = new WebAssembly.Instance(module, { memory: { outOfMemory } }).exports as unknown as KernelExports;
    this.emptyMark = this.exports.mark();
  }

  allocateInts(count: number): Address {
    return this.exports.allocate(count, 4);
  }

  /** A view that lasts until the next allocation. */
  ints(address: Address, count: number): Int32Array {
    // Growing the memory empties the old views.
    if (this.heap.length === 0) {
      this.heap = new Int32Array(this.exports.memory.buffer);
      owners.set(this.heap.buffer, this);
    }
    return this.heap.subarray(address >>> 2, (address >>> 2) + count);
  }

  /** Where a block's input values go. A view, like `ints`. */
  get inputs(): Planes {
    return this.ints(this.exports.inputPlanes(), this.inputWords);
  }

  private upload(array: Int32Array | Uint8Array): Address {
    const address = this.exports.allocate(array.length, array.BYTES_PER_ELEMENT);
    const bytes = new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
    new Uint8Array(this.exports.memory.buffer).set(bytes, address >>> 0);
    return address;
  }

  /** Replaces all that the kernel holds. */
  setCircuit(circuit: Circuit): void {
    this.exports.compile(...this.start(circuit));
    this.inputWords = circuit.inputs.length * BLOCK_WORDS;
  }

  /** The same for a `StreamCircuit`. All its flip-flops start at 0. */
  setStream(circuit: Circuit, flipFlops: Int32Array): void {
    const sinks = circuit.fanout.map((edge) => circuit.sink[edge]);
    this.exports.compileStream(...this.start(circuit), this.upload(sinks), flipFlops.length, this.upload(flipFlops));
  }

  private start({ size, gate, faninStart, fanin, fanoutStart }: Circuit): Parameters<KernelExports['compile']> {
    // Each time the memory grows, V8 collects the whole heap, which beside a large design takes seconds.
    this.exports.release(this.emptyMark);
    this.exports.allocate(Math.min(size * RESERVED.perNode, RESERVED.most), 1);
    this.exports.release(this.emptyMark);
    return [size, this.upload(gate), this.upload(faninStart), this.upload(fanin), this.upload(fanoutStart)];
  }

  /** Runs work on a set of faults, and frees all that it allocated. */
  withFaults<Result>({ count, line, stuck, conditionStart, conditions }: FaultSet, work: () => Result): Result {
    const mark = this.exports.mark();
    try {
      this.exports.setFaults(
        count,
        this.upload(line),
        this.upload(stuck),
        conditions.length > 0 ? this.upload(conditionStart) : 0,
        this.upload(conditions),
      );
      return work();
    } finally {
      this.exports.release(mark);
    }
  }
}

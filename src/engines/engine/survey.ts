// What a search wants to know beyond the first detection: how often a fault is detected, and how far it gets.

import type { Circuit } from '../../design/netlist/circuit.js';
import { cached } from '../../support/collections.js';
import type { Address, KernelInstance } from './kernel-instance.js';
import { BLOCK_PATTERNS, blockCount, type PatternSource } from './pattern-source.js';

/** By node: pairs of a fault and the number of patterns in which the node shows it. */
export type Reach = Map<number, number[]>;

const GOLDEN_SECTION = 0.382;

/** Simulates the blocks one by one, in an order that samples all parts of the test early. Yields the patterns so far. */
function* scatteredBlocks(kernel: KernelInstance, source: PatternSource): Generator<number> {
  const blocks = blockCount(source.count);
  const divisor = (a: number, b: number): number => (b === 0 ? a : divisor(b, a % b));
  let stride = Math.ceil(blocks * GOLDEN_SECTION);
  while (divisor(blocks, stride) > 1) stride++;
  for (let step = 0, seen = 0; step < blocks; step++) {
    const block = (step * stride) % blocks;
    const patterns = Math.min(BLOCK_PATTERNS, source.count - block * BLOCK_PATTERNS);
    source.fill(block, kernel.inputs);
    kernel.exports.simulateNeeded(patterns);
    seen += patterns;
    yield seen;
  }
}

export function countHits(kernel: KernelInstance, faults: number, source: PatternSource, enough: number): Float64Array {
  const [counts, droppedAt] = [0, -1].map((start): Address => {
    const address = kernel.allocateInts(faults);
    kernel.ints(address, faults).fill(start);
    return address;
  });
  for (const seen of scatteredBlocks(kernel, source)) {
    kernel.exports.countDetections(counts, enough, droppedAt, seen - 1);
    if (kernel.exports.dropBefore(droppedAt, seen) === 0) break;
  }
  const last = kernel.ints(droppedAt, faults);
  const hits = new Float64Array(kernel.ints(counts, faults));
  for (let fault = 0; fault < faults; fault++) if (last[fault] >= 0) hits[fault] *= source.count / (last[fault] + 1);
  return hits;
}

export function traceReach(
  kernel: KernelInstance,
  circuit: Circuit,
  faults: number,
  source: PatternSource,
  probes: Uint8Array,
  mostSteps: number,
  mostForFault: number,
): Reach {
  // Of a chain of buffers, the last one shows the most.
  const gates = kernel.exports.countGates();
  const probeOfGate = new Int32Array(gates).fill(-1);
  for (let node = 0; node < circuit.size; node++) if (probes[node]) probeOfGate[kernel.exports.gateOfNode(node)] = node;
  const pairs = kernel.allocateInts(2 * gates);
  const sightings = Array.from({ length: faults }, (): number[] => []);
  let steps = 0;
  let patterns = 0;
  for (patterns of scatteredBlocks(kernel, source)) {
    const found = kernel.ints(pairs, 2 * gates);
    for (let fault = 0; fault < faults; fault++) {
      const count = Math.min(mostForFault, kernel.exports.spreadFault(fault, pairs));
      for (let at = 0; at < 2 * count; at += 2) {
        if (probeOfGate[found[at]] >= 0) sightings[fault].push(probeOfGate[found[at]], found[at + 1]);
      }
      steps += count;
    }
    if (steps > mostSteps) break;
  }
  return sumSightings(sightings, circuit.size, source.count / patterns);
}

/** `sightings` has, by fault, pairs of a node and a count. `scale` extrapolates from the sample to the whole test. */
export function sumSightings(sightings: readonly (readonly number[])[], nodes: number, scale: number): Reach {
  const reach: Reach = new Map();
  const total = new Int32Array(nodes);
  sightings.forEach((seen, fault) => {
    for (let at = 0; at < seen.length; at += 2) total[seen[at]] += seen[at + 1];
    for (let at = 0; at < seen.length; at += 2) {
      const node = seen[at];
      if (total[node] === 0) continue;
      cached(reach, node, () => []).push(fault, Math.round(total[node] * scale));
      total[node] = 0;
    }
  });
  return reach;
}

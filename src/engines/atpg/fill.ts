import type { Circuit } from '../../design/netlist/circuit.js';
import type { Random } from '../../support/random.js';
import { BLOCK_WORDS } from '../engine/pattern-source.js';
import type { Cube } from './implication.js';

/** Turns cubes into patterns. */
export class Filler {
  private readonly inputOfNode: Int32Array;

  constructor(
    private readonly circuit: Circuit,
    private readonly random: Random,
  ) {
    this.inputOfNode = new Int32Array(circuit.size);
    for (const [input, node] of circuit.inputs.entries()) this.inputOfNode[node] = input;
  }

  /** A copy of the pattern with the cube's bits written over it. */
  overlay(pattern: Uint8Array, cube: Cube): Uint8Array {
    const result = pattern.slice();
    for (const literal of cube) result[this.inputOfNode[literal >> 1]] = literal & 1;
    return result;
  }

  asCube(pattern: Uint8Array): Cube {
    return Array.from(pattern, (value, input) => 2 * this.circuit.inputs[input] + value);
  }

  /** One block of random fills, shared evenly among up to BLOCK_WORDS cubes. */
  block(cubes: readonly Cube[]): Int32Array {
    const planes = new Int32Array(this.circuit.inputs.length * BLOCK_WORDS);
    for (let word = 0; word < planes.length; word++) planes[word] = this.random.word();
    for (let word = 0; word < BLOCK_WORDS; word++) {
      for (const literal of cubes[word % cubes.length]) {
        planes[this.inputOfNode[literal >> 1] * BLOCK_WORDS + word] = -(literal & 1);
      }
    }
    return planes;
  }
}

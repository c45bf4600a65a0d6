import type { Source } from '../../../design/plan/source.js';
import { BLOCK_PATTERNS, BLOCK_WORDS, type PatternSource } from '../../../engines/engine/pattern-source.js';
import { planeOf } from '../../../engines/engine/planes.js';
import type { Loader } from '../method.js';
import { addWords, Machine, toWords } from '../sources/machine.js';
import { fromHex } from '../sources/polynomial.js';
import { counterDuring } from './counters.js';
import type { CellPosition } from './layout.js';
import { LoadProgram } from './load-program.js';
import { type Bus, type Network, parseLiteral } from './network.js';

/** By load: the bits of the source that are flipped just before it. */
export type Flips = ReadonlyMap<number, bigint>;

export function loadedPatterns(load: Loader, count: number): PatternSource {
  return { count, fill: (block, planes) => load(block * BLOCK_PATTERNS, planes) };
}

/** The states of a source from load to load, and the bits that they leave in a list of cells. */
export class Loads {
  readonly machine: Machine;
  private readonly cellsByShift: number[][];
  private program?: LoadProgram;

  constructor(
    private readonly source: Source,
    shiftCycles: number,
    private readonly cells: readonly CellPosition[],
  ) {
    this.machine = new Machine(source, shiftCycles);
    this.cellsByShift = Array.from({ length: shiftCycles }, () => []);
    for (const [index, { depth }] of cells.entries()) this.cellsByShift[shiftCycles - 1 - depth].push(index);
  }

  /** The packed states that `count + 1` loads begin with. The first, that of `firstLoad`, is `state`. */
  states(state: bigint, count: number, flips?: Flips, firstLoad = 0): Int32Array {
    const { machine } = this;
    const states = new Int32Array((count + 1) * machine.words);
    states.set(toWords(state, machine.words));
    if (!flips) return machine.advanceAll(states);
    for (let load = 1; load <= count; load++) {
      const flip = flips.get(firstLoad + load);
      if (flip) states.set(toWords(flip, machine.words), load * machine.words);
      machine.advance(states, (load - 1) * machine.words);
    }
    return states;
  }

  /** Calls `visit` with the sliced state at each shift of one load. */
  walk(start: Int32Array, visit: (state: Int32Array, entering: readonly number[], shift: number) => void): void {
    let [state, next] = [start.slice(), new Int32Array(start.length)];
    for (const [shift, entering] of this.cellsByShift.entries()) {
      visit(state, entering, shift);
      this.machine.clock(state, next);
      [state, next] = [next, state];
    }
  }

  /** Writes a run of words for each cell, straight from the phase shifter, and gives the sliced state afterwards. */
  fill(start: Int32Array, planes: Int32Array, after: Int32Array = new Int32Array(start.length)): Int32Array {
    this.program ??= new LoadProgram(this.machine.feeders, this.source.taps, this.cells, this.cellsByShift);
    this.program.run(start, planes, after);
    return after;
  }
}

/** The model of a source whose state may be flipped between loads, and of the gates between it and the chains. */
export function sourceLoader(
  source: Source,
  shiftCycles: number,
  cells: readonly CellPosition[],
  { flips, network }: { readonly flips?: Flips; readonly network?: Network } = {},
): Loader {
  const loads = new Loads(source, shiftCycles, cells);
  const { machine } = loads;
  const throughGates = network && gateLoader(loads, source, cells, network);
  const blockStarts = [fromHex(source.seed)];
  return (firstLoad, planes) => {
    const block = Math.floor(firstLoad / BLOCK_PATTERNS);
    const statesFrom = (start: number, count: number): Int32Array => {
      const states = loads.states(blockStarts[start], count, flips, start * BLOCK_PATTERNS);
      blockStarts[start + 1] = machine.stateAt(states, BLOCK_PATTERNS);
      return states;
    };
    while (blockStarts.length <= block) statesFrom(blockStarts.length - 1, BLOCK_PATTERNS);
    const skipped = firstLoad % BLOCK_PATTERNS;
    const states = statesFrom(block, skipped + BLOCK_PATTERNS).subarray(skipped * machine.words);
    const start = machine.slice(states, BLOCK_WORDS);
    if (throughGates) throughGates(start, firstLoad, planes);
    else loads.fill(start, planes, start);
  };
}

const COUNTER_BITS = 31;

function gateLoader(
  loads: Loads,
  { width, taps }: Source,
  cells: readonly CellPosition[],
  network: Network,
): (start: Int32Array, firstLoad: number, planes: Int32Array) => void {
  const sizes = { one: 1, channel: taps.length, stage: width, held: width, pattern: COUNTER_BITS, shift: COUNTER_BITS };
  const at = {} as Record<Bus | 'one', number>;
  let words = 0;
  for (const [bus, size] of Object.entries({ ...sizes, gate: network.gates.length })) {
    at[bus as Bus] = words;
    words += size * BLOCK_WORDS;
  }
  const values = new Int32Array(words).fill(-1, 0, BLOCK_WORDS);
  const place = (literal: string): { from: number; flip: number } => {
    const { bus, index, isComplement } = parseLiteral(literal);
    return { from: at[bus] + index * BLOCK_WORDS, flip: isComplement ? -1 : 0 };
  };
  const gates = network.gates.map(({ kind, inputs }) => ({ kind, inputs: inputs.map(place) }));
  const outputs = network.outputs.map(place);

  return (start, firstLoad, planes) => {
    values.set(start, at.held);
    for (let bit = 0; bit < COUNTER_BITS; bit++) {
      const plane = planeOf(BLOCK_PATTERNS, (lane) => ((counterDuring(firstLoad + lane) >> bit) & 1) === 1);
      values.set(plane, at.pattern + bit * BLOCK_WORDS);
    }
    loads.walk(start, (state, entering, shift) => {
      values.set(state, at.stage);
      for (let bit = 0, to = at.shift; bit < COUNTER_BITS; bit++, to += BLOCK_WORDS) {
        values.fill(-((shift >> bit) & 1), to, to + BLOCK_WORDS);
      }
      values.fill(0, at.channel, at.stage);
      for (const [chain, stages] of taps.entries()) {
        const to = at.channel + chain * BLOCK_WORDS;
        for (const stage of stages) addWords(values, to, state, stage * BLOCK_WORDS, BLOCK_WORDS);
      }
      for (let gate = 0, to = at.gate; gate < gates.length; gate++, to += BLOCK_WORDS) {
        const { kind, inputs } = gates[gate];
        // A NAND is an OR of complements, and a NOR an AND of them.
        values.fill(kind === 'nor' ? -1 : 0, to, to + BLOCK_WORDS);
        for (const { from, flip } of inputs) {
          if (kind === 'xor')
            for (let word = 0; word < BLOCK_WORDS; word++) values[to + word] ^= values[from + word] ^ flip;
          else if (kind === 'nor')
            for (let word = 0; word < BLOCK_WORDS; word++) values[to + word] &= ~values[from + word] ^ flip;
          else for (let word = 0; word < BLOCK_WORDS; word++) values[to + word] |= ~values[from + word] ^ flip;
        }
      }
      for (const cell of entering) {
        const { from, flip } = outputs[cells[cell].chain];
        for (let word = 0; word < BLOCK_WORDS; word++) planes[cell * BLOCK_WORDS + word] = values[from + word] ^ flip;
      }
    });
  };
}

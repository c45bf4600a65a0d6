import { BLOCK_PATTERNS, BLOCK_WORDS, blockCount, type PatternSource } from '../../engines/engine/pattern-source.js';
import type { CellPosition } from '../../methods/generators/index.js';
import { lowestBit } from '../../support/bits.js';
import { groupBy } from '../../support/collections.js';
import type { Grade } from './grade.js';
import { Playback, type Registers } from './playback.js';

/** A chain that carries `value` from this cell on. With `isAtInput`, the cell still gives out what it captured. */
export interface Break extends CellPosition {
  readonly value: number;
  readonly isAtInput: boolean;
}

/** How often a cell captured something else than its scan input offered, and in which pattern first. */
export interface Departures {
  count: number;
  first: number;
}

/** A fault of the scan path shows in nearly every pattern, so those that these blocks leave are given up. */
const MOST_BLOCKS = 4;
const MOST_SIMULATIONS = 64;
/** A few patterns show nearly any break, so many share a block before those that are left get more. */
const BREAKS_AT_FIRST_TRY = 128;
/** Enough departures to be sure that a cell which never shifts does not deliver the right bits by chance. */
export const ENOUGH_DEPARTURES = 8;

const NEVER = Number.POSITIVE_INFINITY;

/** What the test's own patterns show of faults in the scan path. */
export class ChainEvidence {
  /** By chain and depth. */
  readonly departures: Departures[][];
  /** By value, chain and depth + 1: the first pattern in which a bit of the other value leaves the cell. */
  private readonly unloads: number[][][];
  private readonly playback: Playback;

  constructor(
    private readonly grade: Grade,
    private readonly registers: Registers,
    hasCaptureGroups: boolean,
  ) {
    const { chainLengths, shiftCycles } = grade.model.layout;
    this.playback = new Playback(grade.model, registers);
    this.departures = chainLengths.map((length) => Array.from({ length }, () => ({ count: 0, first: NEVER })));
    this.unloads = [0, 1].map(() => chainLengths.map((length) => new Array<number>(length + 1).fill(NEVER)));
    // While a pattern is captured, the first bit of the next one waits at the head of the chain.
    const loadWaiting = this.playback.loaderFor(chainLengths.map((_, chain) => ({ chain, depth: shiftCycles - 1 })));
    const waiting = new Int32Array(chainLengths.length * BLOCK_WORDS);
    this.playback.withResponses((respond, valuesOf) => {
      for (let block = 0; block < Math.min(MOST_BLOCKS, blockCount(registers.patterns)); block++) {
        const [captured, lanes] = [respond(block), this.compactedLanes(block)];
        loadWaiting(block * BLOCK_PATTERNS + 1, waiting);
        const firstOf = (wordAt: (word: number) => number): number => block * BLOCK_PATTERNS + firstLane(lanes, wordAt);
        const noteUnload = (chain: number, at: number, bits: Int32Array): void => {
          this.unloads.forEach((byChain, value) => {
            const own = firstOf((word) => bits[word] ^ -value);
            byChain[chain][at] = Math.min(byChain[chain][at], byChain[chain][at - 1] ?? NEVER, own);
          });
        };
        chainLengths.forEach((length, chain) => {
          let offered: Int32Array | undefined = waiting.subarray(chain * BLOCK_WORDS, (chain + 1) * BLOCK_WORDS);
          if (length < shiftCycles) noteUnload(chain, 0, offered);
          for (let depth = 0; depth < length; depth++) {
            const [bits, node] = [captured({ chain, depth }), grade.heldAtCapture[chain][depth]];
            const before = offered;
            const held = node < 0 ? undefined : valuesOf(node);
            noteUnload(chain, depth + 1, bits);
            offered = held;
            if (!before || !held) continue;
            // A cell whose group may have rested is sure to have captured only if it changed.
            const departs = (word: number): number =>
              (bits[word] ^ before[word]) & (hasCaptureGroups ? bits[word] ^ held[word] : -1);
            const seen = this.departures[chain][depth];
            seen.first = Math.min(seen.first, firstOf(departs));
            for (let word = 0; word < BLOCK_WORDS && seen.count < ENOUGH_DEPARTURES; word++)
              for (let rest = departs(word) & lanes[word]; rest !== 0; rest &= rest - 1) seen.count++;
          }
        });
      }
    });
  }

  /** By break: a pattern that shows it, or infinity. Most lose a bit on its way out; the rest spoil what is loaded. */
  detect(breaks: readonly Break[]): number[] {
    const patterns = breaks.map(
      ({ chain, depth, value, isAtInput }) => this.unloads[value][chain][depth + Number(!isAtInput)],
    );
    // Under partial scan a pattern depends on those before it, so breaks cannot share a block.
    const mayShare = !this.grade.model.circuit.feedback;
    for (const fewest of mayShare ? [BREAKS_AT_FIRST_TRY, 1] : [1]) {
      const open = [...breaks.keys()].filter((index) => patterns[index] === NEVER);
      const together = mayShare ? Math.max(fewest, Math.ceil(open.length / MOST_SIMULATIONS)) : 1;
      const groups: number[][] = [];
      for (let at = 0; at < open.length && groups.length < MOST_SIMULATIONS * MOST_BLOCKS; at += together)
        groups.push(open.slice(at, at + together));
      const found = this.simulateLoads(groups.map((group) => group.map((index) => breaks[index])));
      for (const [at, index] of groups.flat().entries()) patterns[index] = found[at];
    }
    return patterns;
  }

  /** Simulates the first block once for each group, whose breaks take turns at its patterns. */
  private simulateLoads(groups: readonly (readonly Break[])[]): number[] {
    if (groups.length === 0) return [];
    const { playback } = this;
    const { circuit, cells, layout } = this.grade.model;
    const plain = new Int32Array(circuit.inputs.length * BLOCK_WORDS);
    playback.applied.fill(0, plain);
    const inputsOfChain = groupBy(cells.keys(), (input) => cells[input].chain);
    let turns: { fault: Break; lanes: Int32Array }[] = [];
    const spoilt: PatternSource = {
      count: this.registers.patterns,
      fill: (_, planes) => {
        planes.set(plain);
        for (const { fault, lanes } of turns) {
          inputsOfChain.get(fault.chain)?.forEach((input) => {
            if (cells[input].depth < fault.depth || cells[input].standsFor) return;
            for (let word = 0, at = input * BLOCK_WORDS; word < BLOCK_WORDS; word++, at++)
              planes[at] = fault.value ? planes[at] | lanes[word] : planes[at] & ~lanes[word];
          });
        }
      },
    };
    const positions = layout.chainLengths.flatMap((length, chain) =>
      Array.from({ length }, (_, depth) => ({ chain, depth })),
    );
    const compacted = this.compactedLanes(0);
    return playback.withResponses(
      (respond) => {
        const good = positions.map(respond(0));
        return groups.flatMap((group) => {
          turns = group.map((fault, turn) => ({ fault, lanes: lanesWhere((lane) => lane % group.length === turn) }));
          const captured = respond(0);
          const [bits, differences] = [new Int32Array(BLOCK_WORDS), new Int32Array(BLOCK_WORDS)];
          const turnsOfChain = groupBy(turns, ({ fault }) => fault.chain);
          positions.forEach((cell, index) => {
            const faulty = captured(cell);
            for (let word = 0; word < BLOCK_WORDS; word++) bits[word] = faulty[word] ^ good[index][word];
            for (const { fault, lanes } of turnsOfChain.get(cell.chain) ?? []) {
              const isLost = cell.depth < fault.depth + Number(!fault.isAtInput);
              if (isLost) for (let word = 0; word < BLOCK_WORDS; word++) bits[word] &= ~lanes[word];
            }
            for (let word = 0; word < BLOCK_WORDS; word++) differences[word] |= bits[word];
          });
          return turns.map(({ lanes }) => firstLane(compacted, (word) => differences[word] & lanes[word]));
        });
      },
      circuit,
      spoilt,
    );
  }

  private compactedLanes(block: number): Int32Array {
    const [first, end] = [this.grade.model.layout.warmUp ?? 0, this.registers.patterns];
    return lanesWhere((lane) => block * BLOCK_PATTERNS + lane >= first && block * BLOCK_PATTERNS + lane < end);
  }
}

function lanesWhere(holds: (lane: number) => boolean): Int32Array {
  const lanes = new Int32Array(BLOCK_WORDS);
  for (let lane = 0; lane < BLOCK_PATTERNS; lane++) lanes[lane >> 5] |= Number(holds(lane)) << lane;
  return lanes;
}

function firstLane(among: Int32Array, wordAt: (word: number) => number): number {
  for (let word = 0; word < BLOCK_WORDS; word++) {
    const bits = wordAt(word) & among[word];
    if (bits !== 0) return 32 * word + lowestBit(bits);
  }
  return NEVER;
}

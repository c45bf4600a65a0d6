// Splits the circuit into two-input AND and XOR gates over literals (2 * gate + inverted). Buffers and inverters are
// folded into the literals. Gate 0 is the constant 1, and the circuit's inputs follow it.
import { fanin, faninCount, faninStart, fanoutCount, Gate, gateOf, nodeCount } from './circuit';
import { allocateInts, get, Ints, set, zeroedInts } from './memory';

export const XOR = 1;
export const OBSERVED = 2;

/** The literal that is always 1. */
export const TRUE = 0;
/** A site is `4 * gate + place`. Places 0 and 1 are the gate's pins. */
export const OUTPUT_PLACE = 2;

export let gateCount = 0;
/** The gates below this one have no pins. */
export let firstLogicGate = 0;
/** By node of the circuit. */
export let literalOf: Ints = 0;
/** By line of the circuit: the site that is inverted when the line is. */
export let siteOf: Ints = 0;

enum Fold {
  Kept,
  /** The node carries all of a gate's output. */
  IntoDriver,
  /** The node lies on the way to one pin. */
  IntoReader,
}

/** Sorting the pins of wider gates would cost more than it saves. */
const MOST_SORTED_PINS = 16;

/** By node. */
let fold: Ints = 0;

/** Decides which nodes become gates, which settles `gateCount`. A buffer between two fan-outs stays: it is a fault site. */
export function foldBuffers(): void {
  literalOf = allocateInts(nodeCount);
  siteOf = allocateInts(nodeCount + get(faninStart, nodeCount));
  fold = zeroedInts(nodeCount);
  firstLogicGate = 1;
  let logicGates = 0;
  for (let node = 0; node < nodeCount; node++) {
    if (faninCount(node) === 1) {
      const driver = get(fanin, get(faninStart, node));
      const isWhole = get(fold, driver) !== Fold.IntoReader && fanoutCount(driver) === 1;
      // An observed gate shows every change, so a fault on its way to the output is as good as one on the gate.
      if (isWhole || gateOf(node) === Gate.Output) set(fold, node, Fold.IntoDriver);
      else if (fanoutCount(node) === 1) set(fold, node, Fold.IntoReader);
    }
    if (gateOf(node) === Gate.Input) firstLogicGate++;
    else if (get(fold, node) === Fold.Kept) logicGates += max(1, faninCount(node) - 1);
  }
  gateCount = firstLogicGate + logicGates;
}

/** Writes two literals and the flags for each gate, in topological order. Both arrays must be zero. */
export function splitGates(pins: Ints, flags: Ints): void {
  const chances = allocateInts(gateCount);
  for (let gate = 0; gate < firstLogicGate; gate++) setChance(chances, gate, gate === 0 ? 1 : 0.5);
  let nextInput = 1;
  let nextGate = firstLogicGate;
  for (let node = 0; node < nodeCount; node++) {
    const kind = gateOf(node);
    if (kind === Gate.Input) set(literalOf, node, 2 * nextInput++);
    else if (get(fold, node) === Fold.Kept) {
      nextGate = chainGates(node, nextGate, pins, flags, chances);
      set(literalOf, node, 2 * (nextGate - 1) + i32(inverts(kind) !== isOr(kind)));
    } else {
      const literal = get(literalOf, get(fanin, get(faninStart, node))) ^ i32(inverts(kind));
      set(literalOf, node, literal);
      if (kind === Gate.Output) set(flags, literal >> 1, get(flags, literal >> 1) | OBSERVED);
    }
  }
  placeSites();
}

function isOr(kind: Gate): bool {
  return kind === Gate.Or || kind === Gate.Nor;
}

function inverts(kind: Gate): bool {
  return kind === Gate.Not || kind === Gate.Nand || kind === Gate.Nor || kind === Gate.Xnor || kind === Gate.Zero;
}

function setChance(chances: Ints, gate: i32, chance: f32): void {
  set(chances, gate, reinterpret<i32>(chance));
}

function chanceOfOne(chances: Ints, literal: i32): f32 {
  const chance = reinterpret<f32>(get(chances, literal >> 1));
  return literal & 1 ? 1 - chance : chance;
}

/**
 * Makes a chain of gates from `first` on, and returns where it ends. The inputs that most often control the node come
 * first, which keeps the care sets small. Pins that are left over read TRUE.
 */
function chainGates(node: i32, first: i32, pins: Ints, flags: Ints, chances: Ints): i32 {
  const start = get(faninStart, node);
  const end = get(faninStart, node + 1);
  const flip = i32(isOr(gateOf(node)));
  const isXor = end - start > 1 && (gateOf(node) === Gate.Xor || gateOf(node) === Gate.Xnor);
  let product: f32 = 1;
  for (let edge = start; edge < end; edge++) {
    const literal = get(literalOf, get(fanin, edge)) ^ flip;
    const chance = chanceOfOne(chances, literal);
    product *= chance;
    let rank = edge - start;
    if (end - start <= MOST_SORTED_PINS) {
      rank = 0;
      for (let other = start; other < end; other++) {
        const rival = chanceOfOne(chances, get(literalOf, get(fanin, other)) ^ flip);
        rank += i32(rival < chance) | (i32(rival === chance) & i32(other < edge));
      }
    }
    const gate = first + max(0, rank - 1);
    set(pins, 2 * gate + min(rank, 1), literal);
    set(siteOf, nodeCount + edge, 4 * gate + min(rank, 1));
  }
  const last = first + max(0, end - start - 2);
  for (let gate = first; gate <= last; gate++) {
    if (gate > first) set(pins, 2 * gate, 2 * (gate - 1));
    set(flags, gate, isXor ? XOR : 0);
  }
  setChance(chances, last, isXor ? 0.5 : product);
  return last + 1;
}

function placeSites(): void {
  for (let node = nodeCount - 1; node >= 0; node--) {
    if (get(fold, node) !== Fold.IntoReader) set(siteOf, node, 4 * (get(literalOf, node) >> 1) + OUTPUT_PLACE);
    for (let edge = get(faninStart, node); edge < get(faninStart, node + 1); edge++) {
      if (get(fold, node) !== Fold.Kept) set(siteOf, nodeCount + edge, get(siteOf, node));
      // This stands only for a driver that is folded into its reader; the others overwrite it.
      set(siteOf, get(fanin, edge), get(siteOf, nodeCount + edge));
    }
  }
}

// Compiles the circuit to AND and XOR gates over literals (2 * gate + inverted), with buffers and inverters folded
// into the literals. The gates of each fan-out-free region stand together, in topological order, its root last.
import { fanin, faninCount, faninStart, fanoutCount, Gate, gateOf, nodeCount } from './circuit';
import { add, allocateInts, get, Ints, mark, release, set, sizesToOffsets, zeroedInts } from './memory';

export const XOR = 1;
export const INPUT = 2;
export const ROOT = 4;
export const OBSERVED = 8;

export let gateCount = 0;
export let regionCount = 0;
export let largestRegion = 0;

// By gate.
export let flags: Ints = 0;
export let regionOf: Ints = 0;
export let inputIndex: Ints = 0;
export let pinStart: Ints = 0;
export let readerStart: Ints = 0;

// By pin.
export let pinLiteral: Ints = 0;
export let pinGate: Ints = 0;
/** The pins that read each gate, in rising order. */
export let readers: Ints = 0;

export let regionStart: Ints = 0;
/** By node of the circuit. */
export let literalOf: Ints = 0;
/** By line of the circuit: the pin, or the complement of the gate, that is inverted when the line is. */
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

// By node, while compiling.
let fold: Ints = 0;
let nodeFlags: Ints = 0;
let gateOfNode: Ints = 0;

export function compileNetwork(): void {
  const edges = get(faninStart, nodeCount);
  flags = allocateInts(nodeCount);
  regionOf = allocateInts(nodeCount);
  inputIndex = allocateInts(nodeCount);
  pinStart = allocateInts(nodeCount + 1);
  readerStart = zeroedInts(nodeCount + 2);
  pinLiteral = allocateInts(edges);
  pinGate = allocateInts(edges);
  readers = allocateInts(edges);
  regionStart = zeroedInts(nodeCount + 1);
  literalOf = allocateInts(nodeCount);
  siteOf = allocateInts(nodeCount + edges);

  const temporary = mark();
  fold = zeroedInts(nodeCount);
  nodeFlags = zeroedInts(nodeCount);
  gateOfNode = allocateInts(nodeCount);
  foldBuffers();
  numberGates();
  connectPins();
  listReaders();
  placeSites();
  release(temporary);
}

export function rootOf(region: i32): i32 {
  return get(regionStart, region + 1) - 1;
}

export function has(gate: i32, flag: i32): bool {
  return (get(flags, gate) & flag) !== 0;
}

function isOr(gate: Gate): bool {
  return gate === Gate.Or || gate === Gate.Nor;
}

function inverts(gate: Gate): bool {
  return gate === Gate.Not || gate === Gate.Nand || gate === Gate.Nor || gate === Gate.Xnor || gate === Gate.Zero;
}

function flag(node: i32, bits: i32): void {
  set(nodeFlags, node, get(nodeFlags, node) | bits);
}

/** Leaves literals that name nodes, not yet gates. A buffer between two fan-outs stays: it is a fault site. */
function foldBuffers(): void {
  for (let node = 0; node < nodeCount; node++) {
    const gate = gateOf(node);
    if (faninCount(node) === 1) {
      const driver = get(fanin, get(faninStart, node));
      const isWhole = get(fold, driver) !== Fold.IntoReader && fanoutCount(driver) === 1;
      if (isWhole || gate === Gate.Output || fanoutCount(node) === 1) {
        const literal = get(literalOf, driver) ^ i32(inverts(gate));
        set(literalOf, node, literal);
        // An observed gate shows every change, so a fault on its way to the output is as good as one on the gate.
        set(fold, node, isWhole || gate === Gate.Output ? Fold.IntoDriver : Fold.IntoReader);
        if (gate === Gate.Output) flag(literal >> 1, OBSERVED);
        continue;
      }
    }
    set(literalOf, node, 2 * node + i32(inverts(gate) !== isOr(gate)));
    if (gate === Gate.Input) flag(node, INPUT);
    if (gate === Gate.Xor || gate === Gate.Xnor) flag(node, XOR);
  }
}

function numberGates(): void {
  const reads = zeroedInts(nodeCount);
  const rootNode = allocateInts(nodeCount);
  const members = zeroedInts(nodeCount);
  for (let node = nodeCount - 1; node >= 0; node--) {
    if (get(fold, node) !== Fold.Kept) continue;
    if (get(reads, node) !== 1 || get(nodeFlags, node) & OBSERVED) {
      flag(node, ROOT);
      set(rootNode, node, node);
    }
    add(members, get(rootNode, node), 1);
    for (let edge = get(faninStart, node); edge < get(faninStart, node + 1); edge++) {
      const driver = get(literalOf, get(fanin, edge)) >> 1;
      add(reads, driver, 1);
      set(rootNode, driver, get(rootNode, node));
    }
  }

  const regionOfRoot = allocateInts(nodeCount);
  regionCount = 0;
  largestRegion = 0;
  for (let node = 0; node < nodeCount; node++) {
    if (get(members, node) === 0) continue;
    largestRegion = max(largestRegion, get(members, node));
    set(regionStart, regionCount, get(members, node));
    set(regionOfRoot, node, regionCount++);
  }
  sizesToOffsets(regionStart, regionCount);
  gateCount = get(regionStart, regionCount);

  const placed = zeroedInts(regionCount);
  let inputs = 0;
  for (let node = 0; node < nodeCount; node++) {
    if (get(fold, node) === Fold.Kept) {
      const region = get(regionOfRoot, get(rootNode, node));
      const gate = get(regionStart, region) + add(placed, region, 1);
      set(gateOfNode, node, gate);
      set(regionOf, gate, region);
      set(flags, gate, get(nodeFlags, node));
      set(pinStart, gate, faninCount(node));
      if (has(gate, INPUT)) set(inputIndex, gate, inputs++);
    }
    const literal = get(literalOf, node);
    set(literalOf, node, 2 * get(gateOfNode, literal >> 1) + (literal & 1));
  }
  sizesToOffsets(pinStart, gateCount);
}

function edgeLiteral(node: i32, edge: i32): i32 {
  return get(literalOf, get(fanin, edge)) ^ i32(isOr(gateOf(node)));
}

function chanceOfOne(chances: Ints, literal: i32): f32 {
  const chance = reinterpret<f32>(get(chances, literal >> 1));
  return literal & 1 ? 1 - chance : chance;
}

/** Puts first the pins that most often control their gate, which keeps the care sets small. */
function connectPins(): void {
  const chances = allocateInts(gateCount);
  for (let node = 0; node < nodeCount; node++) {
    if (get(fold, node) !== Fold.Kept) continue;
    const gate = get(gateOfNode, node);
    const start = get(faninStart, node);
    const end = get(faninStart, node + 1);
    let product: f32 = 1;
    for (let edge = start; edge < end; edge++) {
      const literal = edgeLiteral(node, edge);
      const chance = chanceOfOne(chances, literal);
      product *= chance;
      let pin = get(pinStart, gate);
      if (end - start > MOST_SORTED_PINS) pin += edge - start;
      else {
        for (let other = start; other < end; other++) {
          const rival = chanceOfOne(chances, edgeLiteral(node, other));
          pin += i32(rival < chance) | (i32(rival === chance) & i32(other < edge));
        }
      }
      set(pinLiteral, pin, literal);
      set(pinGate, pin, gate);
      set(siteOf, nodeCount + edge, pin);
    }
    set(chances, gate, reinterpret<i32>(has(gate, XOR | INPUT) ? f32(0.5) : product));
  }
}

function listReaders(): void {
  const pins = get(pinStart, gateCount);
  // Counting one place up lets the offsets serve as cursors, and leaves each where it belongs.
  const cursors = readerStart + 4;
  for (let pin = 0; pin < pins; pin++) add(cursors, get(pinLiteral, pin) >> 1, 1);
  sizesToOffsets(cursors, gateCount);
  for (let pin = 0; pin < pins; pin++) set(readers, add(cursors, get(pinLiteral, pin) >> 1, 1), pin);
}

function placeSites(): void {
  for (let node = nodeCount - 1; node >= 0; node--) {
    if (get(fold, node) !== Fold.IntoReader) set(siteOf, node, ~(get(literalOf, node) >> 1));
    for (let edge = get(faninStart, node); edge < get(faninStart, node + 1); edge++) {
      if (get(fold, node) !== Fold.Kept) set(siteOf, nodeCount + edge, get(siteOf, node));
      // This stands only for a driver that is folded into its reader; the others overwrite it.
      set(siteOf, get(fanin, edge), get(siteOf, nodeCount + edge));
    }
  }
}

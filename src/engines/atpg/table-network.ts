import { type Circuit, Gate, inverts, type Line } from '../../design/netlist/circuit.js';
import { sharedInts } from '../../support/parallel/shared-arrays.js';
import { mix } from '../../support/random.js';

/** The most inputs of a narrow gate, and of a block. */
export const PINS = 4;
export const NONE = -1;
/** The truth table of each of five variables. */
export const COLUMNS = Int32Array.of(0xaaaaaaaa, 0xcccccccc, 0xf0f0f0f0, 0xff00ff00, 0xffff0000);

/** A cell that is written as a sum of products gets wider than this on the way to its pins, and no further. */
const MOST_OPEN_LEAVES = 12;
const MOST_MEMBERS = 32;

/** A circuit with its wide gates split into trees. Its nodes are in topological order too. */
interface NarrowGates {
  readonly size: number;
  readonly gate: Int32Array;
  /** PINS for each node, filled up with NONE. */
  readonly pins: Int32Array;
  /** By line of the circuit: its node here, or past `size` its index in `pins`. */
  readonly lineMap: Int32Array;
}

/**
 * A circuit cut into blocks with one output and at most PINS inputs, each known by its truth table and named after its
 * last node. A library cell is thus one variable to a solver, and not one for each of its gates. Plain shared data.
 */
export interface TableNetwork extends NarrowGates {
  readonly blocks: number;
  /** By node. */
  readonly blockOf: Int32Array;
  /** By node: the next of its block, from the block's last node round to its first. */
  readonly nextMember: Int32Array;
  /** PINS for each block, filled up with NONE. */
  readonly leaves: Int32Array;
  /** By node: its value in terms of its block's leaves. */
  readonly table: Int32Array;
  readonly readerStart: Int32Array;
  readonly readers: Int32Array;
  /** By node: its values under 32 random patterns. */
  readonly sample: Int32Array;
  /** By `2 * node + value`, and by block: how hard it is to set, and to observe. */
  readonly control: Int32Array;
  readonly observe: Int32Array;
  /** By node: its place among the circuit's inputs. */
  readonly inputOf: Int32Array;
}

export function tableNetwork(circuit: Circuit): TableNetwork {
  const gates = narrowGates(circuit);
  const { size, gate, pins, lineMap } = gates;
  const blocks = cutIntoBlocks(gates);
  const { blockOf, leaves } = blocks;
  const [table, sample, inputOf] = [sharedInts(size), sharedInts(size), sharedInts(size)];
  circuit.inputs.forEach((node, input) => {
    inputOf[lineMap[node]] = input;
  });
  const operands = new Int32Array(PINS);
  for (let node = 0; node < size; node++) {
    let count = 0;
    for (; count < PINS && pins[PINS * node + count] !== NONE; count++)
      operands[count] = sample[pins[PINS * node + count]];
    sample[node] = gate[node] === Gate.Input ? mix(node) : evaluate(gate[node], operands, count);
  }
  const control = controlCosts(gates);
  const fanout = listReaders(size, leaves);
  const observe = sharedInts(size).fill(HARDEST);
  const network = { ...gates, ...blocks, ...fanout, table, sample, control, observe, inputOf };
  for (let block = size - 1; block >= 0; block--) {
    if (blockOf[block] !== block) continue;
    tabulate(network, block, table);
    if (gate[block] === Gate.Output) observe[block] = 0;
    for (let at = PINS * block; at < PINS * (block + 1) && leaves[at] !== NONE; at++)
      observe[leaves[at]] = Math.min(observe[leaves[at]], observe[block] + 1);
  }
  return network;
}

const operands = new Int32Array(PINS);

/** Writes the table of each node of the block to `tables`, with `line` of the narrow gates held at `stuck`. */
export function tabulate(network: TableNetwork, block: number, tables: Int32Array, line: Line = NONE, stuck = 0): void {
  const { size, gate, pins, blockOf, nextMember, leaves } = network;
  let node = block;
  do {
    node = nextMember[node];
    let count = 0;
    for (let pin = PINS * node; count < PINS && pins[pin] !== NONE; pin++) {
      const from = pins[pin];
      let leaf = 0;
      if (blockOf[from] !== block) while (leaves[PINS * block + leaf] !== from) leaf++;
      operands[count++] = size + pin === line ? -stuck : blockOf[from] === block ? tables[from] : COLUMNS[leaf];
    }
    tables[node] = node === line ? -stuck : evaluate(gate[node], operands, count);
  } while (node !== block);
}

function evaluate(gate: Gate, operands: Int32Array, count: number): number {
  let value = count > 0 ? operands[0] : -Number(gate === Gate.One);
  for (let at = 1; at < count; at++) {
    value = gate <= Gate.Nand ? value & operands[at] : gate <= Gate.Nor ? value | operands[at] : value ^ operands[at];
  }
  return inverts(gate) ? ~value : value;
}

function narrowGates(circuit: Circuit): NarrowGates {
  const { faninStart, fanin } = circuit;
  let size = 0;
  for (let node = 0; node < circuit.size; node++)
    size += Math.max(1, Math.ceil((faninStart[node + 1] - faninStart[node] - 1) / (PINS - 1)));
  const [gate, pins, lineMap] = [sharedInts(size), sharedInts(PINS * size), sharedInts(circuit.size + fanin.length)];
  pins.fill(NONE);
  for (let node = 0, next = 0; node < circuit.size; node++) {
    // Each piece takes the edges that are left, and after those the earlier pieces.
    let [edge, piece] = [faninStart[node], next];
    do {
      for (let pin = PINS * next; pin < PINS * (next + 1); pin++) {
        if (edge < faninStart[node + 1]) {
          lineMap[circuit.size + edge] = size + pin;
          pins[pin] = lineMap[fanin[edge++]];
        } else if (piece < next) pins[pin] = piece++;
      }
      gate[next++] = circuit.gate[node] - Number(inverts(circuit.gate[node]));
    } while (edge < faninStart[node + 1] || piece < next - 1);
    gate[next - 1] = circuit.gate[node];
    lineMap[node] = next - 1;
  }
  return { size, gate, pins, lineMap };
}

/** From the outputs back, each block takes in as many as it can of the gates that nothing else reads. */
function cutIntoBlocks({
  size,
  gate,
  pins,
}: NarrowGates): Pick<TableNetwork, 'blocks' | 'blockOf' | 'nextMember' | 'leaves'> {
  const [blockOf, nextMember] = [sharedInts(size).fill(NONE), sharedInts(size)];
  const leaves = sharedInts(PINS * size).fill(NONE);
  /** By node: its readers outside the block that is growing. */
  const outside = new Int32Array(size);
  for (let pin = 0; pin < pins.length; pin++) if (pins[pin] !== NONE) outside[pins[pin]]++;
  const members = new Int32Array(MOST_MEMBERS);
  const open = new Int32Array(MOST_OPEN_LEAVES + PINS);
  let blocks = 0;
  for (let block = size - 1; block >= 0; block--) {
    if (blockOf[block] !== NONE) continue;
    blocks++;
    let [taken, kept, width] = [0, 0, 0];
    for (let node = block; node !== NONE; ) {
      members[taken++] = node;
      for (let pin = PINS * node; pin < PINS * (node + 1) && pins[pin] !== NONE; pin++) {
        let at = 0;
        while (at < width && open[at] !== pins[pin]) at++;
        if (at === width) open[width++] = pins[pin];
        outside[pins[pin]]--;
      }
      if (width <= PINS) {
        kept = taken;
        for (let at = 0; at < PINS; at++) leaves[PINS * block + at] = at < width ? open[at] : NONE;
      }
      if (taken === MOST_MEMBERS || width > MOST_OPEN_LEAVES) break;
      let last = NONE;
      for (let at = 0; at < width; at++)
        if (outside[open[at]] === 0 && gate[open[at]] !== Gate.Input && (last === NONE || open[at] > open[last]))
          last = at;
      node = last === NONE ? NONE : open[last];
      if (last !== NONE) open[last] = open[--width];
    }
    for (let at = 0; at < taken; at++) {
      const node = members[at];
      for (let pin = PINS * node; pin < PINS * (node + 1) && pins[pin] !== NONE; pin++) outside[pins[pin]]++;
      if (at >= kept) continue;
      blockOf[node] = block;
      nextMember[node] = members[(at + kept - 1) % kept];
    }
  }
  return { blocks, blockOf, nextMember, leaves };
}

function listReaders(size: number, leaves: Int32Array): Pick<TableNetwork, 'readerStart' | 'readers'> {
  const readerStart = sharedInts(size + 1);
  for (let at = 0; at < leaves.length; at++) if (leaves[at] !== NONE) readerStart[leaves[at]]++;
  for (let node = 0; node < size; node++) readerStart[node + 1] += readerStart[node];
  const readers = sharedInts(readerStart[size]);
  for (let at = leaves.length - 1; at >= 0; at--)
    if (leaves[at] !== NONE) readers[--readerStart[leaves[at]]] = Math.floor(at / PINS);
  return { readerStart, readers };
}

const HARDEST = 2 ** 27;

/** SCOAP's controllabilities, with the values of a parity gate taken as equally hard. */
function controlCosts({ size, gate, pins }: NarrowGates): Int32Array {
  const control = sharedInts(2 * size);
  for (let node = 0; node < size; node++) {
    const controlling = Number(gate[node] === Gate.Or || gate[node] === Gate.Nor);
    const isParity = gate[node] === Gate.Xor || gate[node] === Gate.Xnor;
    let [any, all] = [HARDEST, 0];
    for (let pin = PINS * node; pin < PINS * (node + 1) && pins[pin] !== NONE; pin++) {
      const [decisive, other] = [control[2 * pins[pin] + controlling], control[2 * pins[pin] + 1 - controlling]];
      any = Math.min(any, decisive);
      all = Math.min(HARDEST, all + (isParity ? Math.min(decisive, other) : other));
    }
    if (gate[node] === Gate.Input) any = all = 1;
    const flips = Number(inverts(gate[node]));
    control[2 * node + (controlling ^ flips)] = isParity ? all : any;
    control[2 * node + (controlling ^ flips ^ 1)] = all;
  }
  return control;
}

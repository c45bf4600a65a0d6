import { cached } from '../../../support/collections.js';
import { HIGH, LOW, netAfter, Op, type ProbedCell } from '../gate-list.js';
import { isLatch, NONE } from '../settled-logic.js';
import type { Chip } from './chip.js';

/** What a cell does in normal operation. Pins go by their place in the cell's list. */
export interface CellFunction {
  /** The pins of a flip-flop or a latch that carry no data: its clock, set and reset, and scan pins that rest. */
  readonly controls: ReadonlySet<number>;
  /** By `2 * pin + value`: the truth table with the pin stuck, as text. Empty for a cell whose logic is unknown. */
  readonly stuck: readonly string[];
  readonly good: string;
}

/** A cell with more variables is a plain wide gate, which the patterns with one odd input tell all about. */
const MOST_EXHAUSTIVE = 10;

/** `levels` has, by pin, the level at which an input rests. */
export function cellFunction(chip: Chip, cell: ProbedCell, levels: readonly (number | undefined)[]): CellFunction {
  const { list, drivers } = chip;
  const { pins, storage } = cell;
  const free = [...pins.keys()].filter((pin) => !pins[pin].isOutput && levels[pin] === undefined);
  const { columns, ones } = truthColumns(free.length + storage.length);
  let isKnown = !cell.isThreeState;
  const simulate = (nets: readonly number[], stuckPin = -1, value = 0): bigint[] => {
    const values = new Map([
      [LOW, 0n],
      [HIGH, ones],
      ...storage.map(({ pins: { Q } }, index) => [Q, columns[free.length + index]] as const),
    ]);
    pins.forEach((pin, index) => {
      const level = index === stuckPin ? value : levels[index];
      if (!pin.isOutput || index === stuckPin)
        values.set(netAfter(list, pin), level === undefined ? columns[free.indexOf(index)] : ones * BigInt(level));
    });
    const read = (net: number): bigint =>
      cached(values, net, () => {
        isKnown &&= drivers.first[net] !== NONE;
        if (!isKnown) return 0n;
        const at = drivers.fieldsOf(drivers.first[net]);
        const [op, a, b, c] = [list.gates[at], ...list.gates.slice(at + 2, at + 5).map(read)] as [Op, ...bigint[]];
        return op === Op.And ? a & b : op === Op.Or ? a | b : op === Op.Xor ? a ^ b : (c & b) | ((c ^ ones) & a);
      });
    return nets.map(read);
  };
  const tables = (nets: readonly number[]): { good: string; stuck: string[] } => ({
    good: simulate(nets).join(),
    stuck: pins.flatMap((_, pin) => [0, 1].map((value) => simulate(nets, pin, value).join())),
  });
  const outputs = pins.filter(({ isOutput }) => isOutput).map((pin) => netAfter(list, pin));
  const { good, stuck } = tables([...outputs, ...storage.map(({ pins: { D } }) => D)]);
  const timing = tables(storage.map((part) => part.pins[isLatch(part) ? 'E' : 'C']));
  const moves = (table: { good: string; stuck: string[] }, pin: number): boolean =>
    table.stuck[2 * pin] !== table.stuck[2 * pin + 1];
  const isControl = (pin: number): boolean =>
    !pins[pin].isOutput && (levels[pin] !== undefined || moves(timing, pin) || !moves({ good, stuck }, pin));
  const controls = new Set(storage.length > 0 && isKnown ? [...pins.keys()].filter(isControl) : []);
  return { controls, good, stuck: isKnown && outputs.length + storage.length > 0 ? stuck : [] };
}

/** By variable: its value in each row of the table. */
function truthColumns(count: number): { columns: bigint[]; ones: bigint } {
  const isWhole = count <= MOST_EXHAUSTIVE;
  const rows = isWhole ? 2 ** count : 2 * (count + 1);
  const valueAt = (variable: number, row: number): number =>
    isWhole ? (row >> variable) & 1 : Number(row >> 1 === variable) ^ (row & 1);
  const column = (variable: number): bigint =>
    BigInt(`0b${Array.from({ length: rows }, (_, row) => valueAt(variable, row)).join('')}`);
  return { columns: Array.from({ length: count }, (_, variable) => column(variable)), ones: 2n ** BigInt(rows) - 1n };
}

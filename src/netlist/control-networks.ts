import type { CellType } from './cell-type.js';
import { BIT_0, BIT_1 } from './design.js';
import { asLiteral, type Expression, type Literal, namesIn } from './expression.js';
import { type Cell, type FlatNetlist, type Net, type Pin, pinIndex } from './flat-netlist.js';

/** What a clock, clear or preset condition comes down to, looking back through buffers and inverters. */
export type ControlSource =
  | { readonly kind: 'port'; readonly net: Net; readonly inverted: boolean }
  | { readonly kind: 'constant'; readonly active: boolean }
  | { readonly kind: 'open' }
  | { readonly kind: 'logic' };

/** For a buffer or an inverter: its output in terms of its input. */
function repeaterFunction({ pins, storage }: CellType): Literal | undefined {
  const outputs = pins.filter(({ direction }) => direction === 'output');
  return !storage && outputs.length === 1 && outputs[0].function ? asLiteral(outputs[0].function) : undefined;
}

export function traceControl(flipFlop: Cell, condition: Expression): ControlSource {
  const visited = new Set<Cell>();
  let cell = flipFlop;
  let inverted = false;
  for (let step = asLiteral(condition); step && !visited.has(cell); step = repeaterFunction(cell.type)) {
    visited.add(cell);
    inverted = inverted !== step.inverted;
    const index = pinIndex(cell.type, step.name);
    const [bit, net] = [cell.bits[index], cell.nets[index]];
    if (bit === BIT_0 || bit === BIT_1) return { kind: 'constant', active: (bit === BIT_1) !== inverted };
    if (!net) return { kind: 'open' };
    const { driver } = net;
    if (!driver) break;
    if (driver.kind === 'port') return { kind: 'port', net, inverted };
    if (driver.kind === 'constant') return { kind: 'constant', active: (driver.value === 1) !== inverted };
    const output = driver.cell.type.pins[driver.index].function;
    if (output?.op === 'constant') return { kind: 'constant', active: output.value !== inverted };
    cell = driver.cell;
  }
  return { kind: 'logic' };
}

function isControlPin({ cell: { type }, index }: Pin): boolean {
  const { clock, clear, preset } = type.storage ?? {};
  return [clock, clear, preset].some((condition) => condition && namesIn(condition).includes(type.pins[index].name));
}

export interface ControlNetworks {
  /** Input ports that reach the clock pin of a flip-flop. */
  readonly clocks: ReadonlySet<Net>;
  /** The nets of clock and reset trees that carry no data. They lie outside the full-scan view. */
  readonly controlOnly: ReadonlySet<Net>;
}

export function findControlNetworks({ cells }: FlatNetlist): ControlNetworks {
  const clocks = new Set<Net>();
  const tree = new Set<Net>();
  for (const cell of cells) {
    const { clock, clear, preset } = cell.type.storage ?? {};
    for (const condition of [clock, clear, preset]) {
      const source = condition && traceControl(cell, condition);
      if (source?.kind !== 'port') continue;
      tree.add(source.net);
      if (condition === clock) clocks.add(source.net);
    }
  }
  const outputOf = (cell: Cell): Net | undefined =>
    cell.nets.find((_, index) => cell.type.pins[index].direction === 'output');
  // A Set visits what is added while it is walked, so this lists every net after the one that feeds it.
  for (const net of tree) {
    const fed = net.sinks.map(({ cell }) => cell).filter(({ type }) => repeaterFunction(type));
    for (const output of fed.map(outputOf)) if (output) tree.add(output);
  }
  const controlOnly = new Set<Net>();
  const carriesNoData = (pin: Pin): boolean => {
    const output = outputOf(pin.cell);
    if (pin.cell.type.storage) return isControlPin(pin);
    return !output || controlOnly.has(output);
  };
  for (const net of [...tree].reverse()) {
    if (!net.isOutput && net.sinks.every(carriesNoData)) controlOnly.add(net);
  }
  return { clocks, controlOnly };
}

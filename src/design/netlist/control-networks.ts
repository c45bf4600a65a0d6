import { driverCells, inputPins, outputNets, roleOf } from './cell-roles.js';
import { libraryGatePassage, logicGatePassage, type Passage, repeaterPassage } from './clock-gates.js';
import { BIT_0, BIT_1 } from './design.js';
import { asLiteral, type Expression, namesIn } from './expression.js';
import { type Cell, type FlatNetlist, type Net, netName, type Pin, pinIndex } from './flat-netlist.js';

/** Where a pin's signal comes from, looking back through buffers, inverters and clock gates. */
export interface Trace {
  /** Absent if the way ends at a pin that is tied or open. */
  readonly root?: Net;
  /** The last pin on the way. */
  readonly end: Pin;
  readonly inverted: boolean;
  readonly gated: boolean;
}

const CLOCK_NAME = /(cl(oc)?k|(^|_)ck)\d*(_?(i|in|n|p|[ab]))?(\[\d+\])?$/i;
export const isClockName = (name: string): boolean => CLOCK_NAME.test(name);

/** Gates in a row that are still taken for clock gating. Deeper logic is bypassed like any made clock. */
const MOST_GATES_IN_A_ROW = 4;

export function constantOf({ driver }: Net): 0 | 1 | undefined {
  if (driver?.kind !== 'cell') return driver?.kind === 'constant' ? driver.value : undefined;
  const { function: output, threeState } = driver.cell.type.pins[driver.index];
  return output?.op === 'constant' && !threeState ? (output.value ? 1 : 0) : undefined;
}

/** The level of a pin that is tied, directly or by a tie cell. */
export function tiedLevel({ cell, index }: Pin): 0 | 1 | undefined {
  const [bit, net] = [cell.bits[index], cell.nets[index]];
  return net ? constantOf(net) : bit === BIT_1 ? 1 : bit === BIT_0 ? 0 : undefined;
}

export function pinsIn(cell: Cell, ...conditions: (Expression | undefined)[]): Pin[] {
  const names = new Set(conditions.flatMap((condition) => (condition ? namesIn(condition) : [])));
  return [...names].map((name) => ({ cell, index: pinIndex(cell.type, name) })).filter(({ index }) => index >= 0);
}

/** The trees that carry clocks, latch enables and asynchronous resets, found from the netlist's structure. */
export class ControlNetworks {
  /** The input ports that are clocks. */
  readonly clocks = new Set<Net>();
  /** The roots of all flip-flops' clocks, and the clock ports. */
  readonly clockRoots = new Set<Net>();
  /** The clock gates on the way to flip-flops. */
  readonly gates = new Map<Cell, Passage>();
  /** The nets from a root to a control pin. */
  readonly trees = new Set<Net>();
  /** Those of them whose root is a port. */
  readonly portTrees = new Set<Net>();
  /** Those that carry no data and that no logic makes. They lie outside the full-scan view. */
  readonly controlOnly = new Set<Net>();

  constructor({ cells, ports }: FlatNetlist, declaredClocks: readonly string[] = []) {
    for (const { net, signal } of ports) {
      if (signal.direction === 'input' && declaredClocks.includes(netName(net))) this.clocks.add(net);
    }
    const others = cells.filter((cell) => roleOf(cell) !== 'logic');
    const clockPins = others.flatMap((cell) =>
      roleOf(cell) === 'flip-flop' ? pinsIn(cell, cell.type.storage?.clock) : [],
    );
    this.findClocks(clockPins);
    const controlPins = others.flatMap((cell) => inputPins(cell).filter((pin) => this.isControlPin(pin)));
    this.findTrees(controlPins);
  }

  passage(cell: Cell): Passage | undefined {
    return this.gates.get(cell) ?? repeaterPassage(cell);
  }

  /** Excluded cells stay as they are, so only a trace from one of them passes through others. */
  trace(start: Pin, entersExcluded = start.cell.excluded): Trace {
    const visited = new Set<Cell>();
    let [end, inverted, gated] = [start, false, false];
    for (;;) {
      const root = end.cell.nets[end.index];
      const [cell] = root && !root.bus ? driverCells(root) : [];
      const step = cell && !visited.has(cell) && (entersExcluded || !cell.excluded) && this.passage(cell);
      if (!step) return { root, end, inverted, gated };
      visited.add(cell);
      [end, inverted, gated] = [{ cell, index: step.input }, inverted !== step.inverted, gated || !!step.opening];
    }
  }

  /** A clock, latch enable, set, reset, save or restore pin. A box's clock is known by its Liberty mark, its name or its source. */
  isControlPin(pin: Pin): boolean {
    const { cell, index } = pin;
    const { name, clock: marked, rest } = cell.type.pins[index];
    if (roleOf(cell) === 'box')
      return marked || CLOCK_NAME.test(name) || this.clockRoots.has(this.trace(pin).root as Net);
    const { clock, clear, preset } = cell.type.storage ?? {};
    return rest !== undefined || pinsIn(cell, clock, clear, preset).some((control) => control.index === index);
  }

  /** Does the pin take its net for a control, itself or through a tree that carries nothing else? */
  takesControl(pin: Pin): boolean {
    const step = this.passage(pin.cell);
    if (!step) return roleOf(pin.cell) !== 'logic' && this.isControlPin(pin);
    return (
      step.input === pin.index && (!!step.opening || outputNets(pin.cell).some((net) => this.controlOnly.has(net)))
    );
  }

  private findClocks(clockPins: readonly Pin[]): void {
    const rootsOf = (): Set<Net> => new Set(clockPins.flatMap((pin) => this.trace(pin).root ?? []));
    const direct = new Set(clockPins.flatMap((pin) => this.throughLibraryGates(pin) ?? []));
    for (const root of direct) if (root.driver?.kind === 'port') this.clocks.add(root);
    // A Set visits what is added while it is walked. Behind logic, only its name tells a clock from an enable.
    for (const net of direct) {
      if (net.driver?.kind === 'port' && CLOCK_NAME.test(netName(net))) this.clocks.add(net);
      for (const cell of driverCells(net).filter((driver) => roleOf(driver) === 'logic')) {
        for (const { index } of inputPins(cell)) if (cell.nets[index]) direct.add(cell.nets[index]);
      }
    }
    for (const root of rootsOf()) {
      for (const [cell, step] of this.gatesFromClock(root, MOST_GATES_IN_A_ROW) ?? []) this.gates.set(cell, step);
    }
    for (const root of [...rootsOf(), ...this.clocks]) if (constantOf(root) === undefined) this.clockRoots.add(root);
  }

  /** Records the library clock gates on the way back from a pin, and gives the root behind them. */
  private throughLibraryGates(pin: Pin): Net | undefined {
    for (;;) {
      const { root } = this.trace(pin);
      const [cell] = root ? driverCells(root) : [];
      const step = cell && roleOf(cell) === 'clock-gate' && !this.gates.has(cell) && libraryGatePassage(cell);
      if (!step) return root;
      this.gates.set(cell, step);
    }
  }

  /** The gates of plain logic between a clock port and the net, if that is all that lies between them. */
  private gatesFromClock(net: Net | undefined, most: number): [Cell, Passage][] | undefined {
    if (!net || this.clocks.has(net)) return net && [];
    const [cell] = driverCells(net);
    if (!cell || most === 0 || roleOf(cell) !== 'logic') return undefined;
    const ways = inputPins(cell).flatMap((pin) => {
      const earlier = this.gatesFromClock(this.trace(pin).root, most - 1);
      return earlier ? [{ earlier, step: logicGatePassage(cell, pin.index) }] : [];
    });
    const [{ earlier, step } = { earlier: [], step: undefined }] = ways;
    return ways.length === 1 && step ? [...earlier, [cell, step]] : undefined;
  }

  private findTrees(controlPins: readonly Pin[]): void {
    const roots = new Set(controlPins.flatMap((pin) => this.trace(pin).root ?? []));
    const below = new Set(roots);
    // This lists every net after the one that feeds it.
    for (const net of below) {
      for (const { cell, index } of net.sinks) {
        if (this.passage(cell)?.input === index) for (const output of outputNets(cell)) below.add(output);
      }
    }
    for (const net of [...below].reverse()) {
      const outputsOf = ({ cell, index }: Pin): Net[] => (this.passage(cell)?.input === index ? outputNets(cell) : []);
      const leadsOn = (pin: Pin): boolean =>
        this.takesControl(pin) || outputsOf(pin).some((next) => this.trees.has(next));
      const onward = net.sinks.find(leadsOn);
      if (onward) this.trees.add(net);
      if (onward && this.trace(onward).root?.driver?.kind === 'port') this.portTrees.add(net);
      const isIdle = (pin: Pin): boolean =>
        roleOf(pin.cell) === 'passive' || (!!this.passage(pin.cell) && outputNets(pin.cell).length === 0);
      const isMade = roots.has(net) && net.driver?.kind !== 'port' && constantOf(net) === undefined;
      const carriesData =
        net.isOutput || net.isInout || !net.sinks.every((pin) => this.takesControl(pin) || isIdle(pin));
      if (!isMade && !carriesData) this.controlOnly.add(net);
    }
  }
}

/** The clock pin of a flip-flop or the enable of a latch, and whether it acts when low or falling. */
export function clockPinOf(cell: Cell): (Pin & { readonly inverted: boolean }) | undefined {
  const literal = cell.type.storage && asLiteral(cell.type.storage.clock);
  return literal && { cell, index: pinIndex(cell.type, literal.name), inverted: literal.inverted };
}

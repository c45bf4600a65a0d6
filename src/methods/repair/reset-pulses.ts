import type { Storage } from '../../design/netlist/cell-type.js';
import { type ControlNetworks, constantOf, pinsIn } from '../../design/netlist/control-networks.js';
import { type Expression, evaluate, settings } from '../../design/netlist/expression.js';
import { type Cell, pinIndex } from '../../design/netlist/flat-netlist.js';

/** Levels, by pin, that keep a cell's asynchronous set and reset off; undefined if there are none. */
export function resetsOff(cell: Cell): Map<number, number> | undefined {
  const { clear, preset } = cell.type.storage ?? {};
  const names = pinsIn(cell, clear, preset).map(({ index }) => cell.type.pins[index].name);
  const off = settings(names).find((levels) =>
    [clear, preset].every((condition) => !condition || !evaluate(condition, (name) => levels.get(name) ?? true)),
  );
  return off && new Map([...off].map(([name, level]) => [pinIndex(cell.type, name), Number(level)]));
}

/** What the cell is forced to while these pins leave the levels of `resetsOff`. */
export function forcedState(cell: Cell, flipped: readonly number[]): 0 | 1 | 'both' | undefined {
  const { clear, preset } = cell.type.storage as Storage;
  const off = resetsOff(cell);
  const levelOf = (name: string): boolean => {
    const pin = pinIndex(cell.type, name);
    return (off?.get(pin) !== 0) !== flipped.includes(pin);
  };
  const holds = (condition?: Expression): boolean => !!condition && evaluate(condition, levelOf);
  if (holds(clear)) return holds(preset) ? 'both' : 0;
  return holds(preset) ? 1 : undefined;
}

/**
 * By line of the controller: the cell's pins that it pulses. One line serves all, except the set of a cell that has a
 * reset too, since those two must take turns. A pin that the design ties has nothing to test.
 */
export function pulsedPins(cell: Cell, networks: ControlNetworks): number[][] {
  const live = [...(resetsOff(cell)?.keys() ?? [])].filter((index) => {
    const { root } = networks.trace({ cell, index });
    return root !== undefined && constantOf(root) === undefined;
  });
  if (live.length === 0) return [];
  const sets = live.filter((pin) => forcedState(cell, [pin]) === 1);
  const lines = forcedState(cell, live) === 'both' ? [live.filter((pin) => !sets.includes(pin)), sets] : [live];
  return lines.every((pins) => typeof forcedState(cell, pins) === 'number') ? lines : [];
}

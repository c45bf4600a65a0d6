import { cached } from '../../support/collections.js';
import type { CellType } from './cell-type.js';
import { namesIn } from './expression.js';
import {
  type Cell,
  cellName,
  type FlatNetlist,
  instancePath,
  type Net,
  netName,
  type Pin,
  type Scope,
} from './flat-netlist.js';
import type { NamePatterns } from './name-patterns.js';

/** A `box` has outputs that cannot be modelled. A `passive` cell, such as a filler or a diode, does nothing. */
export type Role = 'logic' | 'flip-flop' | 'latch' | 'clock-gate' | 'box' | 'passive';

const roles = new WeakMap<CellType, Role>();

export function roleOf({ type }: Pick<Cell, 'type'>): Role {
  let role = roles.get(type);
  if (!role) {
    role = findRole(type);
    roles.set(type, role);
  }
  return role;
}

function findRole({ pins, storage, clockGate, opaque }: CellType): Role {
  const inputs = pins.filter(({ direction }) => direction === 'input').map(({ name }) => name);
  if (pins.some(({ direction }) => direction === 'inout')) return 'box';
  if (!pins.some(({ direction }) => direction === 'output')) return opaque && inputs.length > 0 ? 'box' : 'passive';
  if (opaque) return 'box';
  if (clockGate && storage) return 'clock-gate';
  const known = new Set(storage ? [storage.state, storage.invertedState] : inputs);
  const isPlain = pins.every(
    (pin) =>
      !(storage && pin.threeState) &&
      (!pin.function || pin.gated || namesIn(pin.function).every((name) => known.has(name))),
  );
  return isPlain ? (storage?.kind ?? 'logic') : 'box';
}

export function inputPins(cell: Cell): Pin[] {
  const { pins } = cell.type;
  const found: Pin[] = [];
  for (let index = 0; index < pins.length; index++) if (pins[index].direction === 'input') found.push({ cell, index });
  return found;
}

export function outputNets({ type: { pins }, nets }: Cell): Net[] {
  const found: Net[] = [];
  for (let index = 0; index < pins.length; index++) {
    const net = nets[index];
    if (net && pins[index].direction === 'output') found.push(net);
  }
  return found;
}

/** The cells that drive a net. */
export function driverCells({ driver, bus }: Net): Cell[] {
  return bus?.map(({ cell }) => cell) ?? (driver?.kind === 'cell' ? [driver.cell] : []);
}

/** A cell is excluded by its path, by that of a module around it, or, if it stores a bit, by the net that it drives. */
export function markExcluded({ cells }: FlatNetlist, patterns: NamePatterns): void {
  if (patterns.isEmpty) return;
  const known = new Map<Scope, boolean>();
  const isExcluded = (scope: Scope): boolean =>
    cached(known, scope, () => {
      const byName = scope.parent !== undefined && patterns.matches(scope.prefix.slice(0, -1));
      return (scope.parent !== undefined && isExcluded(scope.parent.scope)) || byName;
    });
  for (const cell of cells) {
    const nets = cell.type.storage ? outputNets(cell).map(netName) : [];
    const byName = patterns.matches(cellName(cell), instancePath(cell), ...nets);
    if (!isExcluded(cell.scope) && !byName) continue;
    // The bits of a bank share their clock.
    const first = cell.id - (cell.type.bit ?? 0);
    for (const part of cells.slice(first, first + (cell.type.whole?.stores?.length ?? 1))) part.excluded = true;
  }
}

/** How many of the bits that a cell stores are in no chain even if the cell is scanned, or are unknown to the test. */
export function hiddenBits({ type }: Pick<Cell, 'type'>): number {
  const all = type.storedBits ?? type.stores?.length ?? Number(!!type.storage && !type.clockGate);
  return roleOf({ type }) === 'box' ? all : Math.max(all - 1, 0);
}

import { groupBy } from '../../support/collections.js';
import type { Diagnostics, Location } from '../../support/diagnostics.js';
import { inferredTypes, looseSupplyLevel, physicalType, poweredNets, supplyLevel } from './black-boxes.js';
import { type Bit, bitsOf, type Module } from './design.js';
import { type Definitions, expandHierarchy, makeCell, type Occurrence } from './expand-hierarchy.js';
import {
  type Cell,
  cellLocation,
  type Driver,
  type FlatNetlist,
  instancePath,
  type Net,
  netName,
  type Pin,
  type PortBit,
  pinName,
  type Scope,
} from './flat-netlist.js';
import { UnionFind } from './union-find.js';
import { reportUnknownCells } from './unknown-cells.js';

const NO_SINKS: readonly Pin[] = [];
/** A list that is pushed to keeps room for 16 more, which in a large netlist is most of its memory. */
const MOST_SINKS_COPIED = 8;

/** Expands the hierarchy below `top`, which has passed `checkExtent`. Reports unknown cells, bad connections and nets with two drivers. */
export function flatten(definitions: Definitions, top: Module, diagnostics: Diagnostics): FlatNetlist {
  const { scopes, cells, undefinedCells, firstWire, wireCount, joins, ties } = expandHierarchy(
    definitions,
    top,
    diagnostics,
  );
  const wires = new UnionFind(wireCount);
  for (let index = 0; index < joins.length; index += 2) wires.join(joins[index], joins[index + 1]);

  const nets = new Array<Net | undefined>(wireCount).fill(undefined);
  const netAt = (scope: Scope, bit: Bit, first = firstWire.get(scope) as number): Net => {
    const root = wires.find(first + bit);
    nets[root] ??= {
      id: root,
      scope,
      bit,
      driver: undefined,
      bus: undefined,
      sinks: NO_SINKS,
      isOutput: false,
      isInout: false,
    };
    return nets[root];
  };
  const drive = (net: Net, scope: Scope, bit: Bit, driver: Driver, at?: Location): void => {
    const earlier = net.driver;
    if (!earlier) {
      net.scope = scope;
      net.bit = bit;
      net.driver = driver;
    }
    if (driver.kind === 'cell' && mayFloat(driver) && (!earlier || mayFloat(earlier))) {
      net.bus ??= [];
      net.bus.push(driver);
    } else if (earlier) {
      const cause = `net "${netName(net)}" has two drivers: ${describe(earlier)} and ${describe(driver)}`;
      diagnostics.error(
        'MULTIPLE_DRIVERS',
        at ?? cellLocation((driver as Pin).cell),
        cause,
        'Remove one driver, or give it a net of its own. For like gates in parallel, `bistgen init` writes the lines that settle them.',
      );
    }
  };
  const wire = (cell: Cell): void => {
    const { scope, bits, type } = cell;
    const first = firstWire.get(scope);
    for (let index = 0; index < bits.length; index++) {
      if (bits[index] < 0) continue;
      const net = netAt(scope, bits[index], first);
      cell.nets[index] = net;
      const { direction } = type.pins[index];
      if (direction === 'input') addSink(net, { cell, index });
      else if (direction === 'output') drive(net, scope, bits[index], { kind: 'cell', cell, index });
      else if (direction === 'inout') net.isInout = true;
    }
  };

  const ports: PortBit[] = [];
  for (const signal of top.signals) {
    for (const bit of signal.direction && !signal.isOuter ? bitsOf(signal) : []) {
      const net = netAt(scopes[0], bit);
      if (signal.direction === 'input')
        drive(net, scopes[0], bit, { kind: 'port' }, { file: top.file, line: signal.line });
      if (signal.direction === 'output') net.isOutput = true;
      if (signal.direction === 'inout') net.isInout = true;
      ports.push({ signal, bit, net, chip: top.ring?.chipBits.get(bit) });
    }
  }
  for (const { scope, bit, value, at } of ties) drive(netAt(scope, bit), scope, bit, { kind: 'constant', value }, at);
  cells.forEach(wire);

  const powered = undefinedCells.length > 0 ? poweredNets(cells) : new Map<Net, 0 | 1>();
  const supplyOn = (net: Net): 0 | 1 | undefined =>
    net.sinks.length > 0 || net.isOutput ? undefined : (powered.get(net) ?? looseSupplyLevel(netName(net)));
  const unknown = new Map<string, Occurrence[]>();
  for (const [name, users] of groupBy(undefinedCells, ({ instance }) => instance.type)) {
    const instances = users.map(({ instance }) => instance);
    const isBox =
      users.every((user) => definitions.blackBoxes.matches(name, instancePath(user))) &&
      instances.every(({ connections }) => connections.every(({ pin }) => pin !== undefined));
    const drivesSomething = (pin: string): boolean =>
      users.some(({ scope, instance }) => {
        const bits = instance.connections.find((connection) => connection.pin === pin)?.bits ?? [];
        return (
          bits.length > 0 && bits.every((bit) => bit >= 0 && !netAt(scope, bit).driver && !netAt(scope, bit).isInout)
        );
      });
    const isOnSupply = (pin: string): boolean =>
      users.every(({ scope, instance }) =>
        (instance.connections.find((connection) => connection.pin === pin)?.bits ?? []).every(
          (bit) => bit >= 0 && supplyOn(netAt(scope, bit)) !== undefined,
        ),
      );
    const supplyOf = (pin: string): 0 | 1 | undefined => {
      if (isBox || supplyLevel(pin) !== undefined) return supplyLevel(pin);
      const [{ scope, instance }] = users;
      const [bit = -1] = instance.connections.find((connection) => connection.pin === pin)?.bits ?? [];
      return bit >= 0 && isOnSupply(pin) ? supplyOn(netAt(scope, bit)) : looseSupplyLevel(pin);
    };
    const physical = physicalType(name, instances, supplyOf);
    const boxes = !physical && isBox ? inferredTypes(name, instances, drivesSomething) : undefined;
    if (!physical && !boxes) unknown.set(name, users);
    for (const user of users) {
      const type = physical ?? boxes?.get(user.instance.parameters);
      if (type) wire(cells[cells.push(makeCell(cells.length, user, type, diagnostics)) - 1]);
    }
  }
  reportUnknownCells(unknown, definitions.design, diagnostics);
  return { scopes, cells, ports, netIds: wireCount, netAt };
}

function addSink(net: Net, pin: Pin): void {
  const { sinks } = net;
  if (sinks.length === 0) net.sinks = [pin];
  else if (sinks.length === 1) net.sinks = [sinks[0], pin];
  else if (sinks.length < MOST_SINKS_COPIED) net.sinks = sinks.concat([pin]);
  else (sinks as Pin[]).push(pin);
}

/** Such drivers may share a net. */
function mayFloat(driver: Driver): boolean {
  if (driver.kind !== 'cell') return false;
  const { opaque, pins } = driver.cell.type;
  return opaque !== undefined || pins[driver.index].threeState !== undefined;
}

function describe(driver: Driver): string {
  if (driver.kind === 'cell') return `${pinName(driver)} (line ${driver.cell.instance.line})`;
  return driver.kind === 'port' ? 'an input port' : `the constant ${driver.value}`;
}

import type { Diagnostics, Location } from '../diagnostics.js';
import { builtinType, primitiveType } from './builtin-cells.js';
import type { CellType, Library } from './cell-type.js';
import { bindPins, bindPorts } from './connections.js';
import { BIT_0, BIT_1, type Bit, bitsOf, type Design, type Instance, type Module } from './design.js';
import {
  type Cell,
  cellLocation,
  type Driver,
  type FlatNetlist,
  type Net,
  netName,
  type PortBit,
  pinName,
  type Scope,
} from './flat-netlist.js';
import { checkExtent, submoduleOf } from './hierarchy.js';
import { UnionFind } from './union-find.js';

/** Expands the hierarchy below `top`. Reports unknown cells, bad connections and nets with two drivers. */
export function flatten(design: Design, top: Module, library: Library, diagnostics: Diagnostics): FlatNetlist {
  checkExtent(design, top);
  const { scopes, cells, firstWire, wireCount, joins, ties } = expand(design, top, library, diagnostics);
  const wires = new UnionFind(wireCount);
  for (let index = 0; index < joins.length; index += 2) wires.join(joins[index], joins[index + 1]);

  const nets = new Array<Net | undefined>(wireCount).fill(undefined);
  const netAt = (scope: Scope, bit: Bit): Net => {
    const root = wires.find((firstWire.get(scope) as number) + bit);
    nets[root] ??= { scope, bit, driver: undefined, sinks: [], isOutput: false };
    return nets[root];
  };
  const drive = (scope: Scope, bit: Bit, driver: Driver, at: Location): void => {
    const net = netAt(scope, bit);
    if (!net.driver) {
      Object.assign(net, { scope, bit, driver });
    } else if (!(floats(net.driver) && floats(driver))) {
      const cause = `net "${netName(net)}" has two drivers: ${describe(net.driver)} and ${describe(driver)}`;
      diagnostics.error('MULTIPLE_DRIVERS', at, cause, 'Remove one driver, or give it a net of its own.');
    }
  };

  const ports: PortBit[] = [];
  for (const signal of top.signals) {
    for (const bit of signal.direction ? bitsOf(signal) : []) {
      const net = netAt(scopes[0], bit);
      if (signal.direction === 'input') drive(scopes[0], bit, { kind: 'port' }, { file: top.file, line: signal.line });
      if (signal.direction === 'output') net.isOutput = true;
      ports.push({ signal, bit, net });
    }
  }
  for (const { scope, bit, value, at } of ties) drive(scope, bit, { kind: 'constant', value }, at);
  for (const cell of cells) {
    cell.bits.forEach((bit, index) => {
      const net = bit < 0 ? undefined : netAt(cell.scope, bit);
      cell.nets.push(net);
      const { direction } = cell.type.pins[index];
      if (net && direction === 'input') net.sinks.push({ cell, index });
      if (net && direction === 'output') drive(cell.scope, bit, { kind: 'cell', cell, index }, cellLocation(cell));
    });
  }
  return { scopes, cells, ports };
}

/** A three-state bus is reported as such elsewhere, not as a wiring mistake. */
function floats(driver: Driver): boolean {
  return driver.kind === 'cell' && driver.cell.type.pins[driver.index].threeState !== undefined;
}

function describe(driver: Driver): string {
  if (driver.kind === 'cell') return `${pinName(driver)} (line ${driver.cell.instance.line})`;
  return driver.kind === 'port' ? 'an input port' : `the constant ${driver.value}`;
}

interface Expansion {
  readonly scopes: Scope[];
  readonly cells: Cell[];
  /** Every bit of every scope is a wire; a scope's wires are numbered from here. */
  readonly firstWire: Map<Scope, number>;
  wireCount: number;
  /** Pairs of wires that are one net. */
  readonly joins: number[];
  readonly ties: { scope: Scope; bit: Bit; value: 0 | 1; at: Location }[];
}

function expand(design: Design, top: Module, library: Library, diagnostics: Diagnostics): Expansion {
  const result: Expansion = { scopes: [], cells: [], firstWire: new Map(), wireCount: 0, joins: [], ties: [] };
  const reported = new Set<string>();

  const connect = (scope: Scope, bit: Bit, otherScope: Scope, other: Bit, at: Location): void => {
    const wire = (result.firstWire.get(scope) as number) + bit;
    if (other >= 0) result.joins.push(wire, (result.firstWire.get(otherScope) as number) + other);
    if (other === BIT_0 || other === BIT_1) result.ties.push({ scope, bit, value: other === BIT_1 ? 1 : 0, at });
  };

  const visit = (scope: Scope): void => {
    const { module } = scope;
    result.scopes.push(scope);
    result.firstWire.set(scope, result.wireCount);
    result.wireCount += module.bitCount;
    for (const { target, source, line } of module.assigns) {
      for (const [offset, bit] of target.entries()) {
        if (bit >= 0) connect(scope, bit, scope, source[offset], { file: module.file, line });
      }
    }
    for (const instance of module.instances) {
      const at = cellLocation({ scope, instance });
      const submodule = submoduleOf(design, instance);
      const type = submodule ? undefined : leafType(instance, library);
      if (submodule) {
        const child = { module: submodule, parent: { scope, instance }, prefix: `${scope.prefix}${instance.name}.` };
        visit(child);
        bindPorts(instance, submodule, at, diagnostics).forEach((bits, port) => {
          const { firstBit } = submodule.ports[port];
          for (const [offset, bit] of bits.entries()) connect(child, firstBit + offset, scope, bit, at);
        });
      } else if (type) {
        result.cells.push({ type, scope, instance, bits: bindPins(instance, type, at, diagnostics), nets: [] });
      } else if (!reported.has(instance.type)) {
        reported.add(instance.type);
        const cause = `"${instance.type}" (instance "${instance.name}") is not a module, a library cell or a logic gate`;
        const remedy = 'Add its Liberty file (design.liberty, or --liberty) or the Verilog file that defines it.';
        diagnostics.error('UNKNOWN_CELL', at, cause, remedy);
      }
    }
  };

  visit({ module: top, prefix: '' });
  return result;
}

function leafType({ type, primitive, connections }: Instance, library: Library): CellType | undefined {
  if (primitive) return primitiveType(type, connections.length - 1);
  return builtinType(type) ?? library.get(type);
}

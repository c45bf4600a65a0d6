import { cached } from '../../support/collections.js';
import type { Diagnostics, Location } from '../../support/diagnostics.js';
import { slicesOf, unusedPin } from './banks.js';
import { blackBoxType, supplyStubType, warnOfRounding } from './black-boxes.js';
import { builtinType, primitiveType } from './builtin-cells.js';
import type { CellType, Library } from './cell-type.js';
import { bindPins, bindPlainPins, bindPorts } from './connections.js';
import { BIT_0, BIT_1, BIT_Z, type Bit, type Design, type Instance, type Module } from './design.js';
import { type Cell, cellLocation, type Scope } from './flat-netlist.js';
import { submoduleOf } from './hierarchy.js';
import type { NamePatterns } from './name-patterns.js';

export type Occurrence = Pick<Cell, 'scope' | 'instance'>;

export interface Expansion {
  readonly scopes: Scope[];
  readonly cells: Cell[];
  /** Instances of types that nothing defines. */
  readonly undefinedCells: Occurrence[];
  /** Every bit of every scope is a wire; a scope's wires are numbered from here. */
  readonly firstWire: Map<Scope, number>;
  wireCount: number;
  /** Pairs of wires that are one net. */
  readonly joins: number[];
  readonly ties: { scope: Scope; bit: Bit; value: 0 | 1; at: Location }[];
}

export interface Definitions {
  readonly design: Design;
  readonly library: Library;
  /** Matched against type names and instance paths. */
  readonly blackBoxes: NamePatterns;
  /** Hardware of lock format 1 took an empty module with only supplies for a black box. */
  readonly isFormat1?: boolean;
}

export function makeCell(id: number, { scope, instance }: Occurrence, type: CellType, diagnostics: Diagnostics): Cell {
  const bits =
    bindPlainPins(instance, type) ?? bindPins(instance, type, cellLocation({ scope, instance }), diagnostics);
  return { id, type, scope, instance, bits, nets: new Array<undefined>(bits.length).fill(undefined), excluded: false };
}

function bitsOfBank(bank: Cell, slices: readonly CellType[]): Cell[] {
  return slices.map((type, bit) => {
    const bits = type.pins.map((_, index) => bank.bits[index] ?? BIT_Z);
    return { ...bank, id: bank.id + bit, type, bits, nets: bits.map(() => undefined) };
  });
}

/** Lists every occurrence of every module and cell below `top`, and the wires that ports and assignments join. */
export function expandHierarchy(
  { design, library, blackBoxes, isFormat1 }: Definitions,
  top: Module,
  diagnostics: Diagnostics,
): Expansion {
  const result: Expansion = {
    scopes: [],
    cells: [],
    undefinedCells: [],
    firstWire: new Map(),
    wireCount: 0,
    joins: [],
    ties: [],
  };
  const boxTypes = new Map<string, CellType>();
  const outerTypes = new Map<CellType, CellType>();

  const connect = (scope: Scope, bit: Bit, otherScope: Scope, other: Bit, at: Location): void => {
    const wire = (result.firstWire.get(scope) as number) + bit;
    if (other >= 0) result.joins.push(wire, (result.firstWire.get(otherScope) as number) + other);
    if (other === BIT_0 || other === BIT_1) result.ties.push({ scope, bit, value: other === BIT_1 ? 1 : 0, at });
  };
  const leafType = (scope: Scope, instance: Instance): CellType | undefined => {
    const { type: name, primitive, connections } = instance;
    if (instance.outer) {
      // The description may name it, and must not be told that this matches nothing.
      blackBoxes.matches(name, scope.prefix + instance.name);
      return cached(outerTypes, instance.outer, () => asPassive(instance.outer as CellType));
    }
    if (primitive) return primitiveType(name, connections.length - 1);
    const module = submoduleOf(design, instance);
    const cell = builtinType(name) ?? library.get(name);
    const isNamed =
      (module || cell) &&
      !blackBoxes.isEmpty &&
      blackBoxes.matches(name, module?.source?.type ?? name, scope.prefix + instance.name);
    if (cell) return isNamed && !cell.opaque ? cached(boxTypes, name, () => withoutLogic(cell)) : cell;
    const isEmpty = module && module.instances.length + module.assigns.length === 0;
    if (!module || !(isNamed || isEmpty)) return undefined;
    return cached(boxTypes, name, () => {
      if (module.source) warnOfRounding(module.source, cellLocation({ scope, instance }), diagnostics);
      const stub = isNamed || isFormat1 || module.source ? undefined : supplyStubType(module, library);
      return stub ?? blackBoxType(name, module.ports, module.source);
    });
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
      const type = leafType(scope, instance);
      if (type) {
        const cell = makeCell(result.cells.length, { scope, instance }, type, diagnostics);
        const slices = slicesOf(type);
        if (slices) result.cells.push(...bitsOfBank(cell, slices));
        else result.cells.push(cell);
        continue;
      }
      const submodule = submoduleOf(design, instance);
      if (!submodule) result.undefinedCells.push({ scope, instance });
      else {
        const at = cellLocation({ scope, instance });
        const child = { module: submodule, parent: { scope, instance }, prefix: `${scope.prefix}${instance.name}.` };
        visit(child);
        bindPorts(instance, submodule, at, diagnostics).forEach((bits, port) => {
          const { firstBit } = submodule.ports[port];
          for (const [offset, bit] of bits.entries()) connect(child, firstBit + offset, scope, bit, at);
        });
      }
    }
  };

  visit({ module: top, prefix: '' });
  return result;
}

function withoutLogic({ name, origin, area, pins }: CellType): CellType {
  const plain = pins.map((pin) => ({ ...pin, function: undefined, threeState: undefined, rest: undefined }));
  return { name, origin, area, pins: plain, opaque: 'a black box' };
}

function asPassive(whole: CellType): CellType {
  const { name, origin, source, area, pins } = whole;
  return { name, origin, source, area, pins: pins.map(unusedPin), whole };
}

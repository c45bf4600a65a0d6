import type { CellType } from '../../design/netlist/cell-type.js';
import type { Module, Range } from '../../design/netlist/design.js';
import { holdsReal } from '../../formats/verilog/literals.js';
import { identifier } from '../../formats/verilog/names.js';
import { positionName, readOverrides } from '../../formats/verilog/overrides.js';
import { cached, groupBy } from '../../support/collections.js';
import { cellModel, type ModelParameters, UNSET } from './cell-model.js';

/** By name, a model for each of the types. It takes every parameter that an instance in `modules` gives it. */
export function cellModels(types: readonly CellType[], modules: readonly Module[]): [name: string, text: string][] {
  const given = parameterNames(modules);
  return [...groupBy(types, ({ source, name }) => source?.type ?? name)].map(([name, variants]) => [
    name,
    cellModel({ ...variants[0], name }, { names: given.get(name) ?? [], varying: varyingPorts(variants) }),
  ]);
}

/** By type. Those that are given by position come first, so that they stand at their places. */
function parameterNames(modules: readonly Module[]): Map<string, string[]> {
  const byType = new Map<string, Set<string>>();
  for (const { instances } of modules) {
    for (const instance of instances) {
      const { type, parameters } = instance.writtenAs ?? instance;
      if (!parameters) continue;
      for (const { name } of readOverrides(parameters)) cached(byType, type, () => new Set<string>()).add(name);
    }
  }
  return new Map(
    [...byType].map(([type, names]) => {
      const byPosition = [...names].map((_, index) => positionName(index)).filter((name) => names.has(name));
      return [type, [...new Set([...byPosition, ...names])]];
    }),
  );
}

/** The ports whose range differs between the variants of a black box. The parameters choose among the ranges in use. */
function varyingPorts(variants: readonly CellType[]): ModelParameters['varying'] {
  const varying: ModelParameters['varying'] = new Map();
  if (variants.length === 1) return varying;
  const conditions = conditionsFor(variants);
  const buses = variants.map(({ pins }) => new Map(pins.flatMap(({ bus }) => (bus ? [[bus.name, bus.range]] : []))));
  for (const port of new Set(buses.flatMap((ranges) => [...ranges.keys()]))) {
    const ranges = buses.map((own): Range => own.get(port) ?? { left: 0, right: 0 });
    const [first] = ranges;
    if (ranges.every(({ left, right }) => left === first.left && right === first.right)) continue;
    const bound = (end: keyof Range): string =>
      ranges.map((range, at) => (range[end] === first[end] ? '' : `${conditions[at]} ? ${range[end]} : `)).join('') +
      first[end];
    varying.set(port, { range: `[(${bound('left')}):(${bound('right')})] `, ranges });
  }
  return varying;
}

/** For each variant, what tells it from the others. Verilog's `===` does not take real numbers. */
function conditionsFor(variants: readonly CellType[]): string[] {
  const overrides = variants.map(
    ({ source }) => new Map(readOverrides(source?.parameters).map(({ name, value }) => [name, value])),
  );
  const telling = [...new Set(overrides.flatMap((own) => [...own.keys()]))].filter((name) => {
    const values = new Set(overrides.map((own) => own.get(name) || UNSET));
    return values.size > 1 && ![...values].some(holdsReal);
  });
  return overrides.map(
    (own) => telling.map((name) => `${identifier(name)} === (${own.get(name) || UNSET})`).join(' && ') || "1'b0",
  );
}

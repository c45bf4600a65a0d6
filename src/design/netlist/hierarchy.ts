import { inputError, listSome } from '../../support/diagnostics.js';
import { HEAP_PER, requireHeap } from '../../support/heap.js';
import { LIMITS } from '../../support/limits.js';
import type { Design, Instance, Module } from './design.js';

export function submoduleOf(design: Design, instance: Instance): Module | undefined {
  return instance.primitive ? undefined : design.modules.get(instance.type);
}

/** The named module, or else the only one with contents that no other module instantiates. */
export function findTop(design: Design, name: string | undefined): Module {
  const modules = [...design.modules.values()];
  const used = new Set<string>();
  for (const { instances } of modules) for (const { type, primitive } of instances) if (!primitive) used.add(type);
  const roots = modules.filter((module) => !used.has(module.name));
  const filled = roots.filter(({ instances, assigns }) => instances.length + assigns.length > 0);
  const candidates = filled.length > 0 ? filled : roots;
  const top = name === undefined ? candidates.length === 1 && candidates[0] : design.modules.get(name);
  if (top) return top;
  const names = listSome((candidates.length > 0 ? candidates : modules).map((module) => module.name));
  const remedy = `Set design.top, or --top, to one of: ${names}.`;
  const at = candidates[0] ?? modules[0] ?? {};
  if (name !== undefined) throw inputError('UNKNOWN_TOP', at, `there is no module "${name}"`, remedy);
  throw inputError('AMBIGUOUS_TOP', at, `${candidates.length} modules could be the top one`, remedy);
}

interface Extent {
  instances: number;
  pins: number;
  depth: number;
}

/** Refuses a hierarchy that is circular, too deep or too large, without expanding it. */
export function checkExtent(design: Design, top: Module): void {
  const known = new Map<Module, Extent>();
  const open = new Set<Module>();
  const tooDeep = (module: Module): Error =>
    inputError('HIERARCHY_TOO_DEEP', module, `modules nest over ${LIMITS.nesting} deep`, 'Flatten some levels.');

  const measure = (module: Module): Extent => {
    const earlier = known.get(module);
    if (earlier) return earlier;
    if (open.has(module)) {
      throw inputError('RECURSIVE_MODULE', module, `module "${module.name}" contains itself`, 'Remove the recursion.');
    }
    if (open.size >= LIMITS.nesting) throw tooDeep(module);
    open.add(module);
    const extent = { instances: module.instances.length, pins: 0, depth: 1 };
    for (const instance of module.instances) {
      extent.pins += instance.connections.length;
      const child = submoduleOf(design, instance);
      if (!child) continue;
      const inner = measure(child);
      extent.instances += inner.instances;
      extent.pins += inner.pins;
      extent.depth = Math.max(extent.depth, inner.depth + 1);
    }
    open.delete(module);
    known.set(module, extent);
    return extent;
  };

  const { instances, pins, depth } = measure(top);
  if (depth > LIMITS.nesting) throw tooDeep(top);
  if (instances > LIMITS.instances) {
    const cause = `"${top.name}" flattens to ${instances} instances; the limit is ${LIMITS.instances}`;
    throw inputError('TOO_MANY_INSTANCES', top, cause, 'Give each block a self-test of its own.');
  }
  requireHeap(HEAP_PER.instance * instances + HEAP_PER.pin * pins, top);
}

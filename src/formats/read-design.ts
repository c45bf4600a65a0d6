import type { Diagnostics } from '../diagnostics.js';
import type { Library } from '../netlist/cell-type.js';
import { type Design, GENERIC_FLIP_FLOP, type Instance, type Module } from '../netlist/design.js';
import { readBench } from './bench.js';
import { readText } from './text-file.js';
import { readVerilog, type VerilogModule } from './verilog.js';
import { arrayExpander } from './verilog-arrays.js';

/** Reads netlist files into one design. Library cells take the place of modules with their names. */
export function readDesign(paths: readonly string[], library: Library, diagnostics: Diagnostics): Design {
  const found = new Map<string, VerilogModule>();
  for (const module of paths.flatMap((path) => diagnostics.attempt(() => readFile(path, diagnostics)) ?? [])) {
    const earlier = found.get(module.name);
    if (earlier) {
      const cause = `module "${module.name}" is also defined at ${earlier.file}:${earlier.line}`;
      diagnostics.error('DUPLICATE_NAME', module, cause, 'Keep one definition.');
    } else if (!library.has(module.name)) found.set(module.name, module);
  }

  // Some ISCAS netlists leave `dff` undefined.
  const hasIscasDff = !library.has('dff') && !found.has('dff');
  const asFlipFlop = (instance: Instance): Instance => {
    const { flipFlop, ports = [] } = found.get(instance.type) ?? {};
    if (instance.primitive || (!flipFlop && !(instance.type === 'dff' && hasIscasDff))) return instance;
    const roles = new Map(Object.entries(flipFlop ?? {}).map(([role, port]) => [port, role]));
    const order = flipFlop
      ? ports.map(({ name }) => name)
      : ['CK', 'Q', 'D'].slice(instance.connections.length === 2 ? 1 : 0);
    const connections = instance.connections.map((connection, position) => {
      const port = connection.pin ?? order[position];
      return { ...connection, pin: roles.get(port) ?? port };
    });
    return { ...instance, type: GENERIC_FLIP_FLOP, connections };
  };

  const expand = arrayExpander(found, library, diagnostics);
  const modules = new Map<string, Module>();
  for (const [name, module] of found) {
    for (const problem of module.refusal?.diagnostics ?? []) diagnostics.add(problem);
    const instances = module.instances.flatMap((instance) => expand(instance, module.file)).map(asFlipFlop);
    if (!module.flipFlop) modules.set(name, { ...module, instances });
  }
  return { modules };
}

function readFile(file: string, diagnostics: Diagnostics): VerilogModule[] {
  if (/\.s?v(\.gz)?$/i.test(file)) return readVerilog(readText(file), file, diagnostics);
  if (/\.bench(\.gz)?$/i.test(file)) return [readBench(readText(file), file, diagnostics)];
  const remedy = 'Give a .v, .sv or .bench file, plain or with .gz added.';
  diagnostics.error('UNKNOWN_FORMAT', { file }, 'the extension names no netlist format that bistgen reads', remedy);
  return [];
}

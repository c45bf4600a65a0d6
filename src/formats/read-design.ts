import type { Library } from '../design/netlist/cell-type.js';
import { type Design, GENERIC_FLIP_FLOP, type Instance, type Module } from '../design/netlist/design.js';
import type { Diagnostics } from '../support/diagnostics.js';
import { HEAP_PER, requireHeap } from '../support/heap.js';
import { elaborate, type Reading, topOf } from './rtl/elaborate.js';
import { expandLists } from './rtl/file-list.js';
import { libraryModules } from './rtl/library-modules.js';
import type { VerilogSource } from './rtl/sources.js';
import { refuseUnknown, type StatedParameter } from './rtl/top-parameters.js';
import { readBench } from './scalar/bench.js';
import { readBlif } from './scalar/blif.js';
import { coverModule, readCover } from './scalar/pla.js';
import { readText } from './text-file.js';
import { arrayExpander } from './verilog/arrays.js';
import type { VerilogInstance } from './verilog/builder.js';
import { type Defines, definesText } from './verilog/defines.js';
import { CompilationUnit, readVerilog, type VerilogModule, withoutPrimitives } from './verilog/read.js';
import { withoutYosysCells } from './verilog/yosys-cells.js';

interface Choices {
  readonly top?: string;
  readonly defines?: Defines;
  readonly includeDirs?: readonly string[];
  readonly parameters?: readonly StatedParameter[];
  /** Patterns for the names of modules whose contents are not wanted. */
  readonly blackBoxes?: readonly string[];
}

/**
 * Reads netlist files, and lists of them, into one design. Library cells take the place of modules with their names. Behavioural modules
 * are synthesised if they stand below `top`, which by default is the module that no other uses.
 */
export function readDesign(
  paths: readonly string[],
  library: Library,
  diagnostics: Diagnostics,
  { top, defines, includeDirs = [], parameters = [], blackBoxes }: Choices = {},
  reading: Reading = {},
): Design {
  const listed = expandLists(paths, diagnostics);
  const unit = new CompilationUnit();
  const preamble = definesText({ ...listed.defines, ...defines });
  readVerilog(preamble, paths[0], diagnostics, unit);
  const sources: VerilogSource[] = [];
  const readVerilogFile = (file: string): VerilogModule[] => {
    reading.progress?.('reading the design', Math.min(sources.length, listed.files.length), listed.files.length);
    const text = withoutPrimitives(readNetlistText(file), unit);
    const modules = readVerilog(text, file, diagnostics, unit);
    sources.push({ file, text, modules });
    return modules;
  };
  const readFile = (file: string): VerilogModule[] =>
    /\.(s?vh?|vg|vo|gv)(\.gz)?$/i.test(file) ? readVerilogFile(file) : readScalarFormat(file, diagnostics);

  const written = new Map<string, VerilogModule>();
  /** By library cell: the order of its pins, if a module of its name gives one. */
  const pinOrders = new Map<string, readonly string[] | undefined>();
  for (const module of listed.files.flatMap((path) => diagnostics.attempt(() => readFile(path)) ?? [])) {
    const earlier = written.get(module.name);
    if (earlier) {
      const cause = `module "${module.name}" is also defined at ${earlier.file}:${earlier.line}`;
      diagnostics.error('DUPLICATE_NAME', module, cause, 'Keep one definition.');
    } else if (library.has(module.name)) pinOrders.set(module.name, module.portOrder);
    else written.set(module.name, module);
  }
  const isDefined = (name: string): boolean => written.has(name) || library.has(name);
  const onDemand = diagnostics.attempt(() => libraryModules(listed, written.values(), isDefined, readVerilogFile));
  for (const module of onDemand ?? []) written.set(module.name, module);
  const mayBeIncluded = top !== undefined && !written.has(top) && sources.some(({ text }) => text.includes('`include'));
  if (written.size === 0 && !mayBeIncluded && !diagnostics.hasErrors) {
    diagnostics.error(
      'VERILOG_SYNTAX',
      { file: paths[0], line: 1 },
      'the file holds no module, other than library cells',
      'Check that it is whole. If it includes its modules, set design.top or --top.',
    );
  }
  const isNetlist = !unit.hasGlobals && [...written.values()].every(({ behaviour, refusal }) => !behaviour && !refusal);
  const found =
    isNetlist || diagnostics.hasErrors
      ? written
      : elaborate(
          {
            preamble,
            sources,
            includeDirs: [...includeDirs, ...listed.includeDirs],
            written,
            library,
            parameters,
            blackBoxes,
            top: mayBeIncluded ? top : topOf(written, top),
          },
          diagnostics,
          reading,
        );

  if (isNetlist && parameters.length > 0 && !diagnostics.hasErrors) refuseUnknown(parameters, topOf(written, top), []);

  // Some ISCAS netlists leave `dff` undefined.
  const hasIscasDff = !library.has('dff') && !found.has('dff');
  const asFlipFlop = (instance: Instance): Instance => {
    const module = instance.primitive ? undefined : found.get(instance.type);
    if (!module?.flipFlop && !(instance.type === 'dff' && hasIscasDff)) return instance;
    const { flipFlop, ports = [] } = module ?? {};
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

  const byName = (instance: VerilogInstance): VerilogInstance => {
    const order = instance.primitive ? undefined : pinOrders.get(instance.type);
    if (!order) return instance;
    return { ...instance, connections: instance.connections.map((one, at) => ({ ...one, pin: one.pin ?? order[at] })) };
  };

  const expand = arrayExpander(found, library, diagnostics);
  const modules = new Map<string, Module>();
  for (const [name, module] of found) {
    for (const problem of module.refusal?.diagnostics ?? []) diagnostics.add(problem);
    const instances: Instance[] = [];
    for (const instance of module.instances) {
      const expanded = expand(byName(instance), module.file);
      if (Array.isArray(expanded)) for (const one of expanded) instances.push(asFlipFlop(one));
      else instances.push(asFlipFlop(expanded));
    }
    if (!module.flipFlop) modules.set(name, withoutYosysCells({ ...module, instances }, isDefined));
  }
  return { modules, primitives: unit.primitives };
}

function readNetlistText(file: string): string {
  const text = readText(file);
  requireHeap(HEAP_PER.character * text.length, { file });
  return text;
}

function readScalarFormat(file: string, diagnostics: Diagnostics): Module[] {
  if (/\.bench(\.gz)?$/i.test(file)) return [readBench(readNetlistText(file), file, diagnostics)];
  if (/\.blif(\.gz)?$/i.test(file)) return readBlif(readNetlistText(file), file, diagnostics);
  if (/\.pla(\.gz)?$/i.test(file)) {
    const cover = readCover(readNetlistText(file), file, diagnostics);
    return cover ? [coverModule(cover, file)] : [];
  }
  const remedy =
    'Give a .v, .sv, .vg, .vo, .gv, .bench, .blif or .pla file, plain or with .gz added, or a .f list of them.';
  diagnostics.error('UNKNOWN_FORMAT', { file }, 'the extension names no netlist format that bistgen reads', remedy);
  return [];
}

import { unmarked } from '../../formats/rtl/yosys-json.js';
import { readVerilog, type VerilogModule } from '../../formats/verilog/read.js';
import { Diagnostics } from '../../support/diagnostics.js';
import { runYosys } from '../../support/yosys/run.js';
import { type GateModule, listGates, type Probing } from './expand-modules.js';
import type { GateList } from './gate-list.js';

/** Yosys shares no code with `generate`, so it reads all the Verilog, up to this many characters. It needs 25 s a megabyte. */
const MOST_FOR_YOSYS = 100_000;

/** The Verilog below `top` as simple gates. Of a longer text, Yosys gets only the files that are more than netlists. */
export function readGates(top: string, texts: readonly string[], mostForYosys = MOST_FOR_YOSYS): GateList {
  const isLong = texts.reduce((sum, { length }) => sum + length, 0) > mostForYosys;
  const steps = [
    isLong ? 'hierarchy' : `hierarchy -check -top ${top}`,
    'proc -norom; tribuf; flatten; opt_clean; tribuf -merge; simplemap; techmap',
  ];
  return expandTexts(top, texts, steps, (text) => (isLong ? netlistsIn(text) : undefined));
}

/** The same with every cell's pins. Netlists keep their gates; other logic loses those that no synthesis would keep. */
export function readCells(top: string, texts: readonly string[], probing: Probing): GateList {
  const simplify = 'opt_expr -keepdc -mux_bool -fine; opt_merge; opt_clean';
  const steps = ['hierarchy; proc -norom; tribuf; opt_clean; tribuf -merge', simplify, 'simplemap; techmap', simplify];
  return expandTexts(top, texts, steps, (text) => netlistsIn(text, true), probing);
}

/** Yosys takes the texts that `readOwn` does not, through these steps. */
function expandTexts(
  top: string,
  texts: readonly string[],
  steps: readonly string[],
  readOwn: (text: string) => VerilogModule[] | undefined,
  probing?: Probing,
): GateList {
  const read = texts.map(readOwn);
  const script = ['read_verilog all.v', ...steps, 'opt_clean -purge; write_json -'];
  const given = texts.filter((_, at) => !read[at]).join('\n');
  const written = runYosys(script.join('; '), { 'all.v': given }, { growsWithText: true });
  const synthesised = Object.entries<GateModule>(JSON.parse(written['-']).modules);
  return listGates(
    top,
    new Map(synthesised.map(([name, module]) => [unmarked(name), withPlainNames(module)])),
    new Map(read.flatMap((modules) => modules ?? []).map((module) => [module.name, module])),
    probing,
  );
}

/** The file's modules, if each is only instances, gates and wires. Parameters reach only black boxes, which do nothing. */
function netlistsIn(text: string, allowsParameters = false): VerilogModule[] | undefined {
  const diagnostics = new Diagnostics();
  const modules = readVerilog(text, 'netlist.v', diagnostics);
  const isNetlist = ({ behaviour, refusal, flipFlop, instances }: VerilogModule): boolean =>
    !behaviour &&
    !refusal &&
    !flipFlop &&
    instances.every(({ parameters, range }) => (allowsParameters || !parameters) && !range);
  return !diagnostics.hasErrors && modules.length > 0 && modules.every(isNetlist) ? modules : undefined;
}

function withPlainNames({ ports, cells }: GateModule): GateModule {
  const renamed = <Value>(byName: Record<string, Value>): Record<string, Value> =>
    Object.fromEntries(Object.entries(byName).map(([name, value]) => [unmarked(name), value]));
  const plain = Object.entries(cells).map(([name, { type, connections }]) => [
    name,
    { type: unmarked(type), connections: renamed(connections) },
  ]);
  return { ports: renamed(ports), cells: Object.fromEntries(plain) };
}

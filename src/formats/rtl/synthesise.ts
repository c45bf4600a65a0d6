import { warnOfRounding } from '../../design/netlist/black-boxes.js';
import type { Module, Override, Parameter, Source } from '../../design/netlist/design.js';
import { type Diagnostics, type InputError, inputError, type Location } from '../../support/diagnostics.js';
import { runYosys, YosysError, type YosysFiles } from '../../support/yosys/run.js';
import { warnOfInitialValues } from '../initial-values.js';
import { identifier, overridesText } from '../verilog/names.js';
import { type BuiltParameters, builtParameters } from './built-parameters.js';
import { driverConflicts } from './driver-conflicts.js';
import { moduleNames } from './module-names.js';
import { codeIn, type SynthesisInput, wordsIn, type YosysSource } from './sources.js';
import { convertModule } from './synthesised-module.js';
import { builtValues, refuseUnknown, refuseUnpassable, type StatedParameter } from './top-parameters.js';
import { modulesIn, unmarked, type YosysModule } from './yosys-json.js';

const ROOT = 'bistgen$root';
const STORAGE = ['$_DFF_P_', '$_DFF_PP0_', '$_DFF_PP1_', '$_DFFSR_PPP_', '$_DLATCH_P_'];

const SYNTHESIS = `
proc -norom
chformal -remove
delete t:$print t:$specify2 t:$specify3 t:$specrule
tribuf
write_json written.json
# An instance stays even if nothing reads it.
setattr -set keep 1 t:* t:$* %d t:$paramod* %u
memory_collect
memory_map
# A register goes by its own name, not by that of a wire that copies it.
setattr -set is_register 1 t:$*dff* t:$*dlatch* %u %x:+[Q] w:* %i
# Initial values go before optimisation can rely on them.
json -o initial.json a:init a:is_register %i
setattr -unset init
opt -nodffe -nosdff
wreduce
peepopt
opt_clean
alumacc
opt -fast
techmap
opt -fast -nodffe -nosdff
dfflegalize ${STORAGE.map((cell) => `-cell ${cell} x`).join(' ')}
opt_clean
# ABC keeps the name of each net that it is asked for. Those that its result does not need go afterwards.
setattr -set keep 1 w:* w:$* %d
abc -g AND,NAND,OR,NOR,XOR,XNOR -script +strash;dc2;map,-a
setattr -unset keep w:*
opt_clean
write_json -`;

/** The top module, where it is the first root. */
interface Top {
  readonly name: string;
  readonly parameters: readonly StatedParameter[];
}

/**
 * Synthesises the roots and what they use, keeping the hierarchy. Black boxes keep only their ports.
 * New modules get names outside `takenNames`.
 */
export function synthesise(
  input: SynthesisInput,
  top: Top | undefined,
  blackBoxes: readonly string[],
  takenNames: readonly string[],
  diagnostics: Diagnostics,
): Module[] {
  const locate = locator(input);
  const written = run(input, top, blackBoxes);
  for (const [, module] of modulesIn(written['written.json'])) {
    for (const { cell, net } of driverConflicts(module)) {
      const cause = net ? `net "${net}" has two drivers` : 'this logic drives a net that has another driver';
      const remedy = 'Assign to the net in one statement or always block only.';
      diagnostics.error('MULTIPLE_DRIVERS', locate(cell.attributes.src), cause, remedy);
    }
  }
  const definitions = new Map(modulesIn(written['initial.json']).map(([name, module]) => [sourceName(name), module]));
  for (const { netnames } of definitions.values()) {
    const wires = Object.entries(netnames).filter(([, { attributes }]) => /[01]/.test(attributes.init ?? ''));
    if (wires.length > 0) {
      warnOfInitialValues(
        wires.map(([name]) => unmarked(name)),
        locate(wires[0][1].attributes.src),
        diagnostics,
      );
    }
  }
  const modules = modulesIn(written['-']).filter(([name]) => !input.stubs.has(unmarked(name)));
  const names = moduleNames(modules, takenNames);
  const built = parametersIn(written, input);
  const firstRoot = firstRootIn(written);
  if (top) names.set(firstRoot, top.name);
  return modules.map(([name, module]): Module => {
    const { values = new Map(), overrides = [], instances } = built.get(unmarked(name)) ?? {};
    const converted = convertModule(name, module, names, locate, (instance, at) => {
      const given = instances?.get(instance);
      const source = given && sourceOf(instance, given);
      if (source) warnOfRounding(source, at, diagnostics);
      return source?.parameters;
    });
    if (top && name === firstRoot)
      return { ...converted, parameters: builtValues(values, top.parameters, codeOf(input, module)) };
    return overrides.length > 0 ? { ...converted, source: sourceOf(sourceName(name), overrides) } : converted;
  });
}

function sourceOf(type: string, overrides: readonly Override[]): Source {
  const rounded = overrides.flatMap(({ name, isRounded }) => (isRounded ? name : []));
  return { type, parameters: overridesText(overrides), rounded };
}

function parametersIn(
  written: YosysFiles,
  { preamble, listed, included }: SynthesisInput,
): Map<string, BuiltParameters> {
  const code = [{ text: preamble }, ...listed, ...included].map(({ text }) => codeIn(text)).join('\n');
  return builtParameters(written['parameters.il'], written['modules.log'] + written['boxes.log'], code);
}

/** Yosys's name for the first root. */
function firstRootIn(written: YosysFiles): string {
  return (/^ {2}cell \\?(\S+) \\u0$/m.exec(written['root.il']) as RegExpExecArray)[1];
}

/** The lines of the sources that a module stands on. */
function codeOf({ listed, included }: SynthesisInput, { attributes }: YosysModule): string {
  const [, alias, first, last] = /^(.*):(\d+)\.\d+-(\d+)/.exec(attributes.src ?? '') ?? [];
  const text = [...listed, ...included].find((source) => source.alias === alias)?.text ?? '';
  return codeIn(
    text
      .split('\n')
      .slice(Number(first) - 1, Number(last))
      .join('\n'),
  );
}

function run(input: SynthesisInput, top: Top | undefined, blackBoxes: readonly string[]): YosysFiles {
  const stated = top?.parameters ?? [];
  refuseUnpassable(stated);
  const steps = [...blackBoxes.map((name) => `blackbox ${name} A:hdlname=${name}`), SYNTHESIS];
  try {
    return runElaborated(input, stated, steps);
  } catch (error) {
    if (!(error instanceof YosysError)) throw error;
    if (top && stated.length > 0) checkNames(input, top);
    throw explain(error, input);
  }
}

/** Yosys stops at a parameter that it does not know, so the known ones come from a run with the defaults. */
function checkNames(input: SynthesisInput, { name, parameters }: Top): void {
  try {
    const written = runElaborated(input, [], []);
    refuseUnknown(parameters, name, [...(parametersIn(written, input).get(firstRootIn(written))?.values.keys() ?? [])]);
  } catch (error) {
    if (!(error instanceof YosysError)) throw error;
  }
}

/** Elaborates the roots, the first of them with `parameters`, and then takes the steps. */
function runElaborated(input: SynthesisInput, parameters: readonly Parameter[], steps: readonly string[]): YosysFiles {
  const { preamble, listed, included, roots, stubs } = input;
  const reads = listed.map(
    (source) => `read_verilog -defer -noblackbox ${isSystemVerilog(source) ? '-sv ' : ''}${source.alias}`,
  );
  const script = [
    'read_verilog preamble.v',
    ...reads,
    'read_verilog -lib stubs.v',
    'read_verilog root.v',
    // With the attribute `blackbox`, Yosys logs no parameters, and stops making variants once it has the default one.
    'setattr -mod -unset blackbox =$abstract*',
    `tee -q -o modules.log hierarchy -top ${ROOT}`,
    'setattr -mod -unset blackbox =A:hdlname',
    `tee -q -o boxes.log hierarchy -top ${ROOT}`,
    `dump -o root.il ${ROOT}`,
    `delete ${ROOT}`,
    'dump -m -o parameters.il =r:* t:$* %d =x:*',
    ...steps,
  ];
  const overrides = parameters.length > 0 ? `#(${overridesText(parameters)})` : '';
  const instances = roots.map((name, index) => `${identifier(name)} ${index === 0 ? overrides : ''} u${index} ();`);
  return runYosys(script.join('\n'), {
    ...Object.fromEntries([...listed, ...included].map(({ alias, text }) => [alias, `${text}\n`])),
    'preamble.v': `${preamble}\n`,
    'stubs.v': `${[...stubs.values()].join('\n')}\n`,
    'root.v': `module ${ROOT}; ${instances.join(' ')} endmodule\n`,
  });
}

/** SystemVerilog is often kept in `.v` files, while its other keywords are ordinary names in older Verilog. */
function isSystemVerilog({ file, text }: YosysSource): boolean {
  return (
    /\.svh?(\.gz)?$/i.test(file) || wordsIn(text).some((word) => /^(?:always_\w+|logic|typedef|endpackage)$/.test(word))
  );
}

const PLACE = /((?:listed|included)\d+\.v):(\d+)/;

/** Gives the function that finds the first place in a user's file that a text from Yosys names. */
function locator({ listed, included }: SynthesisInput): (text?: string) => Required<Omit<Location, 'column'>> {
  const files = new Map([...listed, ...included].map(({ alias, file }) => [alias, file]));
  return (text = '') => {
    const [, alias = listed[0].alias, line] = PLACE.exec(text) ?? [];
    return { file: files.get(alias) ?? alias, line: Number(line) || 1 };
  };
}

/** Where the sources first hold a word, for messages that name a thing but no place. */
function search({ listed, included }: SynthesisInput, word: string): string | undefined {
  const pattern = new RegExp(`(?<!\\w)${word.replace(/\W/g, '\\$&')}(?!\\w)`);
  for (const { alias, text } of [...listed, ...included]) {
    const found = pattern.exec(text);
    if (found) return `${alias}:${text.slice(0, found.index).split('\n').length}`;
  }
  return undefined;
}

const sourceName = (module: string): string => /^(?:\$paramod[^\\]*)?\\?([^\\]+)/.exec(module)?.[1] ?? module;

function explain({ message: failure, lastStep }: YosysError, input: SynthesisInput): InputError {
  const locate = locator(input);
  const absent = /Can(?:'t| ?not) open (?:include )?file `(.*)['`]/.exec(failure)?.[1];
  if (absent !== undefined) {
    const remedy = 'Put it beside this file or beside a listed netlist file, or give its path from there.';
    return inputError('FILE_MISSING', locate(search(input, `"${absent}"`)), `there is no file "${absent}"`, remedy);
  }
  const quoted = [...failure.matchAll(/`([^']+)'/g)].map(([, name]) => sourceName(name).replace(/^.*\.\\/, ''));
  const places = [failure, lastStep, ...quoted.reverse().map((name) => search(input, name))];
  const at = locate(places.find((text) => PLACE.test(text ?? '')));
  const cause = failure
    .replace(/^.*?ERROR: /, '')
    .replace(/\$\w+\$(?:listed|included)\d+\.v:(\d+)\$\d+/g, 'line $1')
    .replace(/(?:listed|included)\d+\.v/g, (alias) => locate(`${alias}:1`).file)
    .replaceAll('\\', '');
  const remedy = 'Correct it. If the code is right, synthesise it with another tool and give that netlist.';
  return inputError('SYNTHESIS_FAILED', at, `Yosys cannot synthesise this: ${cause}`, remedy);
}

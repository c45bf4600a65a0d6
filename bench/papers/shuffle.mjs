// The same circuit as another tool or another day might write it.
import { readFileSync, writeFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { Random } from '../../dist/support/random.js';

/** New names for all nets, and a new order of ports, flip-flops and gates. */
function shuffleBench(text, shuffled, rename) {
  return shuffled(text.match(/^[^#\n]*\(.*\)/gm)).map((line) => line.replace(/[^\s(),=]+(?=\s*[=,)])/g, rename));
}

/** A new order of inputs, outputs and cubes, and no names. A cube may run over several lines. */
function shufflePla(text, shuffled) {
  const [inputs, outputs] = ['i', 'o'].map((key) => Number(new RegExp(`^\\.${key} +(\\d+)`, 'm').exec(text)[1]));
  const cubes = text.replace(/^[.#].*|[\s|]/gm, '').match(new RegExp(`.{${inputs + outputs}}`, 'g'));
  const order = (count, first) => shuffled(Array.from({ length: count }, (_, at) => first + at));
  const planes = [order(inputs, 0), order(outputs, inputs)];
  const reordered = (cube) => planes.map((plane) => plane.map((column) => cube[column]).join('')).join(' ');
  return [
    `.i ${inputs}`,
    `.o ${outputs}`,
    ...(text.match(/^\.type.*/m) ?? []),
    ...shuffled(cubes).map(reordered),
    '.e',
  ];
}

/** For one flat module as Yosys writes it: new names for wires and instances, and a new order of the instances. */
function shuffleVerilog(text, shuffled, rename) {
  const statements = text
    .replace(/\/\*.*?\*\/|endmodule/gs, '')
    .match(/[^;]+;/g)
    .map((each) => each.trim());
  const isDeclaration = (statement) => /^(module|input|output|inout|wire)\b/.test(statement);
  const [declarations, instances] = [true, false].map((wanted) =>
    statements.filter((each) => isDeclaration(each) === wanted),
  );
  const lines = [...declarations, ...shuffled(instances), 'endmodule'];
  return lines.map((line) => line.replace(/\\\S+|\b_\d+_\b/g, rename));
}

const FORMATS = { '.bench': shuffleBench, '.pla': shufflePla, '.v': shuffleVerilog };

/** Writes a renamed and reordered copy of a netlist, and gives its path. */
export function shuffle(netlist, folder) {
  const random = new Random(1);
  const shuffled = (items) => [...items].map(() => items.splice(random.below(items.length), 1)[0]);
  const names = new Map();
  const rename = (name) => names.get(name) ?? names.set(name, `n${names.size}`).get(name);
  const copy = join(folder, `design${extname(netlist)}`);
  writeFileSync(copy, `${FORMATS[extname(netlist)](readFileSync(netlist, 'utf8'), shuffled, rename).join('\n')}\n`);
  return copy;
}

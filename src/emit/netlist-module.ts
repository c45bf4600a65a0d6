import type { Instance, Module, Signal } from '../netlist/design.js';
import { render } from './render.js';
import { bitsText, identifier } from './verilog-names.js';

export interface ModuleNotes {
  readonly header?: readonly string[];
  /** By instance name. */
  readonly comments?: ReadonlyMap<string, string>;
}

const LINE_WIDTH = 116;

export function moduleText(module: Module, { header = [], comments }: ModuleNotes = {}): string {
  const attributesOf = ({ attributes }: { attributes?: string }): string => (attributes ? `(* ${attributes} *) ` : '');
  const declare = (signal: Signal): string => {
    const { direction, range, name } = signal;
    const width = range ? `[${range.left}:${range.right}] ` : '';
    return `${attributesOf(signal)}${direction ? `${direction.padEnd(6)} ` : ''}wire ${width}${identifier(name)}`;
  };
  const instantiate = (instance: Instance): string => {
    const { type, primitive, parameters, name } = instance;
    const pins = instance.connections.map(({ pin, bits, unsized }) => {
      const value = bitsText(module.signals, bits);
      const text = unsized ? value.replace(/^\d+/, '') : value;
      return pin === undefined ? text : `.${identifier(pin)}(${text})`;
    });
    const head = `${attributesOf(instance)}${primitive ? type : identifier(type)} ${parameters ? `#(${parameters}) ` : ''}${identifier(name)}`;
    const line = `${head} (${pins.join(', ')});`;
    const comment = comments?.has(name) ? `// ${comments.get(name)}\n  ` : '';
    return comment + (line.length <= LINE_WIDTH ? line : `${head} (\n    ${pins.join(',\n    ')}\n  );`);
  };
  return render('netlist-module.v', {
    header: header.map((line) => line.replace(/\s/g, ' ')),
    attributes: attributesOf(module),
    name: identifier(module.name),
    ports: module.ports.map(declare),
    wires: module.signals.filter(({ direction }) => !direction).map(declare),
    instances: module.instances.map(instantiate),
    assigns: module.assigns.map(({ target, source }) =>
      [target, source].map((bits) => bitsText(module.signals, bits)).join(' = '),
    ),
  });
}

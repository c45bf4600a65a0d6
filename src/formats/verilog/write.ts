import type { Instance, Module, Signal } from '../../design/netlist/design.js';
import { joinedPieces } from '../../support/long-text.js';
import { render } from '../../support/render.js';
import { bitsText, identifier, rangeText } from './names.js';

export interface ModuleNotes {
  readonly header?: readonly string[];
  /** Lines that stand before the wires. */
  readonly opening?: readonly string[];
  /** By instance or signal name. */
  readonly comments?: ReadonlyMap<string, string>;
  /** By port: a comment for the end of its line. */
  readonly purposes?: ReadonlyMap<string, string>;
}

const LINE_WIDTH = 116;

const oneLine = (text: string): string => text.replace(/\s/g, ' ');

/** Breaks a long line after its commas. No name holds a space, so none is split. */
function wrap(text: string, indent: string): string {
  const [first, ...parts] = text.split(/(?<=,) /);
  const lines = [first];
  for (const part of parts) {
    if (indent.length + lines[lines.length - 1].length + part.length < LINE_WIDTH)
      lines[lines.length - 1] += ` ${part}`;
    else lines.push(part);
  }
  return lines.join(`\n${indent}`);
}

export function moduleText(
  module: Module,
  { header = [], opening = [], comments, purposes }: ModuleNotes = {},
): string {
  const commentOn = (name: string): string =>
    comments?.has(name) ? `// ${oneLine(comments.get(name) ?? '')}\n  ` : '';
  const attributesOf = ({ attributes }: { attributes?: string }): string => (attributes ? `(* ${attributes} *) ` : '');
  const declare = (signal: Signal): string => {
    const { direction, range, name } = signal;
    const width = rangeText(range);
    return `${commentOn(name)}${attributesOf(signal)}${direction ? `${direction.padEnd(6)} ` : ''}wire ${width}${identifier(name)}`;
  };
  const instantiate = (instance: Instance): string => {
    const { primitive, name } = instance;
    const { type, parameters } = instance.writtenAs ?? instance;
    const pins = instance.connections.map(({ pin, bits, unsized }) => {
      const value = bitsText(module.signals, bits);
      const text = unsized ? value.replace(/^\d+'b(?:0+(?=[01]))?/, "'b") : value;
      return pin === undefined ? text : `.${identifier(pin)}(${text})`;
    });
    const head = `${attributesOf(instance)}${primitive ? type : identifier(type)} ${parameters ? `#(${parameters}) ` : ''}${identifier(name)}`;
    const line = `${head} (${pins.join(', ')});`;
    if (line.length <= LINE_WIDTH) return commentOn(name) + line;
    return `${commentOn(name)}${head} (\n    ${pins.map((pin) => wrap(pin, '      ')).join(',\n    ')}\n  );`;
  };
  const block = <Item>(items: readonly Item[], textOf: (item: Item) => string): string[] => [
    ...joinedPieces(items.length, (at) => textOf(items[at]), '\n  '),
  ];
  return render('rtl/netlist-module.v', {
    header: header.map(oneLine),

    attributes: attributesOf(module),
    name: identifier(module.name),
    ports: module.ports.map((port) => ({
      declaration: declare(port),
      purpose: oneLine(purposes?.get(port.name) ?? ''),
    })),
    opening,
    wires: block(
      module.signals.filter(({ direction }) => !direction),
      (signal) => `${declare(signal)};`,
    ),
    instances: block(module.instances, instantiate),
    assigns: module.assigns.map(({ target, source }) =>
      wrap(`assign ${bitsText(module.signals, target)} = ${bitsText(module.signals, source)};`, '    '),
    ),
  });
}

import { GENERIC_FLIP_FLOP, type Module } from '../../design/netlist/design.js';
import type { Diagnostics } from '../../support/diagnostics.js';
import { warnOfInitialValues } from '../initial-values.js';
import { type Latch, type Model, parseBlif } from './blif-syntax.js';
import { ScalarModule } from './scalar-module.js';
import { SumsOfProducts } from './sum-of-products.js';

/** Reads the models of a BLIF file. Drivers and loops are checked later, as for every format. */
export function readBlif(text: string, file: string, diagnostics: Diagnostics): Module[] {
  const models = parseBlif(text, file, diagnostics);
  const initialised = models.flatMap(({ parts }) =>
    parts.filter((part): part is Latch => part.kind === 'latch' && part.hasInitialValue),
  );
  if (initialised.length > 0) {
    warnOfInitialValues(
      initialised.map(({ net }) => net),
      { file, line: initialised[0].line },
      diagnostics,
    );
  }
  // Models are often named after a file, as in `s298.bench`, and their names become those of files.
  const plainNames = new Map(
    models.map(({ name }) => [name, name.replace(/\.(bench|blif|pla)$/i, '').replace(/\W/g, '_')]),
  );
  return models.map((model) => toModule(model, plainNames).finish(plainNames.get(model.name) || '_', file, model.line));
}

function toModule({ inputs, outputs, clocks, parts }: Model, plainNames: ReadonlyMap<string, string>): ScalarModule {
  const driven = parts.filter((part) => part.kind !== 'subcircuit');
  const read = parts.flatMap((part) => {
    if (part.kind === 'subcircuit') return part.pins.map(([, net]) => net);
    return part.kind === 'table' ? part.inputs : [part.data, part.clock ?? part.data];
  });
  const clockPorts = clocks.filter(({ net }) => !inputs.has(net) && !driven.some((part) => part.net === net));
  const module = new ScalarModule([...inputs.values(), ...clockPorts], outputs, driven, read);
  for (const part of parts) {
    if (part.kind === 'table') new SumsOfProducts(module, part.inputs).drive(part, part.rows, part.level === '0');
    else if (part.kind === 'latch') addLatch(module, part);
    else {
      const type = plainNames.get(part.type) ?? part.type;
      module.cell(type, part.name ?? `u_${type}`, part.line, part.pins);
    }
  }
  return module;
}

function addLatch(module: ScalarModule, { net, line, data, trigger, clock }: Latch): void {
  const [type, clockPin, suffix] = trigger.endsWith('e') ? [GENERIC_FLIP_FLOP, 'CK', 'ff'] : ['$latch', 'G', 'latch'];
  const pins = Object.entries({ Q: net, D: data });
  if (clock) pins.push([clockPin, trigger === 'fe' || trigger === 'al' ? module.complement(clock, line) : clock]);
  module.cell(type, `${net}_${suffix}`, line, pins);
}

import { groupBy } from '../../support/collections.js';
import type { Diagnostics, Location } from '../../support/diagnostics.js';
import type { CellPin, CellType, Library } from './cell-type.js';
import { bitName, bitsOf, type Design, type Instance, type Module, type Signal, type Source } from './design.js';
import { type Cell, type Net, pinIndex } from './flat-netlist.js';

const SUPPLY = /^(?:(?<high>vdd|vcc|vpwr|vpb|vnw|kapwr)|gnd|vss|vgnd|vnb|vpw)(?:[ad]?\d?|io|pst)$/i;

/** The level of a pin or port that is named like a supply. */
export function supplyLevel(name: string): 0 | 1 | undefined {
  const found = SUPPLY.exec(name);
  return found ? (found.groups?.high ? 1 : 0) : undefined;
}

const LOOSE_SUPPLY =
  /(?:^|_)(?:[ad]|io)?(?:(?<high>vdd|vcc|vpwr|vbp|vnw)|v?gnd|vss|vbn|vpw|vsub)(?![a-z0-9_]*(?:ok|good|en|on|off|sel)$)/i;

/** The same for names such as `iovdd` and `VSS_CORE`. They could be signals, so this is for cells that have no other pins. */
export function looseSupplyLevel(name: string): 0 | 1 | undefined {
  const found = LOOSE_SUPPLY.exec(name);
  return supplyLevel(name) ?? (found ? (found.groups?.high ? 1 : 0) : undefined);
}

/** The nets on the cells' power pins, with their levels. */
export function poweredNets(cells: readonly Cell[]): Map<Net, 0 | 1> {
  const levels = new Map<Net, 0 | 1>();
  for (const { type, nets } of cells) {
    for (let index = 0; index < nets.length; index++) {
      const net = nets[index];
      const { supply } = type.pins[index];
      if (net && supply !== undefined) levels.set(net, supply);
    }
  }
  return levels;
}

const supplyPin = (name: string): CellPin => ({ name, direction: 'power', supply: supplyLevel(name) });

const pinsUsed = (instances: readonly Instance[]): string[] => [
  ...new Set(instances.flatMap(({ connections }) => connections.map(({ pin }) => pin ?? ''))),
];

/** A layout often connects supply and well pins that Liberty leaves out. Every cell gets those. */
export function withSupplyPins(library: Library, { modules }: Design): Library {
  const extra = new Set<string>();
  for (const { instances } of modules.values()) {
    for (const { type, connections } of instances) {
      const cell = library.get(type);
      if (!cell) continue;
      for (const { pin = '' } of connections) {
        if (pinIndex(cell, pin) < 0 && supplyLevel(pin) !== undefined) extra.add(pin);
      }
    }
  }
  if (extra.size === 0) return library;
  const extended = (type: CellType): CellType => {
    const lacking = [...extra].filter((pin) => !type.pins.some(({ name }) => name === pin));
    return { ...type, pins: [...type.pins, ...lacking.map(supplyPin)] };
  };
  return new Map([...library].map(([name, type]) => [name, extended(type)]));
}

/** A type that no library defines is harmless if it has only supply pins, or is a diode with one pin more. */
export function physicalType(
  name: string,
  instances: readonly Instance[],
  supplyOf: (pin: string) => 0 | 1 | undefined,
): CellType | undefined {
  const pins = pinsUsed(instances).map((pin): CellPin => {
    const supply = pin === '' ? undefined : supplyOf(pin);
    return supply === undefined ? { name: pin, direction: 'input' } : { name: pin, direction: 'power', supply };
  });
  const signals = pins.filter(({ direction }) => direction === 'input');
  const fits = signals.length <= Number(/diode|antenna/i.test(name)) && signals[0]?.name !== '';
  return fits ? { name, origin: 'physical', area: 0, pins } : undefined;
}

/** For an empty module whose ports are all supplies, by their names or by those of the library's power pins. */
export function supplyStubType({ name, ports }: Module, library: Library): CellType | undefined {
  const known = [...library.values()].flatMap(({ pins }) => pins.filter(({ direction }) => direction === 'power'));
  const pins = ports.map((port): CellPin => {
    const supply = known.find((pin) => pin.name === port.name)?.supply ?? looseSupplyLevel(port.name);
    return {
      name: port.name,
      direction: 'power',
      supply: port.range || port.direction === 'output' ? undefined : supply,
    };
  });
  return pins.every(({ supply }) => supply !== undefined) ? { name, origin: 'black-box', area: 0, pins } : undefined;
}

/** A cell with these ports and unknown contents. */
export function blackBoxType(name: string, ports: readonly Omit<Signal, 'line'>[], source?: Source): CellType {
  const pins = ports.flatMap((port): CellPin[] => {
    const { range, direction = 'input' } = port;
    if (!range && direction !== 'output' && supplyLevel(port.name) !== undefined) return [supplyPin(port.name)];
    const signal = { ...port, line: 0 };
    return bitsOf(signal).map((bit) => ({
      name: bitName(signal, bit),
      bus: range && { name: port.name, range },
      direction,
    }));
  });
  return { name, source, origin: 'black-box', area: 0, pins, opaque: 'a black box' };
}

export function warnOfRounding({ type, rounded = [] }: Source, at: Location, diagnostics: Diagnostics): void {
  for (const name of rounded) {
    const cause = `the real parameter ${name} of "${type}" is written with at most six decimal places`;
    const remedy = 'If it needs more, give it by name and as a plain number, as in .PERIOD(1.25e-9).';
    diagnostics.warn('ROUNDED_PARAMETER', at, cause, remedy);
  }
}

/**
 * A black box that has no declaration, with the ports that its instances connect. Its parameters may decide their widths,
 * so there is a variant for each text of those.
 */
export function inferredTypes(
  name: string,
  instances: readonly Instance[],
  isOutput: (pin: string) => boolean,
): Map<Instance['parameters'], CellType> {
  const widest = pinWidths(instances);
  const outputs = new Set([...widest.keys()].filter(isOutput));
  const groups = groupBy(instances, ({ parameters }) => parameters);
  return new Map(
    [...groups].map(([parameters, group]) => {
      const own = pinWidths(group);
      const ports = [...widest].map(([pin, most]): Omit<Signal, 'line'> => {
        const width = own.get(pin) || most;
        const range = width > 1 ? { left: width - 1, right: 0 } : undefined;
        return { name: pin, range, firstBit: 0, direction: outputs.has(pin) ? 'output' : 'input' };
      });
      const isVariant = groups.size > 1 && parameters;
      return [
        parameters,
        isVariant
          ? blackBoxType(`${name} #(${parameters})`, ports, { type: name, parameters })
          : blackBoxType(name, ports),
      ];
    }),
  );
}

function pinWidths(instances: readonly Instance[]): Map<string, number> {
  const widths = new Map<string, number>();
  for (const { pin = '', bits } of instances.flatMap(({ connections }) => connections)) {
    widths.set(pin, Math.max(widths.get(pin) ?? 0, bits.length));
  }
  return widths;
}

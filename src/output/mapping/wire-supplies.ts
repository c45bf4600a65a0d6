import type { Library } from '../../design/netlist/cell-type.js';
import type { Connection, Instance, Module, Signal } from '../../design/netlist/design.js';
import { netName } from '../../design/netlist/flat-netlist.js';
import type { FullScanView } from '../../design/netlist/full-scan-view.js';
import { cached } from '../../support/collections.js';

/** By supply pin: the port that the design's own cells take it from. */
export function supplyPorts({ netlist, supplies }: FullScanView): Map<string, string> {
  const ports = new Map<string, string>();
  for (const { type, nets } of supplies.size > 0 ? netlist.cells : []) {
    for (const [index, net] of nets.entries()) {
      const { name, direction } = type.pins[index];
      if (direction === 'power' && net && supplies.has(net) && !ports.has(name)) ports.set(name, netName(net));
    }
  }
  return ports;
}

/** Connects every open supply pin. A module that has no net of the supply's name gets a port for it. */
export function wireSupplies(
  modules: readonly Module[],
  library: Library,
  ports: ReadonlyMap<string, string>,
): Module[] {
  const byName = new Map(modules.map((module) => [module.name, module]));
  const done = new Map<Module, Module>();
  const wire = (module: Module): Module =>
    cached(done, module, () => {
      const gained: Signal[] = [];
      const bitOf = (name: string): number[] => {
        const found =
          [...gained, ...module.ports].find((port) => port.name === name) ??
          module.signals.find((signal) => signal.name === name);
        return [
          (
            found ??
            gained[gained.push({ name, firstBit: module.bitCount + gained.length, direction: 'input', line: 0 }) - 1]
          ).firstBit,
        ];
      };
      const instances = module.instances.map((instance): Instance => {
        const child = byName.get(instance.type);
        const pins =
          library.get(instance.type)?.pins.filter(({ name, direction }) => direction === 'power' && ports.has(name)) ??
          [];
        const wanted = child
          ? wire(child)
              .ports.slice(child.ports.length)
              .map(({ name }) => [name, name])
          : pins.map(({ name }) => [name, ports.get(name) as string]);
        const named = instance.connections.map(
          (connection, position): Connection => ({ ...connection, pin: connection.pin ?? child?.ports[position].name }),
        );
        const open = wanted.filter(([pin]) => !named.some((connection) => connection.pin === pin));
        return open.length === 0
          ? instance
          : { ...instance, connections: [...named, ...open.map(([pin, port]) => ({ pin, bits: bitOf(port) }))] };
      });
      return {
        ...module,
        instances,
        ports: [...module.ports, ...gained],
        signals: [...module.signals, ...gained],
        bitCount: module.bitCount + gained.length,
      };
    });
  return modules.map(wire);
}

import type { Library } from '../../design/netlist/cell-type.js';
import { type Instance, indexAt, type Module, widthOf } from '../../design/netlist/design.js';
import type { Diagnostics } from '../../support/diagnostics.js';
import { LIMITS } from '../../support/limits.js';
import type { VerilogInstance } from './builder.js';

/** Gives the function that turns `u[1:0]` into `u[1]` and `u[0]`, which share or split each connection by its width. */
export function arrayExpander(
  modules: ReadonlyMap<string, Module>,
  library: Library,
  diagnostics: Diagnostics,
): (instance: VerilogInstance, file: string) => Instance | Instance[] {
  let expanded = 0;
  const pinWidth = ({ type, primitive }: Instance, pin: string | undefined, position: number): number => {
    if (primitive) return 1;
    const ports = modules.get(type)?.ports;
    if (ports) return widthOf((pin === undefined ? ports[position] : ports.find(({ name }) => name === pin)) ?? {});
    return widthOf(library.get(type)?.pins.find(({ bus }) => bus?.name === pin)?.bus ?? {});
  };

  return (array, file) => {
    if (!array.range) return array;
    const { range, ...instance } = array;
    const at = { file, line: instance.line };
    const count = widthOf({ range });
    expanded += count;
    if (expanded > LIMITS.instances) {
      diagnostics.error(
        'TOO_MANY_INSTANCES',
        at,
        `arrays hold over ${LIMITS.instances} instances`,
        'Split the design.',
      );
      return [];
    }
    const shares = instance.connections.map(({ pin, bits, unsized }, position) => {
      const width = pinWidth(instance, pin, position);
      if (unsized || bits.length === 0 || bits.length === width) return undefined;
      if (bits.length !== width * count) {
        const cause = `pin ${pin ? `"${pin}"` : position + 1} of array "${instance.name}" gets ${bits.length} bits`;
        diagnostics.error('PIN_WIDTH', at, cause, `Connect ${width} or ${width * count}.`);
      }
      return width;
    });
    return Array.from({ length: count }, (_, offset) => ({
      ...instance,
      name: `${instance.name}[${indexAt(range, offset)}]`,
      connections: instance.connections.map((connection, position) => {
        const width = shares[position];
        return width
          ? { ...connection, bits: connection.bits.slice(offset * width, (offset + 1) * width) }
          : connection;
      }),
    }));
  };
}

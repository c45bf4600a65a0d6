import type { YosysBit, YosysCell, YosysModule } from './yosys-json.js';

export interface Conflict {
  readonly cell: YosysCell;
  /** Absent if the other driver is a constant. */
  readonly net?: string;
}

/**
 * The logic that drives a net which has another driver, since optimisation would drop one of them silently. Conflicts
 * among instances and three-state drivers survive synthesis, and are judged with the whole design.
 */
export function driverConflicts({ ports, cells, netnames }: YosysModule): Conflict[] {
  const outputsOf = ({ connections, port_directions: directions }: YosysCell): YosysBit[] =>
    Object.entries(connections).flatMap(([pin, bits]) => (directions?.[pin] === 'output' ? bits : []));
  const inputs = Object.keys(ports).flatMap((name) => (ports[name].direction === 'input' ? netnames[name].bits : []));
  const drivers = new Map<YosysBit, number>();
  for (const bit of [...inputs, ...Object.values(cells).flatMap(outputsOf)])
    drivers.set(bit, (drivers.get(bit) ?? 0) + 1);

  const conflicts = new Map<string | undefined, Conflict>();
  for (const cell of Object.values(cells).filter(({ type }) => /^\$(?!tribuf|paramod)/.test(type))) {
    const bit = outputsOf(cell).find((output) => typeof output !== 'number' || drivers.get(output) !== 1);
    if (bit === undefined) continue;
    const names = Object.keys(netnames).filter(
      (name) => !netnames[name].hide_name && netnames[name].bits.includes(bit),
    );
    const net = typeof bit === 'number' ? names.join('" or "') : undefined;
    conflicts.set(net, { cell, net });
  }
  return [...conflicts.values()];
}

import type { Circuit } from '../../design/netlist/circuit.js';
import { Cop } from './cop.js';

/** A three-state bus, by its nodes in a circuit that works it out with plain gates. */
export interface Bus {
  readonly value: number;
  readonly drivers: readonly { readonly enable: number; readonly data: number }[];
  /** The value that a keeper gives it while no driver is on. */
  readonly pull?: number;
}

/** The chances of 0, 1 and Z. What is left is the chance of an unknown. */
export type Levels = readonly [zero: number, one: number, floating: number];

export function busLevels(drivers: readonly Levels[], pull?: number): Levels {
  const product = (part: (levels: Levels) => number): number => drivers.reduce((all, levels) => all * part(levels), 1);
  const floating = product((levels) => levels[2]);
  const [zero, one] = [0, 1].map(
    (value) => product((levels) => levels[value] + levels[2]) - (value === pull ? 0 : floating),
  );
  return [zero, one, pull === undefined ? floating : 0];
}

/**
 * Geuzebroek's three-state COP. A driver shows on its bus only while all others float, and its enable shows only where
 * a keeper turns Z into the other value. Test mode rules out Z and contention on the bus, so its chances are scaled to 1.
 */
export class ThreeStateCop extends Cop {
  private readonly busAt = new Map<number, Bus>();
  private readonly pinAt = new Map<number, { readonly bus: Bus; readonly driver: number }>();

  constructor(circuit: Circuit, buses: readonly Bus[]) {
    super(circuit);
    for (const bus of buses) {
      this.busAt.set(bus.value, bus);
      for (const [driver, { enable, data }] of bus.drivers.entries())
        this.pinAt.set(enable, { bus, driver }).set(data, { bus, driver });
    }
  }

  override outputChance(node: number, value: number): number {
    const bus = this.busAt.get(node);
    if (!bus) return super.outputChance(node, value);
    const levels = busLevels(this.driverLevels(bus), bus.pull);
    return levels[value] / (levels[0] + levels[1]) || 0;
  }

  override stemObservability(node: number, changed?: number, assumed?: number): number {
    const pin = this.pinAt.get(node);
    // The gradients go through the plain gates.
    if (!pin || changed !== undefined) return super.stemObservability(node, changed, assumed);
    const { bus, driver } = pin;
    const { enable, data } = bus.drivers[driver];
    const alone = this.driverLevels(bus).reduce(
      (all, levels, other) => (other === driver ? all : all * levels[2]),
      this.observability[bus.value],
    );
    if (node === data) return alone * this.chance[2 * enable + 1];
    return bus.pull === undefined ? 0 : alone * this.chance[2 * data + 1 - bus.pull];
  }

  private driverLevels({ drivers }: Bus): Levels[] {
    const { chance } = this;
    return drivers.map(({ enable, data }) => [
      chance[2 * enable + 1] * chance[2 * data],
      chance[2 * enable + 1] * chance[2 * data + 1],
      chance[2 * enable],
    ]);
  }
}

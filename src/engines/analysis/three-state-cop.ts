import type { Circuit } from '../../design/netlist/circuit.js';
import { Cop, type Element } from './cop.js';
import { productsOfOthers } from './wide-gates.js';

/** A three-state bus, by its nodes in a circuit that works it out with plain gates. */
export interface Bus {
  readonly value: number;
  readonly drivers: readonly { readonly enable: number; readonly data: number }[];
  /** The value that a keeper gives it while no driver is on. */
  readonly pull?: number;
}

/** The chances of 0, 1 and Z. What is left is the chance of an unknown. */
export type Levels = readonly [zero: number, one: number, floating: number];

/** The chances that a line shows a change between 0 and 1, between Z and 0, and between Z and 1. */
export type Observabilities = readonly [flipped: number, floatsForZero: number, floatsForOne: number];

export function busLevels(drivers: readonly Levels[], pull?: number): Levels {
  const product = (part: (levels: Levels) => number): number => drivers.reduce((all, levels) => all * part(levels), 1);
  const floating = product((levels) => levels[2]);
  const [zero, one] = [0, 1].map(
    (value) => product((levels) => levels[value] + levels[2]) - (value === pull ? 0 : floating),
  );
  return [zero, one, pull === undefined ? floating : 0];
}

/** Of each driver's output. It shows only while all others float, and its Z only where a keeper makes the other value of it. */
export function driverObservabilities(drivers: readonly Levels[], ofBus: number, pull?: number): Observabilities[] {
  const { products } = productsOfOthers(Float64Array.from(drivers, (levels) => levels[2]));
  return Array.from(products, (alone) => [
    ofBus * alone,
    pull === 1 ? ofBus * alone : 0,
    pull === 0 ? ofBus * alone : 0,
  ]);
}

/** Geuzebroek's three-state COP. Test mode rules out Z and contention on a bus, so its chances are scaled to add up to 1. */
export class ThreeStateCop extends Cop {
  private readonly elements = new Map<number, BusElement>();

  constructor(circuit: Circuit, buses: readonly Bus[]) {
    super(circuit);
    for (const bus of buses) {
      const element = new BusElement(this, bus);
      for (const node of [element.output, ...element.pins]) this.elements.set(node, element);
    }
  }

  override elementAt(node: number): Element | undefined {
    return this.elements.get(node);
  }

  override outputChance(node: number, value: number): number {
    const element = this.elements.get(node);
    return element?.output === node ? element.chance(value) : super.outputChance(node, value);
  }

  override stemObservability(node: number, changed?: number, assumed?: number): number {
    const element = this.elements.get(node);
    if (!element || element.output === node) return super.stemObservability(node, changed, assumed);
    return element.pinObservabilities(this.observability[element.output])[element.pins.indexOf(node)];
  }
}

class BusElement implements Element {
  readonly output: number;
  /** Each driver's enable, and then its data. */
  readonly pins: readonly number[];

  constructor(
    private readonly cop: Cop,
    private readonly bus: Bus,
  ) {
    this.output = bus.value;
    this.pins = bus.drivers.flatMap(({ enable, data }) => [enable, data]);
  }

  chance(value: number): number {
    const levels = busLevels(this.driverLevels(), this.bus.pull);
    return levels[value] / (levels[0] + levels[1]) || 0;
  }

  pinObservabilities(ofBus: number): number[] {
    const { chance } = this.cop;
    const { drivers, pull } = this.bus;
    return driverObservabilities(this.driverLevels(), ofBus, pull).flatMap(([flipped, forZero, forOne], at) => {
      const { enable, data } = drivers[at];
      return [chance[2 * data] * forZero + chance[2 * data + 1] * forOne, chance[2 * enable + 1] * flipped];
    });
  }

  passObservability(byObservability: Float64Array): void {
    for (const [at, slope] of this.pinObservabilities(1).entries())
      byObservability[this.output] += byObservability[this.pins[at]] * slope;
  }

  passChance(byChance: Float64Array, byObservability: Float64Array): void {
    const { chance, observability } = this.cop;
    const { drivers, pull } = this.bus;
    const levels = this.driverLevels();
    const [zero, one] = busLevels(levels, pull);
    const scale = byChance[this.output] / (zero + one) ** 2 || 0;
    const [byZero, byOne] = [-one * scale, zero * scale];
    const byFloating = (pull === 0 ? 0 : -byZero) + (pull === 1 ? 0 : -byOne);
    const [lowOthers, highOthers] = [0, 1].map(
      (value) => productsOfOthers(Float64Array.from(levels, (own) => own[value] + own[2])).products,
    );
    // What the cost gains from a driver's pins while it is alone on an observed bus.
    const worths = Float64Array.from(drivers, ({ enable, data }) => {
      const opposed = pull === undefined ? 0 : chance[2 * data + 1 - pull];
      return byObservability[data] * chance[2 * enable + 1] + byObservability[enable] * opposed;
    });
    const alone = productsOfOthers(
      Float64Array.from(levels, (own) => own[2]),
      worths,
    );
    const seen = observability[this.output];
    for (const [at, { enable, data }] of drivers.entries()) {
      const [low, high, isAlone] = [byZero * lowOthers[at], byOne * highOthers[at], alone.products[at]];
      byChance[enable] +=
        seen * (isAlone * byObservability[data] - alone.derivatives[at]) -
        (low * chance[2 * data + 1] + high * chance[2 * data] + byFloating * isAlone);
      const towardsPull = pull === undefined ? 0 : 1 - 2 * pull;
      byChance[data] += (high - low) * chance[2 * enable + 1] + seen * isAlone * byObservability[enable] * towardsPull;
    }
  }

  private driverLevels(): Levels[] {
    const { chance } = this.cop;
    return this.bus.drivers.map(({ enable, data }) => [
      chance[2 * enable + 1] * chance[2 * data],
      chance[2 * enable + 1] * chance[2 * data + 1],
      chance[2 * enable],
    ]);
  }
}

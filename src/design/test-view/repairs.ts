import type { Cell, Net, Pin } from '../netlist/flat-netlist.js';
import type { Drive } from './drives.js';

/** Flip-flops that share a clock source and an edge. In the test, every domain takes the test clock's rising edge. */
export interface Domain {
  /** Absent where the source names no clock, or the clock is tied. */
  readonly root?: Net;
  readonly falling: boolean;
  readonly flipFlops: readonly Cell[];
}

export interface Clocking {
  /** The design's clock ports. The test runs from the first; with none, a port is added for it. */
  readonly ports: readonly Net[];
  /** The first is the test clock's rising edge, which also clocks the added logic. It may hold no flip-flops. */
  readonly domains: readonly Domain[];
}

/** In test mode these pins get `drive` in place of their net. For DATA, an added scan cell supplies it. */
export interface Override {
  /** Absent for a pin that is tied or open. */
  readonly net?: Net;
  readonly sinks: readonly Pin[];
  readonly drive: Drive;
  /** What the net itself carries then. */
  readonly carried: Drive;
  /** The net at the root of its tree. */
  readonly root?: Net;
  /** The pins in need, behind any buffers. */
  readonly leaves: readonly Pin[];
}

export interface Overrides {
  readonly overrides: readonly Override[];
  /** The input ports that get a level or a clock, or are left alone (ANY), in place of a scan cell's value. */
  readonly portDrives: ReadonlyMap<Net, Drive>;
}

export interface Treatment {
  readonly clocking: Clocking;
  readonly transparent: ReadonlySet<Cell>;
  /** By flip-flop or open latch, and then by line: the sets and resets that the reset test pulses. */
  readonly pulsed: ReadonlyMap<Cell, readonly (readonly number[])[]>;
  /** Three-state drivers of nets that something else may drive. */
  readonly released: readonly Pin[];
  /** Pins that the description holds at a level. */
  readonly held: readonly (Pin & { readonly level: number })[];
}

/** All that test mode changes in the design, but for scan chains, test points and the guards of three-state buses. */
export interface Repairs extends Treatment, Overrides {
  /** The flip-flops that go into chains. */
  readonly scanned: readonly Cell[];
  /** The nets whose drivers cannot be predicted. */
  readonly unknown: ReadonlySet<Net>;
  readonly bystanders: ReadonlySet<Cell>;
  /** The input ports that the chip holds at a level during the test, so that they need no multiplexer. */
  readonly steady?: ReadonlyMap<Net, 0 | 1>;
  /** The clock pins of boxes and excluded cells, which rest at the level of a stopped clock. */
  readonly heldClocks: readonly Pin[];
}

/** How a three-state bus is kept at a known value in every test cycle. */
export interface BusGuard {
  readonly net: Net;
  /** Added gates let each driver on only while all before it are off. Otherwise SAT has proven that no two are ever on. */
  readonly arbitrated: boolean;
  /** One more driver, like the first but with its data at 0, is on while all others are off. Otherwise one is proven on. */
  readonly kept: boolean;
}

/** A bus guard reads a driver's enable where the pin does, so a test point for that pin feeds the guard too. */
export interface GuardInput {
  readonly pin: Pin;
  /** The guard's gate that reads it, as its only input. */
  readonly node: number;
}

import type { Bit } from '../../design/netlist/design.js';
import { type Cell, cellName, type Net, type Pin, type Scope } from '../../design/netlist/flat-netlist.js';
import type { DesignCell, ForcePlan, Plan } from '../../design/plan/plan.js';
import type { TestView } from '../../design/test-view/test-view.js';
import { wireAt } from '../../formats/verilog/hierarchy-editor.js';
import { edgesAt, inGateOrder } from '../../planning/grading/held-edges.js';
import { cached } from '../../support/collections.js';
import { FIRST_CLOCK, SCAN_ENABLE } from './added-signals.js';
import { HELD_NET } from './port-purposes.js';
import type { TestWiring } from './test-wiring.js';

/** A flip-flop of the design in its chain. */
export interface Stop extends Pick<DesignCell, 'launch' | 'inverted'> {
  readonly cell: Cell;
  readonly hasDummy: boolean;
  /** In place of a multiplexer of its own: the logic alone, or a multiplexer before this pin. */
  readonly entry?: 'logic' | Pin;
}

/** What the plan puts into the scan path, on the netlist's own cells and pins. */
export function scanPathOf(
  test: TestView,
  { chains, forces }: Plan,
): { stops: Stop[][]; forced: { pins: Pin[]; level: number }[] } {
  const pinsAt = (place: Omit<ForcePlan, 'level'>): Pin[] => edgesAt(test, place).map(([, pin]) => pin);
  const cells = new Map(test.repairs.scanned.map((cell) => [cellName(cell), cell]));
  const stops = chains.map((chain) =>
    chain.flatMap((member, depth): Stop[] => {
      if (member.kind !== 'design') return [];
      const { instance, launch, inverted, link } = member;
      const entry = typeof link === 'object' ? pinsAt(link)[0] : link;
      return [
        { cell: cells.get(instance) as Cell, launch, inverted, entry, hasDummy: chain[depth - 1]?.kind === 'dummy' },
      ];
    }),
  );
  return { stops, forced: inGateOrder(forces).map((force) => ({ pins: pinsAt(force), level: force.level })) };
}

/** Holds the pins at their levels while the chains shift. */
export function addForces(wiring: TestWiring, forced: ReturnType<typeof scanPathOf>['forced']): void {
  const { editor } = wiring;
  const capturing = new Map<Scope, Bit>();
  for (const [index, { pins, level }] of forced.entries()) {
    const [first] = pins;
    const { scope, bit } =
      pins.length > 1 ? (first.cell.nets[first.index] as Net) : { scope: first.cell.scope, bit: wiring.bitAt(first) };
    const shifting = wiring.control(SCAN_ENABLE, scope);
    const control = level
      ? shifting
      : cached(capturing, scope, () => editor.addGate(scope, 'not', 'bist_capturing', [shifting]));
    const name = `bist_hold${index}`;
    const held = editor.addGate(
      scope,
      level ? 'or' : 'and',
      name,
      [bit, control],
      'Opens a scan path through the logic.',
    );
    const wire = wireAt(scope, held, name, `${name}_out`, HELD_NET);
    for (const pin of pins) wiring.connect(pin, editor.reach(wire, pin.cell.scope));
  }
}

export function addEntry(wiring: TestWiring, pin: Pin, scanIn: Bit): void {
  const { scope, instance } = pin.cell;
  const comment = 'A chain enters here, where there is slack, and reaches its flip-flop through the logic.';
  wiring.connect(
    pin,
    wiring.addMux(
      scope,
      `${instance.name}_bist_entry`,
      wiring.control(SCAN_ENABLE, scope),
      scanIn,
      wiring.bitAt(pin),
      comment,
    ),
  );
}

/** Gives what the flip-flop's scan input gets. */
export function addLaunchPoint(
  wiring: TestWiring,
  { cell: { scope, instance }, launch, hasDummy }: Stop,
  scanIn: Bit,
): Bit {
  const { editor } = wiring;
  if (hasDummy) {
    const name = `${instance.name}_bist_dummy`;
    const held = editor.addNet(scope, `${name}_q`);
    const pins = {
      CK: wiring.control(FIRST_CLOCK, scope),
      D: held,
      SE: wiring.control(SCAN_ENABLE, scope),
      SI: scanIn,
      Q: held,
    };
    const connections = Object.entries(pins).map(([pin, bit]) => ({ pin, bits: [bit] }));
    editor.addInstance(
      scope,
      { name, type: wiring.typeOf('scan_dff'), connections },
      'Lets the next flip-flop launch either value.',
    );
    return held;
  }
  return [launch?.and, launch?.or].reduce((value: Bit, enable, level) => {
    if (enable === undefined) return value;
    const select = editor.reach(wiring.input({ kind: 'launch', enable }), scope);
    return wiring.addForce(
      scope,
      `${instance.name}_bist_launch${level}`,
      select,
      level,
      value,
      `Launches a ${level}, whatever the cell before it holds.`,
    );
  }, scanIn);
}

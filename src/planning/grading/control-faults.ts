import { outputNets, roleOf } from '../../design/netlist/cell-roles.js';
import type { Library } from '../../design/netlist/cell-type.js';
import { clockPinOf, constantOf } from '../../design/netlist/control-networks.js';
import { type Cell, type Net, netName, type Pin, pinName } from '../../design/netlist/flat-netlist.js';
import { carriesComplement } from '../../design/netlist/scan-cells.js';
import type { Plan } from '../../design/plan/plan.js';
import type { TestView } from '../../design/test-view/test-view.js';
import { forcedState, resetsOff } from '../../methods/repair/reset-pulses.js';
import { cached, groupBy } from '../../support/collections.js';
import { anyOf, bothOf, type Fate } from './fates.js';
import type { Grade, Rows } from './grade.js';
import { ScanPathFaults } from './scan-path-faults.js';

/** A stuck pin that carries a clock, a set, a reset or a scan signal. Such faults are not collapsed. */
export interface ControlFault {
  readonly site: string;
  /** Empty for a pin that the design leaves open or did not have. */
  readonly net: string;
  readonly stuck: number;
  readonly fate: Fate;
}

/** Grades the pins of the user's cells that lie outside the full-scan view. */
export function gradeControlPins(
  test: TestView,
  rows: Rows,
  plan: Plan,
  grade: Grade,
  library: Library,
): ControlFault[] {
  const scanPath = new ScanPathFaults(test, plan, grade, library);
  const trees = new ControlTrees(test, rows, grade, scanPath);
  const { networks } = test.view;
  const bothValues = (site: string, net: Net | undefined, fateAt: (stuck: number) => Fate): ControlFault[] =>
    [0, 1].map((stuck) => ({ site, net: net ? netName(net) : '', stuck, fate: fateAt(stuck) }));
  const ofInput = (pin: Pin): ControlFault[] =>
    bothValues(pinName(pin), pin.cell.nets[pin.index], (stuck) => trees.atPin(pin, stuck));
  const inTrees = [...new Set([...networks.trees, ...networks.controlOnly])].flatMap((net) => {
    const isWhole = networks.controlOnly.has(net);
    const driver = isWhole && net.driver?.kind === 'cell' ? net.driver : undefined;
    const readers = net.sinks.filter((pin) => (isWhole ? roleOf(pin.cell) !== 'passive' : networks.takesControl(pin)));
    return [
      ...(driver ? bothValues(pinName(driver), net, (stuck) => trees.atNet(net, stuck)) : []),
      ...readers.flatMap(ofInput),
    ];
  });
  // A source with no clock of its own gets one.
  const addedClocks = test.repairs.scanned.flatMap((cell) => {
    const pin = clockPinOf(cell) as Pin;
    return cell.nets[pin.index] ? [] : ofInput(pin);
  });
  const scanPins = scanPath.scanPins().flatMap(({ site, fateAt }) => bothValues(site, undefined, fateAt));
  const all = inTrees.concat(addedClocks, scanPins);
  return test.view.netlist.cells.some(({ type }) => type.bit) ? withSharedPinsOnce(all) : all;
}

/** A pin that the bits of a bank share counts as detected only if it is so for each that it affects. */
function withSharedPinsOnce(faults: readonly ControlFault[]): ControlFault[] {
  return Array.from(groupBy(faults, ({ site, stuck }) => `${stuck} ${site}`).values(), (same) => ({
    ...same[0],
    fate: same.map(({ fate }) => fate).reduce((a, b) => (a === 'redundant' ? b : b === 'redundant' ? a : bothOf(a, b))),
  }));
}

/** Follows a stuck level down a clock or reset tree, to the flip-flops and latches that it stops or forces. */
class ControlTrees {
  private readonly known = [0, 1].map(() => new Map<Net, Fate>());
  /** By cell: the pins that the test feeds itself, in place of their nets. */
  private readonly overridden = new Map<Cell, Set<number>>();
  private stems?: Int32Array;

  constructor(
    private readonly test: TestView,
    private readonly rows: Rows,
    private readonly grade: Grade,
    private readonly scanPath: ScanPathFaults,
  ) {
    for (const { cell, index } of test.repairs.overrides.flatMap(({ sinks }) => sinks))
      cached(this.overridden, cell, () => new Set()).add(index);
  }

  atNet(net: Net, stuck: number): Fate {
    if (constantOf(net) === stuck) return 'redundant';
    return cached(this.known[stuck], net, () =>
      anyOf([
        ...net.sinks.map((pin) =>
          this.overridden.get(pin.cell)?.has(pin.index) ? 'out-of-reach' : this.atPin(pin, stuck),
        ),
        net.isOutput || net.isInout ? 'out-of-reach' : 'redundant',
      ]),
    );
  }

  atPin(pin: Pin, stuck: number): Fate {
    const { cell, index } = pin;
    const { view, repairs } = this.test;
    if (cell.excluded) return 'excluded';
    const passage = view.networks.passage(cell);
    if (passage?.input === index)
      return anyOf(outputNets(cell).map((net) => this.atNet(net, stuck ^ Number(passage.inverted))));
    if (roleOf(cell) === 'passive') return 'redundant';
    if (repairs.bystanders.has(cell)) return 'blocked-pin';
    const clock = clockPinOf(cell);
    if (clock?.index === index) {
      const staysOpen = roleOf(cell) === 'latch' && stuck !== Number(clock.inverted);
      // Nothing tells which value a cell keeps when its clock stops.
      return staysOpen ? 'clock-or-reset' : bothOf(this.stateStuck(cell, 0), this.stateStuck(cell, 1));
    }
    const rest = resetsOff(cell)?.get(index);
    if (rest === undefined) return 'out-of-reach';
    if (stuck === rest) return this.deadReset(pin);
    const forced = forcedState(cell, [index]);
    return typeof forced === 'number' ? this.stateStuck(cell, forced) : 'out-of-reach';
  }

  private deadReset(pin: Pin): Fate {
    const { cell, index } = pin;
    const pins = this.test.repairs.pulsed.get(cell)?.find((line) => line.includes(index));
    if (!pins) {
      const { root, inverted } = this.test.view.networks.trace(pin);
      const isTiedOff = root && constantOf(root) === ((resetsOff(cell)?.get(index) as number) ^ Number(inverted));
      return isTiedOff ? 'redundant' : 'clock-or-reset';
    }
    const others = pins.filter((other) => other !== index);
    // The reset test comes before the first pattern.
    return this.scanPath.has(cell) && forcedState(cell, others) === undefined ? 0 : 'out-of-reach';
  }

  /** A cell outside the chains shows only as a fault on its output would. */
  private stateStuck(cell: Cell, value: number): Fate {
    if (this.scanPath.has(cell)) return this.scanPath.stateStuck(cell, value);
    const { view } = this.test;
    const [net, other] = outputNets(cell);
    if (!net) return 'redundant';
    const node = view.nodeOfNet.get(net) as number;
    const isGated = net.driver?.kind === 'cell' && cell.type.pins[net.driver.index].gated;
    this.stems ??= membersOnNodes(this.rows, view.circuit.size);
    const member = other || isGated ? -1 : this.stems[2 * node + (value ^ Number(carriesComplement(cell, net)))];
    if (!(member >= 0)) return 'undecided';
    const pattern = this.grade.detected[this.grade.placed.classOf[member]];
    return pattern < 0 ? 'undecided' : pattern;
  }
}

/** By `2 * node + stuck`: the member, or -1. */
function membersOnNodes({ members }: Rows, nodes: number): Int32Array {
  const found = new Int32Array(2 * nodes).fill(-1);
  for (let member = 0; member < members.length; member++) {
    if (members.lineAt(member) < nodes && !members.at(member).inputs) found[members.codes[member]] = member;
  }
  return found;
}

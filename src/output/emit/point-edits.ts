import type { Bit } from '../../design/netlist/design.js';
import type { Net, Scope } from '../../design/netlist/flat-netlist.js';
import { nodesByNetName } from '../../design/netlist/full-scan-view.js';
import type { Plan, PointKind, PointPlan } from '../../design/plan/plan.js';
import type { TestView } from '../../design/test-view/test-view.js';
import { type Purpose, type Wire, wireAt } from '../../formats/verilog/hierarchy-editor.js';
import { controls, hasCell, observes } from '../../methods/test-points/point.js';
import { controlledPins, locatePoint } from '../../planning/points/point-plans.js';
import { cached, groupBy } from '../../support/collections.js';
import { TEST_MODE } from './added-signals.js';
import { controlledNet, pointDriver, sharedObservation } from './port-purposes.js';
import type { TestWiring } from './test-wiring.js';

interface Site {
  readonly scope: Scope;
  readonly name: string;
  readonly bit: Bit;
}

/** Puts the plan's test points into the design. */
export function insertTestPoints(wiring: TestWiring, test: TestView, plan: Plan): void {
  const { editor } = wiring;
  const { netOfNode } = test;
  const nodes = nodesByNetName(test);
  const tap = (name: string, role: string, purpose: Purpose): Wire => {
    const { scope, bit } = netOfNode[nodes.get(name) as number] as Net;
    return wireAt(scope, bit, role, role, purpose);
  };
  const sharers = groupBy(plan.points, ({ sharesWith }) => sharesWith);
  const drives = new Map<string, Wire>();
  plan.points.forEach((point, index) => {
    const net = netOfNode[nodes.get(point.net) as number] as Net;
    const { scope, bit } = net;
    if (observes(point) && (hasCell(point) || point.into !== undefined)) {
      const others = (sharers.get(point.net) ?? []).map((other) =>
        editor.reach(tap(other.net, 'bist_shared', sharedObservation(other.net)), scope),
      );
      const seen =
        others.length > 0
          ? editor.addGate(
              scope,
              'xor',
              `bist_parity${index}`,
              [bit, ...others],
              'Observation points that share a scan cell.',
            )
          : bit;
      wiring.output({ kind: 'observe', point: index }, scope, seen);
    }
    if (!controls(point)) return;
    const name = `bist_point${index}`;
    const { driver, kind } = point;
    const source = driver
      ? cached(drives, `${kind} ${driver.inverted} ${driver.net}`, () => {
          const purpose = pointDriver(driver.net);
          const gate = addDrive(wiring, kind, driver.inverted, {
            scope,
            name,
            bit: editor.reach(tap(driver.net, 'bist_driver', purpose), scope),
          });
          return wireAt(scope, gate, 'bist_driver', 'bist_driver', purpose);
        })
      : wiring.input({ kind: 'control', point: index });
    const controlled = wireAt(
      scope,
      addControl(wiring, point, { scope, name, bit }, editor.reach(source, scope)),
      name,
      `${name}_out`,
      controlledNet(point.net),
    );
    for (const pin of controlledPins(test, locatePoint(test, nodes, point)))
      wiring.connect(pin, editor.reach(controlled, pin.cell.scope));
  });
}

/** Outside the test the drive must rest at 0 for an OR point, and at 1 for an AND point. Points may share it. */
function addDrive(wiring: TestWiring, kind: PointKind, inverted: boolean, { scope, name, bit }: Site): Bit {
  const { editor } = wiring;
  const testMode = wiring.control(TEST_MODE, scope);
  const isActiveHigh = (kind === 'or') !== inverted;
  const enable = isActiveHigh ? testMode : editor.addGate(scope, 'not', `${name}_idle`, [testMode]);
  return editor.addGate(scope, `${inverted ? 'n' : ''}${isActiveHigh ? 'and' : 'or'}`, `${name}_drive`, [bit, enable]);
}

/** Gives the net that the readers get. */
function addControl(wiring: TestWiring, { kind, net }: PointPlan, { scope, name, bit }: Site, source: Bit): Bit {
  const { editor } = wiring;

  if (kind === 'cut')
    return wiring.addMux(
      scope,
      name,
      wiring.control(TEST_MODE, scope),
      source,
      bit,
      `Transparent scan flip-flop: in the test, the readers of ${net} get its cell.`,
    );
  return editor.addGate(
    scope,
    kind,
    name,
    [bit, source],
    `Control point: lets the self-test force ${net} to ${kind === 'or' ? 1 : 0} for its readers.`,
  );
}

import type { Bit } from '../netlist/design.js';
import type { Net, Scope } from '../netlist/flat-netlist.js';
import { nodesByNetName } from '../netlist/full-scan-view.js';
import type { Plan, PointPlan } from '../plan/plan.js';
import { controlledPins, locatePoint } from '../plan/points/point-plans.js';
import type { TestView } from '../plan/test-view.js';
import { controls, hasCell, observes } from '../test-points/point.js';
import { type Wire, wireAt } from './hierarchy-editor.js';
import type { TestWiring } from './test-wiring.js';

/** Puts the plan's test points into the design. */
export function insertTestPoints(wiring: TestWiring, test: TestView, plan: Plan): void {
  const { editor } = wiring;
  const { netOfNode } = test;
  const nodes = nodesByNetName(test);
  const tap = (name: string, role: string): Wire => {
    const { scope, bit } = netOfNode[nodes.get(name) as number] as Net;
    return wireAt(scope, bit, role, role);
  };
  plan.points.forEach((point, index) => {
    const net = netOfNode[nodes.get(point.net) as number] as Net;
    const { scope, bit } = net;
    if (observes(point) && hasCell(point)) {
      const others = plan.points
        .filter(({ sharesWith }) => sharesWith === point.net)
        .map((other) => editor.reach(tap(other.net, 'bist_shared'), scope));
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
      wiring.output(
        `capture point ${index}`,
        `bist_observe${index}`,
        wireAt(scope, seen, 'bist_observe', 'bist_observe'),
      );
    }
    if (!controls(point)) return;
    const name = `bist_point${index}`;
    const source = point.driver
      ? tap(point.driver.net, 'bist_driver')
      : wiring.input(`drive point ${index}`, `bist_control${index}`, 'bist_control');
    const controlled = wireAt(
      scope,
      addControl(wiring, point, { scope, name, bit }, editor.reach(source, scope)),
      name,
      `${name}_out`,
    );
    for (const pin of controlledPins(test, locatePoint(test, nodes, point)))
      wiring.connect(pin, editor.reach(controlled, pin.cell.scope));
  });
}

/** Gives the net that the readers get. */
function addControl(
  wiring: TestWiring,
  { kind, net, driver }: PointPlan,
  { scope, name, bit }: { scope: Scope; name: string; bit: Bit },
  source: Bit,
): Bit {
  const { editor } = wiring;
  const testMode = (): Bit => wiring.control('test mode', scope);
  if (kind === 'cut')
    return wiring.addMux(
      scope,
      name,
      testMode(),
      source,
      bit,
      `Transparent scan flip-flop: in the test, the readers of ${net} get its cell.`,
    );
  let drive = source;
  if (driver) {
    // Outside the test the drive must rest at 0 for an OR point, and at 1 for an AND point.
    const isActiveHigh = (kind === 'or') !== driver.inverted;
    const enable = isActiveHigh ? testMode() : editor.addGate(scope, 'not', `${name}_idle`, [testMode()]);
    drive = editor.addGate(scope, `${driver.inverted ? 'n' : ''}${isActiveHigh ? 'and' : 'or'}`, `${name}_drive`, [
      source,
      enable,
    ]);
  }
  return editor.addGate(
    scope,
    kind,
    name,
    [bit, drive],
    `Control point: lets the self-test force ${net} to ${kind === 'or' ? 1 : 0} for its readers.`,
  );
}

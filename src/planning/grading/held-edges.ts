import { type Pin, pinName } from '../../design/netlist/flat-netlist.js';
import { nodesByNetName } from '../../design/netlist/full-scan-view.js';
import type { ForcePlan } from '../../design/plan/plan.js';
import { pinsOfEdges, type TestView } from '../../design/test-view/test-view.js';
import { reaches } from '../../methods/test-points/point.js';

/** The edges of the test view that a force, or a multiplexer in the logic, stands before, each with its pin. */
export function edgesAt(test: TestView, { net, pin }: Omit<ForcePlan, 'level'>): [edge: number, pin: Pin][] {
  const node = nodesByNetName(test).get(net) as number;
  return [...pinsOfEdges(test, node)].filter(([edge, own]) =>
    pin === undefined ? reaches(test.circuit, { kind: 'and', node }, edge) : pinName(own) === pin,
  );
}

/** In the order of their gates: that of a single pin stands behind that of its whole net. */
export const inGateOrder = (forces: readonly ForcePlan[] = []): ForcePlan[] =>
  forces.toSorted((a, b) => Number(a.pin !== undefined) - Number(b.pin !== undefined));

import { driverOf, fanoutCount } from '../../design/netlist/circuit.js';
import { netName } from '../../design/netlist/flat-netlist.js';
import type { FullScanView } from '../../design/netlist/full-scan-view.js';
import type { Planned } from '../../planning/flow/planned.js';
import { REASONS, type Reason } from '../../planning/grading/reasons.js';
import { groupBy } from '../../support/collections.js';

/** Where the undetected faults are and why, most first. */
export interface UndetectedSummary {
  readonly byReason: readonly { readonly reason: Reason; readonly explanation: string; readonly faults: number }[];
  readonly byModule: readonly { readonly module: string; readonly faults: number }[];
}

const LEVELS_SHOWN = 2;

/**
 * By row of the fault list: the part of the design that it lies in. Synthesis flattens modules but leaves their paths
 * in some names, so a net with no path counts with the first net downstream that has one.
 */
export function modulesOfRows(view: FullScanView, { rows, grade }: Planned): string[] {
  const { circuit, netOfNode, netlist, flipFlops } = view;
  const isFlat = netlist.scopes.length === 1;
  const pathOf = (name: string): string | undefined => {
    return name.includes('.')
      ? name
          .split('.', LEVELS_SHOWN + 1)
          .slice(0, -1)
          .join('.')
      : undefined;
  };
  const modules = netOfNode.map((net) => net && pathOf(isFlat ? netName(net) : net.scope.prefix));
  for (const [index, cell] of flipFlops.entries()) {
    const names = cell.nets.flatMap((net, pin) =>
      net && cell.type.pins[pin].direction === 'output' ? netName(net) : [],
    );
    modules[circuit.outputs[view.outputs.length + index]] = names.map(pathOf).find(Boolean);
  }
  for (let node = circuit.size - 1; node >= 0; node--) {
    if ((!isFlat && netOfNode[node]) || fanoutCount(circuit, node) === 0) continue;
    modules[node] ??= modules[circuit.sink[circuit.fanout[circuit.fanoutStart[node]]]];
  }
  return Array.from(grade.member, (member) => {
    const line = rows.members.lineAt(member);
    const reader = line < circuit.size ? undefined : modules[circuit.sink[line - circuit.size]];
    return reader ?? modules[driverOf(circuit, line)] ?? netlist.scopes[0].module.name;
  });
}

export function summariseUndetected(
  reasons: ReadonlyMap<number, Reason>,
  modules: readonly string[],
): UndetectedSummary {
  const tally = <Key>(keyOf: (row: number) => Key): [Key, number][] =>
    [...groupBy(reasons.keys(), keyOf)]
      .map(([key, rows]): [Key, number] => [key, rows.length])
      .sort((a, b) => b[1] - a[1]);
  return {
    byReason: tally((row) => reasons.get(row) as Reason).map(([reason, faults]) => ({
      reason,
      explanation: REASONS[reason],
      faults,
    })),
    byModule: tally((row) => modules[row]).map(([module, faults]) => ({ module, faults })),
  };
}

import { z } from 'zod';
import { driverCells } from '../../design/netlist/cell-roles.js';
import { type Cell, type Net, netName, type Pin, pinName } from '../../design/netlist/flat-netlist.js';
import type { Plan, ResetStep } from '../../design/plan/plan.js';
import type { TestView } from '../../design/test-view/test-view.js';
import { resetsOff } from '../../methods/repair/reset-pulses.js';
import { cached } from '../../support/collections.js';

/** A pin or net stuck at the level that keeps sets or resets off, with the line, chain and depth of each that it kills. */
export const deadResetSchema = z.object({
  site: z.string(),
  net: z.string(),
  fault: z.string(),
  cells: z.array(z.tuple([z.int(), z.int(), z.int()])),
});
export type DeadReset = z.output<typeof deadResetSchema>;

/** The pins on the way of each pulse, from the flip-flop back to where the test feeds it in. */
export function listDeadResets({ view, repairs, flipFlops }: TestView, { chains, resetTest }: Plan): DeadReset[] {
  if (!resetTest) return [];
  const cellOf = new Map(flipFlops.map((name, index) => [name, repairs.scanned[index]]));
  const fed = new Set(repairs.overrides.flatMap(({ sinks }) => sinks.map(pinName)));
  const faults = new Map<string, DeadReset>();
  const follow = (leaf: Pin, cell: DeadReset['cells'][number]): void => {
    let level = resetsOff(leaf.cell)?.get(leaf.index) as number;
    for (let pin: Pin | undefined = leaf; pin; ) {
      const net = pin.cell.nets[pin.index] as Net;
      const note = (site: string): unknown =>
        cached(faults, site, () => ({ site, net: netName(net), fault: `sa${level}`, cells: [] })).cells.push(cell);
      note(pinName(pin));
      if (fed.has(pinName(pin))) return;
      note(netName(net));
      const [driver]: (Cell | undefined)[] = driverCells(net);
      const step = driver && view.networks.passage(driver);
      pin = driver && step && { cell: driver, index: step.input };
      level ^= Number(step?.inverted === true);
    }
  };
  chains.forEach((members, chain) => {
    members.forEach((member, depth) => {
      const cell = member.kind === 'design' ? cellOf.get(member.instance) : undefined;
      if (!cell) return;
      for (const [line, pins] of (repairs.pulsed.get(cell) ?? []).entries())
        for (const index of pins) follow({ cell, index }, [line, chain, depth]);
    });
  });
  return [...faults.values()];
}

/** The reset test on a chip where these cells ignore their pulses. */
export function withDeadReset(steps: readonly ResetStep[], cells: DeadReset['cells']): ResetStep[] {
  return steps.map((step) => {
    const forced = [...step.forced];
    for (const [line, chain, depth] of cells)
      if (line === step.line) forced[chain] = `${forced[chain]?.slice(0, depth)}-${forced[chain]?.slice(depth + 1)}`;
    return { ...step, forced };
  });
}

import { driverCells, outputNets } from '../../design/netlist/cell-roles.js';
import { constantOf, tiedLevel } from '../../design/netlist/control-networks.js';
import type { Net, Pin } from '../../design/netlist/flat-netlist.js';
import type { FullScanView } from '../../design/netlist/full-scan-view.js';
import { ANY, DATA, type Drive, invertedIf, isClock, MIXED } from '../../design/test-view/drives.js';
import type { Override, Overrides } from '../../design/test-view/repairs.js';
import { groupBy } from '../../support/collections.js';
import type { Needs } from './needs.js';

/**
 * Walks down from each clock, reset and unknown source, through buffers and clock gates. Wherever the pins behind a
 * branch all need one thing and would get another, that branch is overridden: as near the root as it can be.
 */
export function planOverrides(view: FullScanView, needs: Needs, unknown: ReadonlySet<Net>): Overrides {
  const { networks } = view;
  const overrides: Override[] = [];
  const portDrives = new Map<Net, Drive>();
  const leavesOf = (pin: Pin): Pin[] => {
    if (needs.of(pin) === ANY) return [];
    const passes = !pin.cell.excluded && networks.passage(pin.cell)?.input === pin.index;
    return passes ? outputNets(pin.cell).flatMap(({ sinks }) => sinks.flatMap(leavesOf)) : [pin];
  };
  const walk = (net: Net, carried: Drive, root: Net): void => {
    const isInside = driverCells(net).some(({ excluded }) => excluded);
    const readers = net.sinks.filter(({ cell }) => !(isInside && cell.excluded));
    for (const [drive, sinks] of groupBy(readers, (sink) => needs.of(sink))) {
      const isMet =
        drive === ANY || drive === carried || (drive === DATA && constantOf(root) !== undefined && carried !== ANY);
      if (drive !== MIXED && !isMet)
        overrides.push({ net, sinks, drive, carried, root, leaves: sinks.flatMap(leavesOf) });
      for (const { cell } of drive === MIXED ? sinks : []) {
        const { inverted = false, opening } = networks.passage(cell) ?? {};
        const passed = opening && !isClock(carried) ? ANY : invertedIf(carried, inverted);
        for (const output of outputNets(cell)) walk(output, passed, root);
      }
    }
  };
  /** A clock port carries what most of its pins need; so does a port that carries nothing but controls. */
  const portDrive = (net: Net): Drive => {
    if (!networks.clocks.has(net) && !networks.controlOnly.has(net)) return DATA;
    const wanted = groupBy(wantedAt(net), (drive) => drive);
    const weight = (drive: Drive): number =>
      (wanted.get(drive)?.length ?? 0) + (isClock(drive) ? view.netlist.cells.length : 0);
    const [most] = [...wanted.keys()].filter((drive) => drive >= 0).sort((a, b) => weight(b) - weight(a));
    return most ?? (networks.controlOnly.has(net) ? ANY : DATA);
  };
  const wantedAt = ({ sinks }: Net): Drive[] =>
    sinks.flatMap((pin) => {
      const drive = needs.of(pin);
      if (drive !== MIXED) return leavesOf(pin).map(() => drive);
      const { inverted = false } = networks.passage(pin.cell) ?? {};
      return outputNets(pin.cell)
        .flatMap(wantedAt)
        .map((inner) => invertedIf(inner, inverted));
    });

  const roots = new Set([...networks.clocks, ...unknown]);
  for (const [cell, drives] of needs.driven) {
    for (const [index, drive] of drives) {
      const { root, end, inverted } = networks.trace({ cell, index }, false);
      const hasNoClockPin =
        cell.type.origin === 'builtin' && !cell.nets[index] && tiedLevel({ cell, index }) === undefined;
      if (root) roots.add(root);
      else if (!hasNoClockPin && tiedLevel(end) !== invertedIf(drive, inverted)) {
        overrides.push({ sinks: [{ cell, index }], drive, carried: tiedLevel(end) ?? ANY, leaves: [{ cell, index }] });
      }
    }
  }
  for (const root of roots) {
    const carried =
      root.driver?.kind === 'port' ? portDrive(root) : unknown.has(root) ? ANY : (constantOf(root) ?? DATA);
    if (root.driver?.kind === 'port' && carried !== DATA) portDrives.set(root, carried);
    walk(root, carried, root);
  }
  return { overrides, portDrives };
}

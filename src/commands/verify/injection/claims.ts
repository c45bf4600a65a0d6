import type { ListedFault } from '../../../formats/fault-list.js';
import { groupBy } from '../../../support/collections.js';
import { netAfter } from '../gate-list.js';
import type { Chip, Fault } from './chip.js';
import type { IdleDesign } from './idle-design.js';
import { netsBeyondCaptures } from './shift-logic.js';

export interface FaultLists {
  readonly faults: readonly ListedFault[];
  readonly controls: readonly ListedFault[];
}

/** The row that stands for a fault, and whether it says what the test must do with this very fault. */
export interface Claim {
  readonly row: ListedFault;
  readonly isBinding: boolean;
}

const VALUES: Readonly<Record<string, number>> = { sa0: 0, sa1: 1, str: 0, stf: 1 };

export const isTransitionList = ({ faults }: FaultLists): boolean => faults.some(({ fault }) => fault.startsWith('st'));

/**
 * A detected row binds all the faults that the Verilog shows to be equivalent, and any other row only the fault that it
 * names. `patterns` is how many of the test's are applied.
 */
export function findClaims(chip: Chip, idle: IdleDesign, lists: FaultLists, patterns: number): Map<Fault, Claim> {
  const { sites, list } = chip;
  const named = new Map<string | undefined, number>();
  sites.forEach(({ part, label, net }, site) => {
    if (part === 'design') named.set(label, site).set(net, site);
  });
  const located = (rows: readonly ListedFault[]): { row: ListedFault; fault: Fault }[] =>
    rows.flatMap((row) => {
      const site = named.get(row.site);
      return site === undefined || !(row.fault in VALUES) ? [] : { row, fault: 2 * site + VALUES[row.fault] };
    });
  const isDue = ({ status, pattern }: ListedFault): boolean => status === 'detected' && pattern <= patterns;

  const claims = blockClaims(chip, idle, lists.faults, isDue);
  const classes = idle.equivalentFaults(!isTransitionList(lists));
  const rows = located(lists.faults);
  const byClass = groupBy(rows, ({ fault }) => classes.find(fault));
  for (let fault = 0; fault < 2 * sites.length; fault++) {
    const speakers = byClass.get(classes.find(fault));
    const { row } = speakers?.find((speaker) => !isDue(speaker.row)) ?? speakers?.[0] ?? {};
    if (row) claims.set(fault, { row, isBinding: isDue(row) });
  }
  const beyondCaptures = netsBeyondCaptures(chip);
  for (const { row, fault } of rows) {
    const mustPass = row.status !== 'detected' && !beyondCaptures[netAfter(list, sites[fault >> 1])];
    claims.set(fault, { row, isBinding: isDue(row) || mustPass });
  }
  for (const { row, fault } of located(lists.controls))
    claims.set(fault, { row, isBinding: isDue(row) || row.status === 'redundant' });
  return claims;
}

/** Under the gate-exhaustive model: a cell that is tested with every pattern of its inputs can have no stuck pin. */
function blockClaims(
  { sites }: Chip,
  idle: IdleDesign,
  rows: readonly ListedFault[],
  isDue: (row: ListedFault) => boolean,
): Map<Fault, Claim> {
  const claims = new Map<Fault, Claim>();
  const blocks = groupBy(
    rows.filter(({ fault }) => !(fault in VALUES)),
    ({ site }): string | undefined => site,
  );
  // A block can take in the cells before it, which then have no rows of their own.
  const entersBlock = (site: number): boolean => {
    const source = sites[idle.sourceOf.get(site) ?? site];
    return (
      !idle.cells.has(source.cell) || source.cell.storage.length > 0 || (source.isSource && blocks.has(source.net))
    );
  };
  for (const members of blocks.size > 0 ? idle.cells.values() : []) {
    const [outputs, inputs] = [true, false].map((side) => members.filter((site) => sites[site].isOutput === side));
    const block = outputs.length === 1 ? blocks.get(sites[outputs[0]].net) : undefined;
    if (block?.length !== 2 ** inputs.length || !block.every(isDue) || !inputs.every(entersBlock)) continue;
    for (const fault of members.flatMap((site) => [2 * site, 2 * site + 1]))
      if (idle.changesLogic(fault)) claims.set(fault, { row: block[0], isBinding: true });
  }
  return claims;
}

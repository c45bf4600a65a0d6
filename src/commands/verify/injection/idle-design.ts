import { UnionFind } from '../../../design/netlist/union-find.js';
import { cached, groupBy } from '../../../support/collections.js';
import { CycleProgram, FALSE, TRUE } from '../cycle-program.js';
import { netAfter, netBefore, type ProbedCell } from '../gate-list.js';
import { SettledLogic } from '../settled-logic.js';
import { type CellFunction, cellFunction } from './cell-function.js';
import type { Chip, Fault } from './chip.js';

/** The user's design, found again in the chip: with the self-test idle, what was added passes signals on or rests. */
export class IdleDesign {
  /** By cell of the user's: its sites. */
  readonly cells: ReadonlyMap<ProbedCell, readonly number[]>;
  /** By site that reads a net: the site that drives it. */
  readonly sourceOf = new Map<number, number>();
  /** The sites that carry only a clock, a set, a reset or a scan signal. */
  readonly controls = new Set<number>();
  private readonly functions = new Map<ProbedCell, CellFunction>();

  constructor(private readonly chip: Chip) {
    const { list, drivers, sites, design } = chip;
    const own = [...sites.keys()].filter((site) => sites[site].part === 'design');
    const program = new CycleProgram();
    const sources = new Map(own.filter((site) => sites[site].isSource).map((site) => [program.variable(), site]));
    const read = new SettledLogic(drivers, program, program.variable()).reader(
      [
        [list.ports.rst_n[0], FALSE],
        ...[...sources].map(([value, site]) => [netAfter(list, sites[site]), value] as const),
      ],
      list.storage.map(() => program.variable()),
    );
    for (const site of own) {
      const source = sites[site].isSource ? undefined : sources.get(read(netBefore(list, sites[site])));
      if (source !== undefined) this.sourceOf.set(site, source);
    }
    this.cells = groupBy(
      own.filter((site) => sites[site].cell !== design),
      (site) => sites[site].cell,
    );
    const byShape = new Map<string, CellFunction>();
    for (const [cell, members] of this.cells) {
      const levels = cell.pins.map((pin) => {
        const value = pin.isOutput ? undefined : read(netBefore(list, pin));
        if (value === undefined || value <= TRUE) return value;
        // A supply pin is no site, and takes no part in the logic.
        return members.some((site) => sites[site].buffer === pin.buffer) ? undefined : 0;
      });
      const shape = `${cell.type} ${cell.pins.map(({ name }) => name)} ${levels}`;
      this.functions.set(
        cell,
        cached(byShape, shape, () => cellFunction(chip, cell, levels)),
      );
    }
    this.findControls();
  }

  /** The cell's truth table with this fault, or undefined if its logic is unknown. */
  tableWith(fault: Fault): string | undefined {
    const { cell } = this.chip.sites[fault >> 1];
    return this.functions.get(cell)?.stuck[2 * this.pinOf(fault >> 1) + (fault & 1)];
  }

  changesLogic(fault: Fault): boolean {
    const table = this.tableWith(fault);
    return table !== undefined && table !== this.functions.get(this.chip.sites[fault >> 1].cell)?.good;
  }

  /**
   * Joins the faults that no test of the user's design can tell apart: on a net and its only reader, and within a cell.
   * Without `throughGates`, as for slow pins, the cell must be a buffer or an inverter.
   */
  equivalentFaults(throughGates: boolean): UnionFind {
    const classes = new UnionFind(2 * this.chip.sites.length);
    const dataReaders = [...this.sourceOf.keys()].filter((site) => !this.controls.has(site));
    for (const [source, [reader, other]] of groupBy(dataReaders, (site) => this.sourceOf.get(site) as number)) {
      if (other === undefined) for (const value of [0, 1]) classes.join(2 * source + value, 2 * reader + value);
    }
    for (const members of this.cells.values()) {
      const data = members.filter((site) => !this.controls.has(site));
      const faults = throughGates || data.length === 2 ? data.flatMap((site) => [2 * site, 2 * site + 1]) : [];
      for (const [table, alike] of groupBy(faults, (fault) => this.tableWith(fault))) {
        if (table !== undefined) for (const fault of alike) classes.join(alike[0], fault);
      }
    }
    return classes;
  }

  private pinOf(site: number): number {
    const { cell, buffer } = this.chip.sites[site];
    return cell.pins.findIndex((pin) => pin.buffer === buffer);
  }

  /** From the flip-flops and latches back through the buffers and inverters that feed nothing else. */
  private findControls(): void {
    const { sites } = this.chip;
    for (const [cell, members] of this.cells) {
      for (const site of members) if (this.functions.get(cell)?.controls.has(this.pinOf(site))) this.controls.add(site);
    }
    const dataReaders = new Int32Array(sites.length);
    for (const source of this.sourceOf.values()) dataReaders[source]++;
    for (const site of this.controls) {
      const source = this.sourceOf.get(site);
      if (source === undefined || --dataReaders[source] > 0) continue;
      const members = this.cells.get(sites[source].cell) ?? [source];
      const isRepeater = members.length <= 2 && sites[source].cell.storage.length === 0;
      if (isRepeater) for (const member of members) this.controls.add(member);
    }
  }
}

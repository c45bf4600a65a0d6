import type { CellType, Library } from '../../design/netlist/cell-type.js';
import { readLibertyFile } from '../../formats/liberty/file.js';
import { type Group, groupsOf } from '../../formats/liberty/syntax.js';
import { type CellTiming, uniformTiming } from './cell-timing.js';
import { LibertyTables, type WireLoad } from './liberty-tables.js';
import { cellTimingOf } from './liberty-timing.js';
import { StandIns } from './stand-ins.js';

const WANTED_GROUPS = new Set([
  ...['library', 'capacitive_load_unit', 'operating_conditions', 'wire_load', 'fanout_length', 'lu_table_template'],
  ...['cell', 'pin', 'bus', 'bundle', 'members', 'timing', 'index_1', 'index_2', 'index_3', 'values'],
  ...['cell_rise', 'cell_fall', 'rise_transition', 'fall_transition', 'rise_constraint', 'fall_constraint'],
]);

const alreadyRead = new WeakMap<Library, TimingLibrary>();

/** The timing of cell types. */
export class TimingLibrary {
  /** Delays count gates unless some cell has tables. */
  readonly unit: 'ns' | 'gates';
  /** Of the first library that has a default one. */
  readonly wireLoad?: WireLoad;
  /** The ns in the unit of time of the first library. */
  readonly timeUnit: number;
  private readonly groups = new Map<string, { readonly cell: Group; readonly tables: LibertyTables }>();
  private readonly known = new Map<CellType, { readonly timing: CellTiming; readonly hasTables: boolean }>();
  private standIns?: StandIns;

  /** Reading costs a second pass over the Liberty files, so the steps of a run share one. */
  static of(files: readonly string[], library: Library): TimingLibrary {
    const known = alreadyRead.get(library) ?? new TimingLibrary(files, library);
    alreadyRead.set(library, known);
    return known;
  }

  /** `library` holds the cells that were read from `files`. */
  constructor(
    files: readonly string[] = [],
    private readonly library: Library = new Map(),
  ) {
    let timeUnit: number | undefined;
    for (const file of files) {
      for (const group of groupsOf(readLibertyFile(file, { wanted: WANTED_GROUPS, deferred: 'cell' }), 'library')) {
        const tables = new LibertyTables(group, file);
        timeUnit ??= tables.timeUnit;
        this.wireLoad ??= tables.wireLoad();
        for (const cell of groupsOf(group, 'cell')) {
          if (!this.groups.has(cell.names[0])) this.groups.set(cell.names[0], { cell, tables });
        }
      }
    }
    this.timeUnit = timeUnit ?? 1;
    // A memory's tables alone would leave the logic around it with no delay at all.
    this.unit = [...library.values()].some((type) => !type.opaque && this.fromTables(type)) ? 'ns' : 'gates';
  }

  timingOf(type: CellType): { readonly timing: CellTiming; readonly hasTables: boolean } {
    let entry = this.known.get(type);
    if (!entry) {
      const timing = this.unit === 'ns' ? this.fromTablesOrStandIn(type) : undefined;
      entry = { timing: timing ?? uniformTiming(type, Number(this.unit === 'gates')), hasTables: timing !== undefined };
      this.known.set(type, entry);
    }
    return entry;
  }

  private fromTablesOrStandIn(type: CellType): CellTiming | undefined {
    if (type.origin === 'library') return this.fromTables(type);
    this.standIns ??= new StandIns(this.library.values(), (cell) => this.fromTables(cell));
    return this.standIns.timingFor(type);
  }

  private fromTables(type: CellType): CellTiming | undefined {
    const source = this.groups.get(type.name);
    const timing = source && cellTimingOf(type, source.cell, source.tables);
    return timing?.some(({ arcs }) => arcs.length > 0) ? timing : undefined;
  }
}

/** The ns in the unit of time of the first library, which is the unit of SDC files. */
export function timeUnitOf([file]: readonly string[]): number {
  if (!file) return 1;
  const [library] = groupsOf(readLibertyFile(file, { wanted: new Set(['library']) }), 'library');
  return new LibertyTables(library, file).timeUnit;
}

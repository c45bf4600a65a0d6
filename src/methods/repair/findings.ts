import { type Cell, cellLocation, cellName } from '../../design/netlist/flat-netlist.js';
import { type Diagnostic, type Location, listSome, RuleError } from '../../support/diagnostics.js';

/** One rule that the design breaks in one way. docs/using/check.md lists the codes. */
export interface Finding extends Location {
  readonly code: string;
  readonly instances: readonly string[];
  readonly cause: string;
  /** What `generate` does about it or, if it cannot, what the user can do. */
  readonly repair: string;
  readonly repairable: boolean;
}

/** Gathers the instances that break a rule for the same cause into one finding. */
export class Findings {
  private readonly found = new Map<
    string,
    Omit<Finding, 'instances' | 'repair'> & { names: Set<string>; repair(names: string[]): string }
  >();

  repaired(code: string, cells: Iterable<Cell>, cause: string, repair: string): void {
    this.add(code, cells, cause, () => repair, true);
  }

  refused(code: string, cells: Iterable<Cell>, cause: string, remedy: (instances: string[]) => string): void {
    this.add(code, cells, cause, remedy, false);
  }

  get all(): Finding[] {
    return [...this.found.values()].map(({ names, repair, ...rest }) => ({
      ...rest,
      instances: [...names],
      repair: repair([...names]),
    }));
  }

  private add(
    code: string,
    cells: Iterable<Cell>,
    cause: string,
    repair: (names: string[]) => string,
    repairable: boolean,
  ): void {
    const key = `${code} ${cause}`;
    for (const cell of cells) {
      if (!this.found.has(key))
        this.found.set(key, { code, ...cellLocation(cell), cause, repairable, repair, names: new Set() });
      this.found.get(key)?.names.add(cellName(cell));
    }
  }
}

function asDiagnostic({ code, file, line, cause, instances, repair }: Finding): Diagnostic {
  return { severity: 'error', code, file, line, message: `${cause}: ${listSome(instances)}`, remedy: repair };
}

export function throwIfUnrepairable(findings: readonly Finding[]): void {
  const broken = findings.filter(({ repairable }) => !repairable);
  if (broken.length > 0) throw new RuleError(broken.map(asDiagnostic));
}

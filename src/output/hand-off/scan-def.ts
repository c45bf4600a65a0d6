import { type Cell, cellName, type Scope } from '../../design/netlist/flat-netlist.js';
import { statePin } from '../../design/netlist/scan-cells.js';
import type { Plan } from '../../design/plan/plan.js';
import type { TestView } from '../../design/test-view/test-view.js';
import { render } from '../../support/render.js';
import type { ScanEntry } from '../emit/stitcher.js';

const escaped = (name: string): string => name.replace(/[[\]/\\;#"()*+]|^-/g, '\\$&');

function pathIn({ parent }: Scope, name: string): string {
  return `${parent ? pathIn(parent.scope, parent.instance.name) : 'u_cut'}/${escaped(name)}`;
}

/**
 * SCANDEF for the runs of flip-flops that a placer may reorder: those of one clock domain that follow one another in
 * a chain. The first and the last of a run stay, as its START and STOP, since what lies beyond them has no place yet.
 */
export function scanDefText(test: TestView, plan: Plan, entries: ReadonlyMap<Cell, ScanEntry>): string {
  const known = new Map(
    test.repairs.scanned.map((cell, index) => [cellName(cell), { cell, domain: test.domains[index] }]),
  );
  const entryOf = (cell: Cell): ScanEntry => entries.get(cell) as ScanEntry;
  const [own, outPin] = [
    (cell: Cell): string => pathIn(cell.scope, cell.instance.name),
    (cell: Cell) => statePin(cell.type),
  ];
  const segments = plan.chains.flatMap((chain, index) => {
    // The order of such a chain is part of its test.
    if (plan.scanPath || chain.some((member) => member.kind === 'design' && member.link)) return [];
    const runs: Cell[][] = [];
    let last: number | undefined;
    for (const { cell, domain } of chain.flatMap(
      (member) => (member.kind === 'design' && known.get(member.instance)) || [],
    )) {
      // An inverter follows a flip-flop that shows only its complement, so that one cannot move.
      const isMovable = !outPin(cell)?.inverted;
      if (isMovable && domain === last) runs[runs.length - 1].push(cell);
      else runs.push([cell]);
      last = isMovable ? domain : undefined;
    }
    return runs
      .filter(({ length }) => length > 2)
      .map((run, part) => {
        const [first, final] = [run[0], run[run.length - 1]];
        return {
          name: `chain${index}_${part}`,
          count: run.length - 2,
          start: `${own(first)} ${outPin(first)?.pin}`,
          stop: `${pathIn(final.scope, entryOf(final).instance)} ${entryOf(final).pin}`,
          inner: run.slice(1, -1),
        };
      });
  });
  const member = (cell: Cell): string =>
    `${own(cell)} ( IN ${entryOf(cell).behind ?? entryOf(cell).pin} ) ( OUT ${outPin(cell)?.pin} )`;
  return render('hand-off/scan.def', {
    top: plan.top,
    segments: segments.map(({ inner, ...segment }) => ({
      ...segment,
      floating: inner.filter((cell) => !entryOf(cell).behind).map(member),
      // A multiplexer and its flip-flop move as one.
      ordered: inner
        .filter((cell) => entryOf(cell).behind)
        .map(
          (cell) =>
            `${pathIn(cell.scope, entryOf(cell).instance)} ( IN ${entryOf(cell).pin} ) ( OUT Y ) ( BITS 0 ) ${member(cell)}`,
        ),
    })),
  });
}

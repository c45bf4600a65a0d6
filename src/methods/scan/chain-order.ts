import { driverCells } from '../../design/netlist/cell-roles.js';
import { type Cell, pinIndex } from '../../design/netlist/flat-netlist.js';
import { scanPinsOf } from '../../design/netlist/scan-cells.js';
import type { TestView } from '../../design/test-view/test-view.js';

/**
 * The flip-flops in the order in which a fresh run strings them: domain by domain, so that chains cross few borders,
 * and with domain 0 next to the added cells. Scan cells that are linked already follow one another.
 */
export function chainOrder({ repairs: { scanned }, flipFlops, domains, unscanned }: TestView): string[] {
  const indexOf = new Map(scanned.map((cell, index) => [cell, index]));
  const follower = new Map<Cell, Cell>();
  for (const cell of scanned) {
    const pins = scanPinsOf(cell.type);
    const net = pins && cell.nets[pinIndex(cell.type, pins.scanIn)];
    const [before] = net ? driverCells(net) : [];
    if (indexOf.has(before) && !follower.has(before)) follower.set(before, cell);
  }
  const followers = new Set(follower.values());
  const order = new Set<Cell>();
  for (const head of [...scanned.filter((cell) => !followers.has(cell)), ...followers]) {
    for (let cell: Cell | undefined = head; cell && !order.has(cell); cell = follower.get(cell)) order.add(cell);
  }
  const indices = [...order].map((cell) => indexOf.get(cell) as number);
  return indices
    .sort((a, b) => domains[b] - domains[a])
    .map((index) => flipFlops[index])
    .filter((name) => !unscanned?.has(name));
}

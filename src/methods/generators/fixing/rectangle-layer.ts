import { type Plane, planeOf } from '../../../engines/engine/planes.js';
import { minimiseCover, type Variable } from '../logic/minimise.js';
import { FIRST_COUNTED_LOAD } from '../registers/counters.js';
import type { Cover } from '../registers/network.js';
import type { HardFaults } from '../search/hard-faults.js';
import type { InputCube, Workbench } from '../search/workbench.js';
import type { Fix, FixModel } from './fixes.js';
import { nearestPattern, RectangleCover, togglePattern } from './rectangles.js';

/** In nodes, shared among the missed faults. */
const CUBE_BUDGET = 1e6;
const MOST_CUBES = 12;

/** For each missed fault that no earlier cube covers: the cube and the open pattern that lie closest together. */
function matchCubes(
  bench: Workbench,
  hard: HardFaults,
  table: readonly Plane[],
  missed: readonly number[],
  open: Plane,
): { cubes: InputCube[]; assigned: number[] } {
  const choices = Math.min(MOST_CUBES, (bench.effort * CUBE_BUDGET) / bench.problem.circuit.size / missed.length);
  const careBits = (fault: number): number => (bench.test(fault) as InputCube).length;
  const left = new Set(missed.toSorted((a, b) => careBits(b) - careBits(a)));
  const [cubes, assigned]: [InputCube[], number[]] = [[], []];
  for (const fault of left) {
    if (left.size <= bench.problem.allowedMisses) break;
    const { cube, pattern } = [...(hard.get(fault)?.cubes ?? []), ...bench.alternatives(fault, choices)]
      .map((cube) => ({ cube, ...nearestPattern(table, cube, open) }))
      .reduce((best, other) => (other.distance < best.distance ? other : best));
    if (pattern < 0) break;
    togglePattern(open, pattern);
    cubes.push(cube);
    assigned.push(pattern);
    for (const covered of bench.coveredBy(cube, bench.list([...left]))) left.delete(covered);
  }
  return { cubes, assigned };
}

/**
 * Fixes that make a test detect the faults that it misses, and lose none. The paper keeps every pattern that first
 * detects a fault out of every decoder. Here a pattern is shut out only once simulation shows that a fault needs it.
 */
export function rectangleLayer(
  bench: Workbench,
  hard: HardFaults,
  model: FixModel,
  table: readonly Plane[],
  variables: readonly Variable[],
): Fix[] {
  const { faults, set } = bench.targets;
  const first = bench.simulator.grade(set, bench.asPatterns(table));
  const missed = faults.filter((fault, index) => first[index] < 0 && bench.test(fault));
  const useful = new Set(first);
  const open = planeOf(bench.patterns, (pattern) => pattern >= FIRST_COUNTED_LOAD && !useful.has(pattern));
  const { cubes, assigned } = matchCubes(bench, hard, table, missed, open);
  const cover = new RectangleCover(table, cubes, assigned, open);
  cover.minimise();

  const decoders = cover.rectangles.map(({ rows, columns }) => ({
    on: [...rows].map((row) => assigned[row]),
    off: assigned.filter((_, row) => cover.clashes(row, columns)),
    forces: [...columns],
  }));
  const kept = new Set<number>();
  for (;;) {
    const layer = decoders.map(({ on, off, forces }) =>
      model.fix(minimiseCover(variables, on, [...off, ...kept]) as Cover, forces),
    );
    const after = bench.simulator.grade(set, bench.asPatterns(model.forcing([layer], variables)(table)));
    const needed = first.filter((pattern, index) => pattern >= 0 && after[index] < 0);
    if (needed.length === 0) return layer;
    for (const pattern of needed) kept.add(pattern);
  }
}

import type { SourcePlan } from '../../../design/plan/plan.js';
import type { PatternSource } from '../../../engines/engine/pattern-source.js';
import type { Loader } from '../method.js';
import { Field, X } from './field.js';
import type { CellPosition, ScanLayout } from './layout.js';
import { loadedPatterns, sourceLoader } from './loads.js';
import { FIELD_WIDTHS } from './register.js';
import { SlicedRegister, sumPlanes } from './sliced-register.js';

/**
 * Gives the function that writes what a block of loads, from `firstLoad` on, leaves in the cells.
 * A depth past the end of a short chain stands for a bit that has gone right through it.
 */
export function cellLoader(source: SourcePlan, shiftCycles: number, cells: readonly CellPosition[]): Loader {
  if (source.kind !== 'lfsr' || source.width > Math.max(...FIELD_WIDTHS))
    return sourceLoader(source, shiftCycles, cells);
  const field = new Field(source.polynomial);
  const seed = Number.parseInt(source.seed, 16);
  const oneLoad = field.power(X, shiftCycles);
  const laneOffsets = SlicedRegister.powersOf(field, oneLoad);
  const cellsByShift = Array.from({ length: shiftCycles }, (): number[] => []);
  for (const [index, { depth }] of cells.entries()) cellsByShift[shiftCycles - 1 - depth].push(index);

  return (firstLoad, planes) => {
    const lfsr = laneOffsets.times(field.multiply(seed, field.power(oneLoad, firstLoad)));
    for (const entering of cellsByShift) {
      for (const index of entering) sumPlanes(planes, index, lfsr.stages, source.taps[cells[index].chain]);
      lfsr.step();
    }
  };
}

/** The values that the hardware loads into the listed cells, pattern by pattern. */
export function scanPatterns(
  source: SourcePlan,
  layout: ScanLayout,
  cells: readonly CellPosition[],
  count: number,
): PatternSource {
  return loadedPatterns(cellLoader(source, layout.shiftCycles, cells), count);
}

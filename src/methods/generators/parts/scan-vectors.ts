// What the methods share that deal stored scan vectors out to the chains.
import type { Cost } from '../logic/cost.js';
import type { GeneratorMethod } from '../method.js';
import type { CellPosition } from '../registers/layout.js';

export const DEALS_VECTORS: Pick<GeneratorMethod, 'needs' | 'usualChains'> = {
  needs: { apply: 'per-scan', because: 'it deals scan vectors out to chains' },
  usualChains: (cells) => Math.round(Math.sqrt(cells)),
};

/** The bits of a vector: enough for the deepest cell that feeds the design. */
export function vectorLength(cells: readonly CellPosition[]): number {
  return cells.reduce((most, { depth }) => Math.max(most, depth + 1), 1);
}

/** Of the multiplexers by which each chain picks one of the vectors. */
export function dealingCost(chains: number, vectors: number): Pick<Cost, 'gateEquivalents' | 'twoInputGates'> {
  const switches = chains * (vectors - 1);
  return { gateEquivalents: 1.5 * switches, twoInputGates: 3 * switches };
}

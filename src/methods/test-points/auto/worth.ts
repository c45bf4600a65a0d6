import type { Circuit } from '../../../design/netlist/circuit.js';
import { roughTotalArea } from '../../../engines/area/total-area.js';

/** At effort 1: the gate evaluations, for each node and pattern, that the whole area would be worth. */
const WORK_FOR_ALL = 60;
/** With fewer nodes times patterns than this, a trial costs little more than its preparation. */
const LEAST_SIZE = 2e7;
/** At effort 1, a saving below this share of the total area is worth no search. */
const LEAST_SHARE = 0.001;

/** How much search a saving is worth: work in proportion to its share of the design and the self-test together. */
export class Worth {
  private readonly totalArea: number;
  private readonly workForAll: number;

  constructor(
    circuit: Circuit,
    patterns: number,
    private readonly effort: number,
  ) {
    this.totalArea = roughTotalArea(circuit);
    this.workForAll = effort * WORK_FOR_ALL * Math.max(LEAST_SIZE, circuit.size * patterns);
  }

  /** In gate evaluations, for so many gate equivalents. */
  of(area: number): number {
    return (this.workForAll * area) / this.totalArea;
  }

  isNegligible(area: number): boolean {
    return this.effort * area < LEAST_SHARE * this.totalArea;
  }
}

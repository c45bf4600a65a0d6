import { indices } from '../../../support/collections.js';
import type { FaultList, Workbench } from '../search/workbench.js';
import { countDetected, type List, ListGrader } from './grader.js';
import type { Built } from './store.js';

/** A deletion is given up after so many sweeps. */
const PATIENCE = 15;
/** A flipped bit is judged on the faults that no more lists than this detect. */
const SCARCE = 2;
/** With the unchanged subset, these fill a word. */
const MOST_FLIPS = 31;

/**
 * For a few subsets: deletes the list that is needed least, and climbs until no fault is lost. A sweep tries every vector
 * in every place of every list, and every bit of every vector. A fault counts once more for each sweep that leaves it lost.
 */
export class ListThinner {
  private readonly subsets: Uint8Array[];
  private readonly lists: List[];
  private readonly faults: FaultList;
  /** By list and fault: 1 if it detects it. */
  private detected: Int32Array[] = [];
  /** By fault: the lists that detect it. */
  private readonly detections: Int32Array;
  private readonly weights: Int32Array;

  constructor(
    private readonly bench: Workbench,
    private readonly start: Built,
  ) {
    [this.subsets, this.lists] = [[...start.subsets], [...start.lists]];
    const first = this.grader.firstDetections(start.lists, bench.targets);
    this.faults = bench.list(bench.targets.faults.filter((_, index) => first[index] >= 0));
    this.detections = new Int32Array(this.faults.faults.length);
    this.weights = new Int32Array(this.faults.faults.length);
    for (const index of this.lists.keys()) this.regrade(index);
  }

  thin(sweeps: number): Built {
    const { lists, subsets, weights } = this;
    let best = this.start;
    for (let sweep = 0, idle = 0; ; sweep++, idle++) {
      while (!this.detections.includes(0)) {
        [best, idle] = [{ ...best, subsets: [...subsets], lists: [...lists] }, 0];
        if (lists.length === 1) return best;
        this.deleteWeakest();
      }
      if (sweep >= sweeps || idle >= PATIENCE) return best;
      this.bench.context.progress?.('Deleting lists', sweep, sweeps);
      for (const [fault, count] of this.detections.entries()) weights[fault] += Number(count === 0);
      for (const [index, list] of lists.entries()) {
        lists[index] = this.grader.climb(list, this.weighted(this.restingOn(index)));
        if (lists[index] !== list) this.regrade(index);
      }
      if (!this.detections.includes(0)) continue;
      for (const index of subsets.keys()) this.flipBits(index);
    }
  }

  private get grader(): ListGrader {
    return new ListGrader(this.bench, this.subsets);
  }

  /** The faults that no other list detects. */
  private restingOn(list: number): number[] {
    return indices(this.detections.length).filter((fault) => this.detections[fault] === this.detected[list][fault]);
  }

  private weighted(faults: readonly number[]): FaultList {
    return this.bench.list(
      faults.flatMap((fault) => new Array<number>(1 + this.weights[fault]).fill(this.faults.faults[fault])),
    );
  }

  private regrade(list: number): void {
    const [before, { detections }] = [this.detected[list], this];
    const now = this.grader.firstDetections([this.lists[list]], this.faults).map((first) => first + 1);
    for (let fault = 0; fault < now.length; fault++) detections[fault] += now[fault] - (before?.[fault] ?? 0);
    this.detected[list] = now;
  }

  private deleteWeakest(): void {
    const needs = this.lists.map((_, list) => this.restingOn(list).length);
    const weakest = needs.indexOf(Math.min(...needs));
    this.lists.splice(weakest, 1);
    for (const [fault, own] of this.detected.splice(weakest, 1)[0].entries()) this.detections[fault] -= own;
    this.weights.fill(0);
  }

  /** Flips the best of each few bits, even at no gain, since that lets the search move on. */
  private flipBits(index: number): void {
    const { bench, subsets, lists } = this;
    const scarce = this.weighted(indices(this.detections.length).filter((fault) => this.detections[fault] <= SCARCE));
    const others = subsets.toSpliced(index, 1);
    const faults = others.length > 0 ? new ListGrader(bench, others).missed(lists, scarce) : scarce;
    const tried = Math.min(MOST_FLIPS, subsets[index].length / lists[0].length);
    for (let first = 0; first < subsets[index].length; first += tried) {
      const subset = subsets[index];
      const flipped = indices(Math.min(tried, subset.length - first)).map((step) =>
        subset.with(first + step, subset[first + step] ^ 1),
      );
      const [now, ...counts] = countDetected(bench, [subset, ...flipped], lists, (bits, list) => [bits, list], faults);
      const most = Math.max(...counts);
      if (most >= now) subsets[index] = bench.random.pick(flipped.filter((_, at) => counts[at] === most));
    }
    for (const list of lists.keys()) this.regrade(list);
  }
}

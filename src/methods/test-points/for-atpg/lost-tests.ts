import { Verdict } from '../../../design/faults/verdict.js';
import { classifyQuickly } from '../../../engines/atpg/classify.js';
import { TestGenerator } from '../../../engines/atpg/test-generator.js';
import type { Tester } from '../method.js';
import type { Point } from '../point.js';

const PROOF = { backtracks: 4, conflicts: 20_000 };

/**
 * Changes points until every fault has a test again. `harmless` gives the form of a point that can lose none, and
 * `replace` what to try in place of one that did. `points` before `first` stay.
 */
export function keepEveryTest(
  tester: Tester,
  points: readonly Point[],
  first: number,
  harmless: (point: Point) => Point,
  replace: (point: Point, others: readonly Point[]) => Point,
): Point[] {
  const result = [...points];
  const untestable = (trial: readonly Point[], members: readonly number[]): number[] => {
    const { circuit, faults, classOf } = tester.place(trial, members);
    const generator = new TestGenerator(circuit, faults);
    const isLost = Array.from({ length: faults.count }, (_, fault) => generator.search(fault, PROOF) === 'none');
    return members.filter((_, at) => isLost[classOf[at]]);
  };
  const excused = new Set<number>();
  for (;;) {
    const { circuit, faults, classOf } = tester.place(result);
    const { verdicts } = classifyQuickly(circuit, faults, { threads: 1 }, PROOF.conflicts);
    let lost = [...classOf.keys()].filter(
      (member) => verdicts[classOf[member]] === Verdict.Redundant && !excused.has(member),
    );
    if (lost.length === 0) return result;
    while (lost.length > 0) {
      // The fewest points that lose the fault end with one that is to blame.
      const withFirst = (count: number): Point[] =>
        result.map((point, slot) => (slot < count ? point : harmless(point)));
      let [enough, tooFew] = [result.length, first - 1];
      while (enough - tooFew > 1) {
        const middle = (tooFew + enough) >> 1;
        if (untestable(withFirst(middle), [lost[0]]).length > 0) enough = middle;
        else tooFew = middle;
      }
      if (enough === first) for (const member of untestable(withFirst(first), lost)) excused.add(member);
      else result[enough - 1] = replace(result[enough - 1], result.toSpliced(enough - 1, 1));
      lost = untestable(
        result,
        lost.filter((member) => !excused.has(member)),
      );
    }
  }
}

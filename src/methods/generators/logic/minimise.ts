import { countOnes, firstOne, isSet, type Plane, planeOf } from '../../../engines/engine/planes.js';
import { type Cover, type Literal, not } from '../registers/network.js';

/** A signal that a cover may read, with its value at each point. */
export interface Variable {
  readonly literal: Literal;
  readonly values: Plane;
}

/**
 * A small sum of products that is true on the points `on` and false on the points `off`; all else is free. Espresso
 * would need the free points spelled out, and here there are hundreds of variables and few points. Each term starts
 * from one point, and takes the literals that shut out most of `off` for the least loss of `on`. Among equals the
 * earlier variable wins. Gives undefined if the variables cannot tell the sets apart.
 */
export function minimiseCover(
  variables: readonly Variable[],
  on: readonly number[],
  off: readonly number[],
): Cover | undefined {
  const pack = (points: readonly number[], values: Plane): Plane =>
    planeOf(points.length, (point) => isSet(values, points[point]));
  const columns = variables.map(({ literal, values }) => ({ literal, on: pack(on, values), off: pack(off, values) }));
  const everyOff = planeOf(off.length, () => true);
  const terms: { literals: Literal[]; covered: Plane }[] = [];
  const everyOn = planeOf(on.length, () => true);
  let uncovered = everyOn;
  for (let start = firstOne(uncovered); start >= 0; start = firstOne(uncovered)) {
    const choices = columns.map(({ literal, on, off }) =>
      isSet(on, start) ? { literal, on, off } : { literal: not(literal), on: on.map(invert), off: off.map(invert) },
    );
    let chosen: typeof choices = [];
    for (let [kept, left] = [uncovered, everyOff]; firstOne(left) >= 0; ) {
      const [keptCount, leftCount] = [countOnes(kept), countOnes(left)];
      let [best, bestScore] = [-1, Number.NEGATIVE_INFINITY];
      for (const [index, choice] of choices.entries()) {
        const stillLeft = countOnes(left, choice.off);
        if (stillLeft === leftCount) continue;
        const score = (countOnes(kept, choice.on) / keptCount) * Math.log((leftCount + 0.5) / (stillLeft + 0.5));
        if (score > bestScore) [best, bestScore] = [index, score];
      }
      if (best < 0) return undefined;
      chosen.push(choices[best]);
      [kept, left] = [both(kept, choices[best].on), both(left, choices[best].off)];
    }
    for (const choice of [...chosen]) {
      const others = chosen.filter((other) => other !== choice);
      if (firstOne(others.reduce((left, { off }) => both(left, off), everyOff)) < 0) chosen = others;
    }
    const covered = chosen.reduce((kept, choice) => both(kept, choice.on), everyOn);
    terms.push({ literals: chosen.map(({ literal }) => literal), covered });
    uncovered = both(uncovered, covered.map(invert));
  }
  const needed = new Set(terms);
  for (const term of terms) {
    needed.delete(term);
    const alone = [...needed].reduce((left, { covered }) => both(left, covered.map(invert)), term.covered);
    if (firstOne(alone) >= 0) needed.add(term);
  }
  return [...needed].map(({ literals }) => literals);
}

const invert = (word: number): number => ~word;
const both = (a: Plane, b: Plane): Plane => a.map((word, index) => word & b[index]);

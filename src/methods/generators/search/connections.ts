import { listOnes, type Plane } from '../../../engines/engine/planes.js';
import { groupBy, indices } from '../../../support/collections.js';
import type { InputCube } from './workbench.js';

/** The most positions at which one cube is weighed. */
const MOST_POSITIONS = 256;

/**
 * Each of some outputs takes one of several candidates, the same at every position, such as a tap for a chain over a run
 * of patterns. Embedding a cube picks a position for it, and rules out the candidates that disagree with it there.
 */
export class Connections {
  /** By output: the candidates still allowed. */
  readonly allowed: number[][];

  /** `planeFor` tells what an input gets at each position if its output takes that candidate. */
  constructor(
    outputs: number,
    candidates: number,
    private readonly positions: Plane,
    private readonly outputOf: ArrayLike<number>,
    private readonly planeFor: (candidate: number, input: number) => Plane,
  ) {
    this.allowed = Array.from({ length: outputs }, () => indices(candidates));
  }

  /** Takes the cube and the position that leave most choice. Gives the position, or -1 if no cube fits. */
  embed(cubes: readonly InputCube[]): number {
    let best = { loss: Infinity, position: -1, parts: [] as Part[] };
    for (const cube of cubes) {
      const { parts, open } = this.match(cube);
      for (const position of listOnes(open).slice(0, MOST_POSITIONS)) {
        let loss = 0;
        for (const { matches } of parts) loss += Math.log(matches.length / countAt(matches, position));
        if (loss < best.loss) best = { loss, position, parts };
        if (loss === 0) return position;
      }
    }
    for (const { output, matches } of best.parts) {
      this.allowed[output] = this.allowed[output].filter((_, index) => countAt([matches[index]], best.position));
    }
    return best.position;
  }

  private match(cube: InputCube): { parts: Part[]; open: Plane } {
    const open = this.positions.slice();
    const parts: Part[] = [];
    // The tightest output first, since most cubes fail.
    const slack = ([output, literals]: [number, number[]]): number =>
      Math.log2(this.allowed[output].length) - literals.length;
    for (const [output, literals] of [...groupBy(cube, (literal) => this.outputOf[literal >> 1])].sort(
      (a, b) => slack(a) - slack(b),
    )) {
      const any = new Int32Array(open.length);
      const matches = this.allowed[output].map((candidate) => {
        const agrees = open.slice();
        for (const literal of literals) {
          const [values, flip] = [this.planeFor(candidate, literal >> 1), (literal & 1) - 1];
          for (let word = 0; word < agrees.length; word++) agrees[word] &= values[word] ^ flip;
        }
        for (let word = 0; word < agrees.length; word++) any[word] |= agrees[word];
        return agrees;
      });
      open.set(any);
      if (!open.some((word) => word !== 0)) break;
      parts.push({ output, matches });
    }
    return { parts, open };
  }
}

/** By allowed candidate: the positions at which it agrees with a cube's bits on this output. */
interface Part {
  readonly output: number;
  readonly matches: readonly Plane[];
}

function countAt(planes: readonly Plane[], position: number): number {
  let count = 0;
  for (const plane of planes) count += (plane[position >> 5] >>> (position & 31)) & 1;
  return count;
}

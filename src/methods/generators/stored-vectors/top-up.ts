import { BLOCK_PATTERNS, BLOCK_WORDS } from '../../../engines/engine/pattern-source.js';
import { isSet, listOnes, splitPlanes } from '../../../engines/engine/planes.js';
import { cached, groupBy } from '../../../support/collections.js';
import type { CubeStock } from '../search/cube-stock.js';
import type { InputCube, Workbench } from '../search/workbench.js';
import { onesOf, unit } from '../sources/polynomial.js';
import { type Vectors, vectorFiller } from './vectors.js';

const OPEN = 2;
const WELL_STOCKED = 40;
const MOST_MERGED = 1500;

type Solution = Pick<Vectors, 'vectors' | 'tests'>;

/**
 * Adds stored tests for the faults left, up to `most` in all. A test takes in every cube for which each chain still has
 * a vector. Where its first cube has none, the vectors grow. `record` sees each step, with the faults that it misses.
 */
export function topUp(
  bench: Workbench,
  stock: CubeStock,
  start: Solution,
  faults: readonly number[],
  chains: number,
  most: number,
  record: (solution: Solution, missed: number) => void,
): Solution & { left: readonly number[] } {
  const { cells, allowedMisses } = bench.problem;
  const vectors: string[] = [];
  /** By `2 * depth + value`: a bit for each vector that has it. */
  const holders = new Array<bigint>(2 * start.vectors[0].length).fill(0n);
  const add = (bits: string): void => {
    for (const [depth, bit] of [...bits].entries()) holders[2 * depth + Number(bit)] |= unit(vectors.length);
    vectors.push(bits);
  };
  start.vectors.forEach(add);
  const tests = [...start.tests];
  const pieces = new Map<InputCube, [number, number[]][]>();
  const piecesOf = (cube: InputCube): [number, number[]][] =>
    cached(pieces, cube, () =>
      [...groupBy(cube, (literal) => cells[literal >> 1].chain)].map(([chain, literals]) => [
        chain,
        literals.map((literal) => 2 * cells[literal >> 1].depth + (literal & 1)),
      ]),
    );
  const holding = (bits: readonly number[], among = -1n): bigint => {
    let left = among;
    for (let at = 0; at < bits.length && left !== 0n; at++) left &= holders[bits[at]];
    return left;
  };
  const unheld = (cube: InputCube): number[][] => piecesOf(cube).flatMap(([, bits]) => (holding(bits) ? [] : [bits]));
  /** A new vector's spare bits serve other faults' pieces that no vector holds. */
  const grow = (wanted: readonly number[], others: readonly number[]): void => {
    const made = new Uint8Array(vectors[0].length).fill(OPEN);
    for (const bits of [
      wanted,
      ...others.slice(0, 4 * WELL_STOCKED).flatMap((fault) => unheld(stock.known(fault)[0])),
    ]) {
      if (bits.every((bit) => made[bit >> 1] !== 1 - (bit & 1))) for (const bit of bits) made[bit >> 1] = bit & 1;
    }
    add(made.map((bit) => (bit === OPEN ? bench.random.word() & 1 : bit)).join(''));
  };

  let solution = start;
  let left = faults;
  record(solution, left.length);
  while (left.length > allowedMisses && tests.length < most) {
    const [first, ...others] = stock.hardestFirst(left, WELL_STOCKED).slice(0, MOST_MERGED);
    const [cube] = stock.cubes(first).toSorted((a, b) => unheld(a).length - unheld(b).length);
    for (let [wanted] = unheld(cube); wanted; [wanted] = unheld(cube)) grow(wanted, others);
    const allowed = new Array<bigint>(chains).fill(unit(vectors.length) - 1n);
    const embed = (candidate: InputCube): boolean => {
      const narrowed: [number, bigint][] = [];
      for (const [chain, bits] of piecesOf(candidate)) {
        const fitting = holding(bits, allowed[chain]);
        if (fitting === 0n) return false;
        narrowed.push([chain, fitting]);
      }
      for (const [chain, fitting] of narrowed) allowed[chain] = fitting;
      return true;
    };
    embed(cube);
    for (const fault of others) stock.known(fault).some(embed);

    // Of a block of tests within what is still allowed, the one that detects most.
    const choices = allowed.map((set) => onesOf(set).reverse());
    const picks = new Int32Array(chains * BLOCK_PATTERNS);
    for (let at = 0; at < picks.length; at++) picks[at] = bench.random.pick(choices[Math.floor(at / BLOCK_PATTERNS)]);
    const block = bench.randomBlock();
    vectorFiller(vectors, chains, cells)(picks, block);
    const masks = splitPlanes(bench.detections(bench.list(left), block), BLOCK_WORDS);
    const counts = new Int32Array(BLOCK_PATTERNS);
    for (const mask of masks) for (const lane of listOnes(mask)) counts[lane]++;
    const lane = counts.indexOf(Math.max(...counts));
    tests.push(allowed.map((_, chain) => picks[chain * BLOCK_PATTERNS + lane]));
    left = left.filter((_, index) => !isSet(masks[index], lane));
    solution = { vectors: [...vectors], tests: [...tests] };
    record(solution, left.length);
  }
  return { ...solution, left };
}

import { z } from 'zod';
import { type Plane, planeOf } from '../../../engines/engine/planes.js';
import { indices } from '../../../support/collections.js';
import { natural } from '../../../support/schemas.js';
import { minimiseCover } from '../logic/minimise.js';
import { bit, type Cover, coverSchema, type Literal, type NetworkBuilder, not } from '../registers/network.js';

/** The function that drives one chain in place of its own stage: a sum of products, or the XOR of two literals. */
export const unitSchema = z.object({ chain: natural, cover: coverSchema, isXor: z.boolean() });
export type Unit = z.output<typeof unitSchema>;

/** By row of a truth table, whose bit n is the value of the nth stage read: the value needed. Other rows are free. */
export type Demands = ReadonlyMap<number, number>;

/** The simplest function that meets the demands. Two inputs get an XOR where they can, since that keeps the odds even. */
export function designUnit(chain: number, stages: readonly number[], demands: Demands): Unit {
  const rows = [...demands.keys()];
  const literals = stages.map((stage) => bit('stage', stage));
  const parity = (row: number): number => (row ^ (row >> 1)) & 1;
  const inversions = new Set(rows.map((row) => parity(row) ^ (demands.get(row) as number)));
  if (stages.length <= 2 && inversions.size <= 1) {
    const [first, ...others] = literals;
    return { chain, cover: [[inversions.has(1) ? not(first) : first, ...others]], isXor: stages.length === 2 };
  }
  const variables = literals.map((literal, index) => ({
    literal,
    values: planeOf(2 ** stages.length, (row) => ((row >> index) & 1) === 1),
  }));
  const [off, on] = [0, 1].map((value) => rows.filter((row) => demands.get(row) === value));
  // The free rows of a unit that needs one value only take the other, so that it is not constant.
  const free = indices(2 ** stages.length).filter((row) => !demands.has(row));
  [on, off].find(({ length }) => length === 0)?.push(...free);
  return { chain, cover: minimiseCover(variables, on, off) as Cover, isXor: false };
}

/** A cover of the unit's function, with its XOR spelled out. */
export function coverOf({ cover, isXor }: Unit): Cover {
  const [a, b] = cover[0];
  return isXor
    ? [
        [a, not(b)],
        [not(a), b],
      ]
    : cover;
}

export function unitLogic(builder: NetworkBuilder, { cover, isXor }: Unit): Literal {
  return isXor ? builder.xor(cover[0][0], cover[0][1]) : builder.cover(cover);
}

export function stageValues(stages: readonly Plane[]): Map<Literal, Plane> {
  return new Map(stages.map((plane, stage) => [bit('stage', stage), plane]));
}

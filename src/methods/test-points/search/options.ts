import { z } from 'zod';
import { effortWithin } from '../../../support/effort.js';

export const branchesKey = (usual: boolean) =>
  z.boolean().default(usual).describe("Whether a control point may feed some of a net's readers only.");

/** The options of every method that has a refined search. */
export const searchOptions = {
  search: z
    .enum(['refined', 'paper'])
    .default('refined')
    .describe("refined ranks points by fault simulation, swaps them and tries seeds; paper is the paper's algorithm."),
  effort: effortWithin(z.number().gt(0).max(1000)),
  branches: branchesKey(true),
};

export const atpgSearchOptions = {
  effort: searchOptions.effort,
  search: searchOptions.search.describe(
    "refined checks each batch of points with the ATPG; paper is the paper's algorithm.",
  ),
};

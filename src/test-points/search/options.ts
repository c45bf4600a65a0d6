import { z } from 'zod';

/** The options of every method that has a refined search. */
export const searchOptions = {
  search: z
    .enum(['refined', 'paper'])
    .default('refined')
    .describe("refined ranks points by fault simulation, swaps them and tries seeds; paper is the paper's algorithm."),
  effort: z.number().gt(0).max(1000).default(1).describe('A factor on the work that the refined search may do.'),
};

export const atpgSearchOptions = {
  ...searchOptions,
  search: searchOptions.search.describe(
    "refined checks each batch of points with the ATPG; paper is the paper's algorithm.",
  ),
};

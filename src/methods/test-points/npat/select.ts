import { z } from 'zod';
import { type Circuit, fanoutCount, Gate } from '../../../design/netlist/circuit.js';
import { escapeChance, TEST_LENGTH } from '../../../engines/analysis/penalties.js';
import type { PointMethod } from '../method.js';
import { bestOf, CostModel, EVENT_THRESHOLD, greedy } from '../search/greedy.js';
import { searchOptions } from '../search/options.js';
import { refine } from '../search/refine.js';
import { withBranches } from '../taps.js';

const options = {
  ...searchOptions,
  cost: z
    .enum(['npat', 'test-length'])
    .default('npat')
    .describe(
      'With search: paper, npat sums the chances of escaping the test, and test-length sums 1 / detection probability.',
    ),
  prune: z
    .boolean()
    .default(false)
    .describe('With search: paper, leave out branches, and the inputs of buffers and inverters.'),
};

/** Geuzebroek, 2003: transparent scan flip-flops, placed by the hybrid estimate of the expected number of escapes. */
export const npat: PointMethod<typeof options> = {
  options,
  select(problem, { search, effort, cost, prune }, context) {
    if (search === 'refined')
      return refine(
        problem,
        { kinds: ['cut'], threshold: EVENT_THRESHOLD, shortlist: 60, rounds: 50 },
        effort,
        context,
      );
    const canControl = problem.canControl.map(
      (allowed, node) => allowed & Number(!prune || !feedsOnlyBuffer(problem.circuit, node)),
    );
    const penalty = cost === 'npat' ? escapeChance(problem.patterns([], problem.seed).count) : TEST_LENGTH;
    const model = new CostModel({ ...withBranches(problem, !prune), canControl }, penalty);
    return greedy(model, context, () => bestOf(model.scoreEverySite(['cut'])));
  },
};

function feedsOnlyBuffer(circuit: Circuit, node: number): boolean {
  const reader = circuit.gate[circuit.sink[circuit.fanout[circuit.fanoutStart[node]]]];
  return fanoutCount(circuit, node) === 1 && (reader === Gate.Buf || reader === Gate.Not);
}

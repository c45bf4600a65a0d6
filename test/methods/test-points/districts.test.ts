import { expect, test } from 'vitest';
import { Gate } from '../../../src/design/netlist/circuit.js';
import { CircuitBuilder } from '../../../src/design/netlist/circuit-builder.js';
import { districtsOf } from '../../../src/methods/test-points/search/districts.js';
import { countDistricts } from '../../../src/methods/test-points/search/threaded-trials.js';
import { Trials } from '../../../src/methods/test-points/search/trials.js';
import { problemOf } from './problems.js';

/** Chains of AND gates, each observed by itself or all through one XOR gate. */
function watching(areJoined) {
  const builder = new CircuitBuilder();
  const ends = Array.from({ length: 64 }, (_, block) => {
    let last = builder.add(Gate.Input);
    for (let input = 0; input < 8 + (block % 6); input++) last = builder.add(Gate.And, [last, builder.add(Gate.Input)]);
    return last;
  });
  for (const end of areJoined ? [builder.add(Gate.Xor, ends)] : ends) builder.add(Gate.Output, [end]);
  const problem = problemOf(builder.build());
  const trials = new Trials(problem);
  const trial = trials.settle({ points: [{ kind: 'or', node: ends[5] - 4 }], seed: 1 });
  const watched = Int32Array.from(trials.watched, (target) => problem.targets.faults[target]);
  return { trial, bench: { circuit: problem.circuit, watched } };
}

test.each([1, 2])('districts count what the whole circuit does, on %i threads', (threads) => {
  const { trial, bench } = watching(false);
  const districts = districtsOf(bench, 100);
  expect(districts.length).toBeGreaterThan(8);
  expect(districts.flatMap((district) => [...district]).sort((a, b) => a - b)).toEqual([...bench.watched.keys()]);
  expect(countDistricts(bench, trial.slots, trial.stimulus, districts, threads).hits).toEqual(trial.hits);
});

test('faults that all need the same logic stay together', () => {
  expect(districtsOf(watching(true).bench, 100)).toHaveLength(1);
});

test('a stimulus that has lost the shared memory to another still gives its own patterns', () => {
  const [first, second] = [watching(false), watching(true)];
  second.trial.stimulus.source.fill = (_, planes) => planes.fill(-1);
  second.trial.stimulus.blocks.length = 0;
  for (const { trial } of [first, second]) trial.stimulus.share();
  const { trial, bench } = first;
  expect(countDistricts(bench, trial.slots, trial.stimulus, districtsOf(bench), 1).hits).toEqual(trial.hits);
});

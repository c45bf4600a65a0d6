import { BLOCK_PATTERNS, BLOCK_WORDS, type PatternSource } from '../../../engines/engine/pattern-source.js';
import { lowestBit } from '../../../support/bits.js';
import { indices } from '../../../support/collections.js';
import type { FaultList, Workbench } from '../search/workbench.js';
import { type Draft, fillTests, type Test } from './store.js';

export type List = Draft['lists'][number];

function fill(bench: Workbench, tests: readonly Test[], planes: Int32Array): void {
  const [[subset, list]] = tests;
  fillTests(tests, subset.length / list.length, bench.problem.cells, planes);
}

/** By candidate, for up to a block of them: how many of the faults its tests detect. It has one with each partner. */
export function countDetected<Candidate, Partner>(
  bench: Workbench,
  candidates: readonly Candidate[],
  partners: readonly Partner[],
  testOf: (candidate: Candidate, partner: Partner) => Test,
  faults: FaultList,
): number[] {
  // Each partner gets a run of whole words, so that a candidate has the same lane in every run.
  const run = (candidates.length + 31) >> 5;
  const padded = indices(32 * run).map((lane) => candidates[Math.min(lane, candidates.length - 1)]);
  const perBlock = Math.floor(BLOCK_WORDS / run);
  const planes = new Int32Array(bench.inputs * BLOCK_WORDS);
  const detected = new Int32Array(faults.faults.length * run);
  for (let first = 0; first < partners.length; first += perBlock) {
    const own = partners.slice(first, first + perBlock);
    const tests = own.flatMap((partner) => padded.map((candidate) => testOf(candidate, partner)));
    fill(bench, tests, planes);
    const masks = bench.detections(faults, planes);
    for (let fault = 0; fault < faults.faults.length; fault++) {
      for (let word = 0; word < own.length * run; word++)
        detected[fault * run + (word % run)] |= masks[fault * BLOCK_WORDS + word];
    }
  }
  // Candidates that differ little detect much the same, so only the departures from a word's first lane are visited.
  const [common, departures] = [new Int32Array(run), new Int32Array(32 * run)];
  for (let at = 0; at < detected.length; at++) {
    const lead = detected[at] & 1;
    common[at % run] += lead;
    for (let bits = detected[at] ^ -lead; bits !== 0; bits &= bits - 1)
      departures[32 * (at % run) + lowestBit(bits)] += 1 - 2 * lead;
  }
  return candidates.map((_, lane) => common[lane >> 5] + departures[lane]);
}

/** Simulates lists, each of which is applied to all of some subsets. */
export class ListGrader {
  /** How many lists fit one block. */
  readonly batch: number;

  constructor(
    private readonly bench: Workbench,
    private readonly subsets: Draft['subsets'],
  ) {
    this.batch = Math.floor(BLOCK_PATTERNS / subsets.length);
  }

  /** By fault: the first of the lists that detects it, or -1. */
  firstDetections(lists: readonly List[], { set }: FaultList): Int32Array {
    const first = this.bench.simulator.grade(set, this.patternsOf(lists));
    return first.map((test) => Math.floor(test / this.subsets.length));
  }

  missed(lists: readonly List[], faults: FaultList): FaultList {
    return this.bench.list(this.bench.missed(faults, this.patternsOf(lists)));
  }

  /** By list: how many of the faults it detects. */
  counts(lists: readonly List[], faults: FaultList): number[] {
    return countDetected(this.bench, lists, this.subsets, (list, subset) => [subset, list], faults);
  }

  /** The paper's hill climb: each chain in turn takes the vector with which the list detects the most faults. */
  climb(start: List, faults: FaultList): List {
    const chains = start.length;
    const chainsAtOnce = Math.max(1, Math.floor(this.batch / chains));
    let list = start;
    for (let chain = 0; chain < chains; ) {
      // Later chains fill the block. Their counts hold until a change is made.
      const tried = indices(Math.min(chainsAtOnce, chains - chain)).map((step) => chain + step);
      const candidates = tried.flatMap((own) => indices(chains).map((vector) => list.with(own, vector)));
      const counts = this.counts(candidates, faults);
      for (let isChanged = false, at = 0; at < counts.length && !isChanged; at += chains, chain++) {
        const own = counts.slice(at, at + chains);
        const most = Math.max(...own);
        isChanged = most > own[list[chain]];
        if (isChanged) list = list.with(chain, own.indexOf(most));
      }
    }
    return list;
  }

  private patternsOf(lists: readonly List[]): PatternSource {
    const tests = lists.flatMap((list) => this.subsets.map((subset) => [subset, list] as const));
    return {
      count: tests.length,
      fill: (block, planes) =>
        fill(this.bench, tests.slice(block * BLOCK_PATTERNS, (block + 1) * BLOCK_PATTERNS), planes),
    };
  }
}

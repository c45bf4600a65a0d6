import { KNOWN } from '../../design/netlist/three-valued.js';
import type { TestView } from '../../design/test-view/test-view.js';
import { TIME_ROUNDING } from '../../engines/timing/analyse-timing.js';
import type { PathException } from '../../formats/sdc/constraints.js';
import { cached } from '../../support/collections.js';
import type { Mark, PathRules, Progress } from './path-rules.js';
import type { Terminal, Terminals } from './terminals.js';

/** The time that the capture can give a path. */
export interface Allowance {
  /** Of the test clock, and of a clock that the constraints do not declare, in ns. */
  readonly testPeriod: number;
  readonly period: number;
  readonly mostCycles: number;
}

/** A path that must be cut lies on an edge, one that need not, or both. */
export const [SLOW, SOUND] = [1, 2];

/** An end of paths that need more than one cycle. */
export interface SlowEnd {
  readonly edge: number;
  /** Absent for an ordinary path of a slower clock. */
  readonly exception?: PathException;
  /** Infinity if they are to be cut. */
  readonly cycles: number;
}

export interface SlowPaths {
  /** By edge of the test view. */
  readonly kinds: Uint8Array;
  readonly ends: readonly SlowEnd[];
}

/** The paths that have reached a node alike. Equal tags are the same object. */
interface Tag {
  readonly launch: Pick<Terminal, 'clock' | 'group'>;
  readonly progress: Progress;
}

/** Finds the paths of the capture that the user's flow has not made to settle within a period of the test clock. */
export function findSlowPaths(
  { circuit, values }: TestView,
  terminals: Terminals,
  rules: PathRules,
  allowance: Allowance,
): SlowPaths {
  const { size, faninStart, fanin, fanoutStart, fanout, sink } = circuit;
  const launches = new Map<string, Tag['launch']>();
  const tags = new Map<Tag['launch'], Map<Progress, Tag>>();
  const tagOf = (launch: Tag['launch'], progress: Progress): Tag =>
    cached(
      cached(tags, launch, () => new Map<Progress, Tag>()),
      progress,
      () => ({ launch, progress }),
    );
  const past = (tag: Tag, marks: readonly Mark[]): Tag =>
    marks.length === 0 ? tag : tagOf(tag.launch, rules.past(tag.progress, marks));

  // By node: the tags that leave it, each with the kinds of path that it goes on to make.
  const leaving = new Array<Map<Tag, number> | undefined>(size);
  for (let node = 0; node < size; node++) {
    if (values[node] !== KNOWN) continue;
    const start = terminals.starts.get(node);
    const arriving: Tag[] = [];
    if (start) {
      const launch = cached(launches, `${start.group} ${start.clock?.name}`, () => start);
      arriving.push(tagOf(launch, rules.past(rules.start, start.marks)));
    }
    for (let edge = faninStart[node]; edge < faninStart[node + 1] && !start; edge++) {
      const marks = rules.named(terminals.marksOfEdge(edge));
      if (!terminals.ends.has(edge))
        for (const tag of leaving[fanin[edge]]?.keys() ?? []) arriving.push(past(tag, marks));
    }
    const marks = rules.named(terminals.marksOfNode(node));
    leaving[node] = new Map(arriving.map((tag) => [past(tag, marks), 0]));
  }

  const kinds = new Uint8Array(fanin.length);
  const ends: SlowEnd[] = [];
  const kindAtEnd = (edge: number, end: Terminal, tag: Tag): number => {
    const needs = rules
      .governing(rules.past(tag.progress, end.marks))
      .map((exception) => ({ edge, exception, cycles: cyclesFor(exception, tag.launch, end, allowance) }));
    for (const need of needs) if (need.cycles > 1) ends.push(need);
    return needs.some(({ cycles }) => cycles === Infinity) ? SLOW : SOUND;
  };
  for (let node = size - 1; node >= 0; node--) {
    const own = leaving[node];
    if (!own) continue;
    for (const edge of fanout.subarray(fanoutStart[node], fanoutStart[node + 1])) {
      const end = terminals.ends.get(edge);
      const [atPin, atNet] = [rules.named(terminals.marksOfEdge(edge)), rules.named(terminals.marksOfNode(sink[edge]))];
      for (const [tag, before] of own) {
        const arrived = past(tag, atPin);
        const kind = end ? kindAtEnd(edge, end, arrived) : (leaving[sink[edge]]?.get(past(arrived, atNet)) ?? 0);
        own.set(tag, before | kind);
        kinds[edge] |= kind;
      }
    }
  }
  return { kinds, ends };
}

/**
 * The cycles to wait for a path, or Infinity to cut it. A path that can have neither its time nor a reason to be slow
 * gets one cycle: the constraints of the capture mode time it there.
 */
function cyclesFor(
  exception: PathException | undefined,
  start: Tag['launch'],
  end: Terminal,
  { period, testPeriod, mostCycles }: Allowance,
): number {
  const [launch, capture] = [start.clock ?? end.clock, end.clock ?? start.clock].map(
    (clock) => clock?.period ?? period,
  );
  const time = !exception
    ? Math.min(launch, capture)
    : {
        false: Infinity,
        'max-delay': exception.value,
        multicycle: exception.value * (exception.countsLaunches ? launch : capture),
      }[exception.kind];
  const cycles = Math.ceil(time / testPeriod - TIME_ROUNDING);
  if (cycles <= mostCycles) return cycles;
  if (!exception) return 1;
  if (exception.kind === 'multicycle') return exception.value > 1 ? Infinity : 1;
  // Such a path is excepted because the outside, or another clock, keeps no time with it. In the test both do.
  const isUnrelated = start.group === undefined || start.group !== end.group;
  return isUnrelated && exception.through.flat().every(({ kind }) => kind === 'port') ? 1 : Infinity;
}

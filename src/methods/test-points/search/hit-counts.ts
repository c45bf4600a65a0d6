// The simulation behind a trial. It depends on nothing but its arguments, so any thread can do it.
import { lineCount, nodeOfLine } from '../../../design/netlist/circuit.js';
import type { SequentialCircuit } from '../../../design/netlist/feedback.js';
import { copFor } from '../../../engines/analysis/sequential-cop.js';
import { simulatorFor } from '../../../engines/engine/sequential-simulator.js';
import type { Point } from '../point.js';
import { copyingWork, extractingWork, extractPart, influenceOf } from './part.js';
import { pointsIn, type Slots, type Stimulus } from './stimulus.js';

export interface Bench {
  readonly circuit: SequentialCircuit;
  /** `2 * line + stuck` for each watched fault. */
  readonly watched: Int32Array;
}

/** What a change starts from. */
export interface Counted {
  readonly stimulus: Stimulus;
  readonly hits: Float64Array;
}

/** New slots, with the points that come or go. No other point's cell may move. */
export interface Change {
  readonly slots: Slots;
  readonly changed: readonly Point[];
  /** Faults with this many hits or more are taken to stay as they are. */
  readonly safeHits?: number;
}

export interface Count {
  readonly hits: Float64Array;
  /** In gate evaluations. */
  readonly work: number;
}

/** Counting a fault's detections stops here. */
export const ENOUGH_HITS = 6;
/** What COP may claim for a fault that simulation missed. */
const MOST_UNSEEN_HITS = 0.2;
const FEWEST_HITS = 1e-100;

export function countChange(
  bench: Bench,
  { stimulus, hits }: Counted,
  { slots, changed, safeHits = Infinity }: Change,
): Count {
  const { circuit, watched } = bench;
  const influenced = influenceOf(circuit, changed);
  const touched: number[] = [];
  for (let at = 0; at < hits.length; at++) {
    if (hits[at] < safeHits && influenced[nodeOfLine(circuit, watched[at] >> 1)]) touched.push(at);
  }
  return countTouched(bench, slots, stimulus, hits.slice(), touched);
}

/** Renews the `touched` entries of `hits`, from the first `share` of the patterns. */
export function countTouched(
  { circuit: whole, watched }: Bench,
  slots: Slots,
  stimulus: Stimulus,
  hits: Float64Array,
  touched: readonly number[],
  share = 1,
): Count {
  const part = extractPart(
    whole,
    pointsIn(slots),
    touched.map((at) => watched[at]),
  );
  const { circuit, faults } = part;
  const simulator = simulatorFor(circuit);
  const patterns = { ...stimulus.patterns(slots, part.within), count: Math.ceil(share * stimulus.count) };
  const counted = simulator.count(faults, patterns, ENOUGH_HITS);
  const work = extractingWork(whole, part, watched.length) + copyingWork(part, stimulus) + simulator.work;
  simulator.dispose();
  const cop = counted.includes(0) ? copFor(circuit, roomFor(circuit)).update() : undefined;
  for (let fault = 0; fault < touched.length; fault++) {
    const estimate = stimulus.count * (cop?.detection(2 * faults.line[fault] + faults.stuck[fault]) ?? 0);
    hits[touched[fault]] = counted[fault] / share || 1 / (1 / MOST_UNSEEN_HITS + 1 / (estimate + FEWEST_HITS));
  }
  return { hits, work };
}

/** Reused, because V8 answers each large new buffer by collecting the whole heap. */
let copRoom = new Float64Array(0);

function roomFor(circuit: SequentialCircuit): Float64Array {
  if (copRoom.length < 3 * lineCount(circuit)) copRoom = new Float64Array(4 * lineCount(circuit));
  return copRoom;
}

import {
  type Circuit,
  controllingValue,
  Gate,
  inverts,
  type Line,
  lineCount,
} from '../../../design/netlist/circuit.js';
import { NodeQueue } from '../../../engines/analysis/node-queue.js';

/** A line that is held at a level while the chains shift. On a node, it holds all the node's readers but its outputs. */
export interface Force {
  readonly line: Line;
  readonly level: number;
}

/**
 * A way from a source: `distance * FAR + 2 * source + inverted`. The distance counts the side inputs that are not yet
 * constant, and only at 0 is the polarity known.
 */
const FAR = 2 ** 24;
const FARTHEST = 4;
const NO_WAY = (FARTHEST + 1) * FAR;
const UNKNOWN = -1;

const sourceOn = (way: number): number => (way & (FAR - 1)) >> 1;
const extended = (way: number, sides: number, flip: number): number =>
  sides === 0 && way < FAR ? way ^ flip : Math.min(NO_WAY, (way & ~1) + sides * FAR);

/**
 * The design while the chains shift: which nodes are constant, and how near each is to carrying some flip-flop's value
 * alone. It follows every gate type and reconvergent constants, with no list of paths.
 */
export class LinkState {
  /** By line: a level, `2 + source` for a multiplexer that brings in that source, or -1. */
  readonly forced: Int32Array;
  /** By node: 0, 1 or -1. */
  readonly levels: Int32Array;
  /** Evaluations so far. */
  work = 0;
  /** By node: its two shortest ways, from different sources. */
  private readonly ways: Int32Array;
  private readonly sourceOf: Int32Array;
  private readonly queue: NodeQueue;
  private readonly trail: number[] = [];

  /** `onChange` sees an output node before and after its ways change. */
  constructor(
    readonly circuit: Circuit,
    sources: ArrayLike<number>,
    private readonly onChange: (output: number, sign: number) => void = () => {},
  ) {
    this.forced = new Int32Array(lineCount(circuit)).fill(UNKNOWN);
    this.levels = new Int32Array(circuit.size).fill(UNKNOWN);
    this.ways = new Int32Array(2 * circuit.size).fill(NO_WAY);
    this.sourceOf = new Int32Array(circuit.size).fill(NO_WAY);
    for (let source = 0; source < sources.length; source++) this.sourceOf[sources[source]] = 2 * source;
    this.queue = new NodeQueue(circuit.size);
  }

  start(): this {
    for (let node = 0; node < this.circuit.size; node++) this.queue.add(node);
    this.settle();
    this.commit();
    return this;
  }

  get mark(): number {
    return this.trail.length;
  }

  commit(): void {
    this.trail.length = 0;
  }

  undo(mark: number): void {
    const { trail } = this;
    while (trail.length > mark) {
      const [second, first, level, at] = [trail.pop(), trail.pop(), trail.pop(), trail.pop()] as number[];
      if (at < 0) this.forced[~at] = level;
      else this.write(at, level, first, second);
    }
  }

  /** A level of -1 lets the line go. */
  force({ line, level }: Force): void {
    const { size, sink } = this.circuit;
    this.trail.push(~line, this.forced[line], 0, 0);
    this.forced[line] = level;
    if (line < size) this.wake(line);
    else this.queue.add(sink[line - size]);
    this.settle();
  }

  /** The node's nearest source other than `except`, or -1. */
  source(node: number, except: number): number {
    const way = this.way(node, except);
    return way < NO_WAY ? sourceOn(way) : -1;
  }

  /** For a node at distance 0. */
  isInverted(node: number): boolean {
    return (this.ways[2 * node] & 1) === 1;
  }

  distance(node: number, except: number): number {
    return Math.floor(this.way(node, except) / FAR);
  }

  /** What stands on the edge, coded as in `forced`. */
  forceOn(edge: number): number {
    const { size, fanin, gate, sink } = this.circuit;
    const own = this.forced[size + edge];
    return own !== UNKNOWN || gate[sink[edge]] === Gate.Output ? own : this.forced[fanin[edge]];
  }

  levelOn(edge: number): number {
    const forced = this.forceOn(edge);
    return forced === UNKNOWN ? this.levels[this.circuit.fanin[edge]] : forced < 2 ? forced : UNKNOWN;
  }

  private way(node: number, except: number): number {
    return this.ways[2 * node + Number(sourceOn(this.ways[2 * node]) === except)];
  }

  private wake(node: number): void {
    const { fanoutStart, fanout, sink } = this.circuit;
    for (let at = fanoutStart[node]; at < fanoutStart[node + 1]; at++) this.queue.add(sink[fanout[at]]);
  }

  private settle(): void {
    const { gate, faninStart, fanin } = this.circuit;
    const { levels, ways } = this;
    for (let node = this.queue.takeLowest(); node >= 0; node = this.queue.takeLowest()) {
      this.work++;
      const controlling = controllingValue(gate[node]);
      let level = Number(controlling === 0 || gate[node] === Gate.One);
      let open = gate[node] === Gate.Input ? 1 : 0;
      let first = this.sourceOf[node];
      let second = NO_WAY;
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
        const own = this.levelOn(edge);
        if (own === UNKNOWN) {
          const forced = this.forceOn(edge);
          const nearest = forced === UNKNOWN ? ways[2 * fanin[edge]] : 2 * (forced - 2);
          // Two pins that carry the same source act as one, or cancel.
          const isTwin = first < FAR && nearest >> 1 === first >> 1 && (controlling >= 0 || open === 1);
          if (isTwin && controlling < 0) [level, open, first] = [level ^ ((nearest ^ first) & 1), 0, NO_WAY];
          else if (isTwin && nearest !== first) {
            [level, open] = [controlling, 0];
            break;
          }
          if (isTwin) continue;
          open++;
          for (let rank = 0; rank < 2; rank++) {
            const way = rank === 0 ? nearest : forced === UNKNOWN ? ways[2 * fanin[edge] + 1] : NO_WAY;
            if (sourceOn(way) === sourceOn(first) && first < NO_WAY) first = Math.min(first, way);
            else if (way < first) [first, second] = [way, first];
            else if (way < second) second = way;
          }
        } else if (controlling < 0) level ^= own;
        else if (own === controlling) {
          [level, open] = [own, 0];
          break;
        }
      }
      const flip = Number(inverts(gate[node]));
      first = open > 0 ? extended(first, open - 1, controlling < 0 ? flip ^ level : flip) : NO_WAY;
      second = open > 0 ? extended(second, open - 1, 0) : NO_WAY;
      level = open > 0 ? UNKNOWN : level ^ flip;
      if (level === levels[node] && first === ways[2 * node] && second === ways[2 * node + 1]) continue;
      this.trail.push(node, levels[node], ways[2 * node], ways[2 * node + 1]);
      this.write(node, level, first, second);
      this.wake(node);
    }
  }

  private write(node: number, level: number, first: number, second: number): void {
    const isOutput = this.circuit.gate[node] === Gate.Output;
    if (isOutput) this.onChange(node, -1);
    this.levels[node] = level;
    this.ways[2 * node] = first;
    this.ways[2 * node + 1] = second;
    if (isOutput) this.onChange(node, 1);
  }
}

/** The nodes that a link rests on: those that carry the value, and the constants beside them. */
export function supportOf(state: LinkState, output: number): Set<number> {
  const { gate, faninStart, fanin } = state.circuit;
  const support = new Set([output]);

  for (const node of support) {
    const edges = Array.from({ length: faninStart[node + 1] - faninStart[node] }, (_, pin) => faninStart[node] + pin);
    const controlling = controllingValue(gate[node]);
    const deciding = edges.find((edge) => controlling >= 0 && state.levelOn(edge) === controlling);
    for (const edge of deciding === undefined ? edges : [deciding])
      if (state.forceOn(edge) === UNKNOWN) support.add(fanin[edge]);
  }
  return support;
}

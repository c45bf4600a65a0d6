import type { Literal, LogicGraph } from './logic-graph.js';

const [UNSEEN, OPEN] = [-1, -2];
const MOST_NESTED = 16;
const TOO_DEEP = Symbol('too deep');

/**
 * The values of nets, each worked out when it is first asked for. Logic may be deeper than the call stack, so a deep
 * descent is abandoned and taken up again from its far end: `compute` must be safe to repeat.
 */
export class LazyValues<Net> {
  private readonly values: Int32Array;
  /** The nets that wait for a value, each for that of the next. */
  private readonly path: Net[] = [];
  private resumedAt = 0;

  constructor(
    private readonly graph: LogicGraph,
    ids: number,
    private readonly idOf: (net: Net) => number,
    private readonly compute: (net: Net) => Literal,
  ) {
    this.values = new Int32Array(ids).fill(UNSEEN);
  }

  /** A net that depends on itself reads an unread value in its own place. */
  get(net: Net): Literal {
    const { values, path } = this;
    const id = this.idOf(net);
    if (values[id] !== UNSEEN) return values[id] === OPEN ? this.graph.unread() : values[id];
    values[id] = OPEN;
    path.push(net);
    if (path.length === 1) this.finishAll();
    else if (path.length > this.resumedAt + MOST_NESTED) throw TOO_DEEP;
    else this.finishLast();
    return values[id];
  }

  private finishLast(): void {
    const net = this.path[this.path.length - 1];
    this.values[this.idOf(net)] = this.compute(net);
    this.path.pop();
  }

  private finishAll(): void {
    while (this.path.length > 0) {
      this.resumedAt = this.path.length;
      try {
        this.finishLast();
      } catch (thrown) {
        if (thrown !== TOO_DEEP) throw thrown;
      }
    }
  }
}

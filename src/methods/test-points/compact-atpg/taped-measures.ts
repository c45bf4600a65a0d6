// COP, SCOAP and the test counts of every line, written on a tape. Each edge has terms of its own for what it hands on and
// what it hands back, so that a transparent scan flip-flop on it is a matter of holding those.
import { type Circuit, controllingValue, Gate, inverts } from '../../../design/netlist/circuit.js';
import { CEILING } from '../../../engines/analysis/scoap.js';
import { Op, type TapeBuilder, type Term } from '../../../engines/analysis/tape.js';

/** By value. */
export type Pair = readonly [Term, Term];

/** One measure of every line. */
export interface Taped<Ahead, Back> {
  /** By line: what comes from the inputs, and what comes from the outputs. */
  readonly ahead: Ahead[];
  readonly back: Back[];
  /** By edge: `back` as the edge's stem gets it. */
  readonly handedBack: Back[];
}

const pairOf = (make: (value: number) => Term): Pair => [make(0), make(1)];
const flipped = (pair: Pair, gate: Gate): Pair => (inverts(gate) ? [pair[1], pair[0]] : pair);

function range(from: number, to: number): number[] {
  return Array.from({ length: to - from }, (_, at) => from + at);
}

export class MeasureWriter {
  constructor(
    private readonly circuit: Circuit,
    private readonly tape: TapeBuilder,
  ) {}

  /** The chances of 0 and 1, and the observability. */
  cop(): Taped<Pair, Term> {
    const { tape } = this;
    const { gate, size } = this.circuit;
    const [plus, times] = [Op.Add, Op.Multiply].map((op) => (a: Term, b: Term) => tape.term(op, a, b));
    const ahead = this.forwards((node, pins) => {
      const decides = controllingValue(gate[node]);
      if (pins.length === 0)
        return pairOf((value) =>
          tape.constant(gate[node] === Gate.Input ? 0.5 : Number(gate[node] === Gate.Zero + value)),
        );
      const both = (a: Pair, b: Pair): Pair =>
        pairOf((value) => {
          if (decides < 0) return plus(times(a[0], b[value]), times(a[1], b[1 - value]));
          return value === decides ? plus(a[value], times(a[1 - value], b[value])) : times(a[value], b[value]);
        });
      return flipped(pins.reduce(both), gate[node]);
    });
    const either = (a: Term, b: Term): Term => plus(a, times(tape.term(Op.Subtract, tape.constant(1), a), b));
    const atStem = (node: number, branches: Term[]): Term =>
      branches.length > 0 ? branches.reduce(either) : tape.constant(Number(gate[node] === Gate.Output));
    const atPins = (node: number, seen: Term): Term[] => {
      const [decides, edges] = [controllingValue(gate[node]), this.edgesInto(node)];
      if (decides < 0) return edges.map(() => seen);
      const openings = edges.map((edge) => ahead[size + edge][1 - decides]);
      return tape.foldOthers(Op.Multiply, openings, 1).map((open) => times(seen, open));
    };
    return { ahead, ...this.backwards(atStem, atPins, this.copy) };
  }

  /** The efforts to set 0 and 1, and to observe. */
  scoap(): Taped<Pair, Term> {
    const { tape } = this;
    const { gate, size } = this.circuit;
    const [plus, least] = [Op.Add, Op.Min].map((op) => (a: Term, b: Term) => tape.term(op, a, b));
    const step = (effort: Term): Term => least(plus(effort, tape.constant(1)), tape.constant(CEILING));
    const ahead = this.forwards((node, pins) => {
      const decides = controllingValue(gate[node]);
      if (pins.length === 0) return pairOf((value) => tape.constant(gate[node] === Gate.One - value ? CEILING : 1));
      const all = pins.reduce((a, b) =>
        pairOf((value) => {
          if (decides < 0) return least(plus(a[0], b[value]), plus(a[1], b[1 - value]));
          return (value === decides ? least : plus)(a[value], b[value]);
        }),
      );
      return flipped(pins.length > 1 ? pairOf((value) => step(all[value])) : all, gate[node]);
    });
    const atStem = (node: number, branches: Term[]): Term =>
      tape.fold(Op.Min, branches, gate[node] === Gate.Output ? 0 : CEILING);
    const atPins = (node: number, effort: Term): Term[] => {
      const decides = controllingValue(gate[node]);
      const pins = this.edgesInto(node).map((edge) => ahead[size + edge]);
      const openings = pins.map((pin) => (decides < 0 ? least(...pin) : pin[1 - decides]));
      return tape.foldOthers(Op.Add, openings, 0).map((others) => step(plus(effort, others)));
    };
    return { ahead, ...this.backwards(atStem, atPins, this.copy) };
  }

  /** The essential counts and the total counts. `eases` has each edge's weight when its stem shares out its tests. */
  counts(eases: readonly Term[]): Taped<Pair, Pair> {
    const { tape } = this;
    const { gate, size, fanin } = this.circuit;
    const [plus, most] = [Op.Add, Op.Max].map((op) => (a: Term, b: Term) => tape.term(op, a, b));
    const one = tape.constant(1);
    const sums: Term[] = [];
    const essential = this.forwards(
      (node, pins) => {
        sums[node] = tape.fold(
          Op.Add,
          this.edgesFrom(node).map((edge) => eases[edge]),
          1,
        );
        const decides = controllingValue(gate[node]);
        if (decides < 0 && pins.length > 1) {
          const count = pins.flat().reduce(most);
          return [count, count];
        }
        return flipped(
          pairOf((value) =>
            tape.fold(
              value === decides ? Op.Add : Op.Max,
              pins.map((pin) => pin[value]),
              1,
            ),
          ),
          gate[node],
        );
      },
      (stem, edge) => {
        const share = tape.term(Op.Divide, eases[edge], sums[fanin[edge]]);
        return pairOf((value) => most(one, tape.term(Op.Multiply, stem[value], share)));
      },
    );
    const atStem = (node: number, branches: Pair[]): Pair =>
      pairOf((value) => branches.reduce((count, branch) => most(count, branch[value]), essential[node][value]));
    const atPins = (node: number, total: Pair): Pair[] => {
      const decides = controllingValue(gate[node]);
      const isXor = gate[node] === Gate.Xor || gate[node] === Gate.Xnor;
      const pins = this.edgesInto(node).map((edge) => essential[size + edge]);
      const mean = isXor ? tape.term(Op.Multiply, plus(...total), tape.constant(0.5)) : undefined;
      const others =
        decides < 0
          ? []
          : tape.foldOthers(
              Op.Add,
              pins.map((pin) => pin[decides]),
              0,
            );
      return pins.map((own, at) =>
        pairOf((value) => {
          if (value === decides) return own[value];
          const wanted = mean ?? flipped(total, gate[node])[value];
          return most(own[value], decides < 0 ? wanted : plus(wanted, others[at]));
        }),
      );
    };
    return { ahead: essential, ...this.backwards(atStem, atPins, this.copyPair) };
  }

  private readonly copy = (term: Term): Term => this.tape.term(Op.Copy, term);
  private readonly copyPair = (pair: Pair): Pair => pairOf((value) => this.copy(pair[value]));

  private edgesInto(node: number): number[] {
    return range(this.circuit.faninStart[node], this.circuit.faninStart[node + 1]);
  }

  private edgesFrom(node: number): number[] {
    const { fanoutStart, fanout } = this.circuit;
    return range(fanoutStart[node], fanoutStart[node + 1]).map((at) => fanout[at]);
  }

  private forwards(
    atGate: (node: number, pins: Pair[]) => Pair,
    atEdge: (stem: Pair, edge: number) => Pair = this.copyPair,
  ): Pair[] {
    const { size, fanin } = this.circuit;
    const ahead = new Array<Pair>(size + fanin.length);
    for (let node = 0; node < size; node++) {
      const edges = this.edgesInto(node);
      for (const edge of edges) ahead[size + edge] = atEdge(ahead[fanin[edge]], edge);
      ahead[node] = atGate(
        node,
        edges.map((edge) => ahead[size + edge]),
      );
    }
    return ahead;
  }

  private backwards<Back>(
    atStem: (node: number, branches: Back[]) => Back,
    atPins: (node: number, own: Back) => Back[],
    copy: (value: Back) => Back,
  ): Omit<Taped<never, Back>, 'ahead'> {
    const { size, fanin, faninStart } = this.circuit;
    const [back, handedBack] = [new Array<Back>(size + fanin.length), new Array<Back>(fanin.length)];
    for (let node = size - 1; node >= 0; node--) {
      back[node] = atStem(
        node,
        this.edgesFrom(node).map((edge) => handedBack[edge]),
      );
      for (const [pin, value] of atPins(node, back[node]).entries()) {
        back[size + faninStart[node] + pin] = value;
        handedBack[faninStart[node] + pin] = copy(value);
      }
    }
    return { back, handedBack };
  }
}

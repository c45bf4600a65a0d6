import { type Circuit, nodeOfLine } from '../../../design/netlist/circuit.js';
import { Op, type Pin, Tape, TapeBuilder, type Term } from '../../../engines/analysis/tape.js';
import { edgesOf, type Point } from '../point.js';
import { type Cost, costOf } from './costs.js';
import { MeasureWriter, type Pair, type Taped } from './taped-measures.js';

/**
 * One of the thesis's costs, and what a transparent scan flip-flop gains in it. A change runs through all the measures in
 * turn, so the tests that a stem shares out anew, which are the second wave of equation 5.31, are part of it.
 */
export class CutCosts {
  private readonly tape: Tape;
  private readonly cop?: Taped<Pair, Term>;
  private readonly scoap?: Taped<Pair, Term>;
  private readonly counts?: Taped<Pair, Pair>;
  private readonly eases: Term[] = [];

  /** `faults` has `2 * line + stuck` for each. */
  constructor(
    private readonly circuit: Circuit,
    private readonly cost: Cost,
    faults: Iterable<number>,
    points: readonly Point[],
  ) {
    const builder = new TapeBuilder();
    const writer = new MeasureWriter(circuit, builder);
    if (cost.cop) this.cop = writer.cop();
    if (cost.scoap || cost.counts) this.scoap = writer.scoap();
    if (cost.counts && this.scoap) {
      const one = builder.constant(1);
      for (const sink of circuit.sink)
        this.eases.push(builder.term(Op.Divide, one, builder.term(Op.Add, one, this.scoap.back[sink])));
      this.counts = writer.counts(this.eases);
    }
    for (const fault of faults) builder.costs.push(this.writeCost(builder, fault >> 1, 1 - (fault & 1)));
    this.tape = new Tape(builder, cost.cop);
    this.add(points);
  }

  get total(): number {
    return this.tape.total;
  }

  /** Only the cuts among the points count. */
  add(points: readonly Point[]): void {
    const cuts = points.filter(({ kind }) => kind === 'cut');
    if (cuts.length > 0) this.tape.pin(cuts.flatMap((cut) => this.pinsOf(cut)));
  }

  /** The fall in the cost of the design's faults, which at threshold 0 is exact. */
  gain(cut: Point, threshold: number): number {
    return -this.tape.estimate(this.pinsOf(cut), threshold);
  }

  /** Of the two faults on the cut's output. */
  ownCost(cut: Point): number {
    const { circuit, cop, scoap, counts } = this;
    const { values } = this.tape;
    const lines = edgesOf(circuit, cut).map((edge) => circuit.size + edge);
    const seen = cop ? lines.reduce((sum, line) => sum + (1 - sum) * values[cop.back[line]], 0) : 1;
    const observe = scoap ? lines.reduce((least, line) => Math.min(least, values[scoap.back[line]]), Infinity) : 0;
    return [0, 1].reduce((sum, value) => {
      const total = counts ? lines.reduce((most, line) => Math.max(most, values[counts.back[line][value]]), 1) : 1;
      return sum + costOf(this.cost, { chance: 0.5, detection: seen / 2, control: 1, observe, essential: 1, total });
    }, 0);
  }

  /** Its edges get the values of an input, and their stem those of an output. */
  private pinsOf(cut: Point): Pin[] {
    const { circuit, cop, scoap, counts, eases } = this;
    const pins: Pin[] = [];
    for (const [index, edge] of edgesOf(circuit, cut).entries()) {
      const line = circuit.size + edge;
      if (cop) pins.push([cop.ahead[line][0], 0.5], [cop.ahead[line][1], 0.5], [cop.handedBack[edge], 1]);
      if (scoap) pins.push([scoap.ahead[line][0], 1], [scoap.ahead[line][1], 1], [scoap.handedBack[edge], 1]);
      if (!counts) continue;
      // The edges leave the stem one way out between them.
      pins.push([eases[edge], Number(index === 0)]);
      for (const value of [0, 1]) pins.push([counts.ahead[line][value], 1], [counts.handedBack[edge][value], 0]);
    }
    return pins;
  }

  /** The same sum as `costOf`. */
  private writeCost(builder: TapeBuilder, line: number, value: number): Term {
    const { cop, scoap, counts, cost, circuit } = this;
    const [observed, merelySet]: Term[][] = [[], []];
    if (cop) {
      observed.push(builder.term(Op.Penalty, builder.term(Op.Multiply, cop.ahead[line][value], cop.back[line])));
      if (counts) merelySet.push(builder.term(Op.Penalty, cop.ahead[line][value]));
    }
    if (scoap && cost.scoap) {
      observed.push(builder.term(Op.Add, scoap.ahead[line][value], scoap.back[nodeOfLine(circuit, line)]));
      merelySet.push(scoap.ahead[line][value]);
    }
    if (!counts) return builder.fold(Op.Multiply, observed, 1);
    const essential = counts.ahead[line][value];
    const others = builder.term(Op.Subtract, counts.back[line][value], essential);
    const [a, b] = [
      [essential, ...observed],
      [others, ...merelySet],
    ].map((terms) => builder.fold(Op.Multiply, terms, 1));
    return builder.term(Op.Add, a, b);
  }
}

import { type SatLiteral, SatSolver, type SatVerdict } from '../../engines/atpg/sat-solver.js';
import type { Literal, LogicGraph } from './logic-graph.js';

/** `limit` and `unreadable` say why a question stayed open. */
export type Comparison = 'equal' | 'different' | 'limit' | 'unreadable';

/** In gates. */
const [FIRST_WINDOW, WINDOW_GROWTH] = [12, 4];
/** One hard question must leave work for the others. */
const SHARE_OF_ONE_QUESTION = 1 / 4;

/** Compares literals by structure, then by the graph's random patterns, and last by SAT. */
export class Prover {
  private readonly solver = new SatSolver();

  /** `workLimit` is for all questions together, in the solver's steps. */
  constructor(
    private readonly graph: LogicGraph,
    private readonly workLimit: number,
  ) {}

  compare(a: Literal, b: Literal): Comparison {
    if (a === b) return 'equal';
    const { graph, solver } = this;
    const refuted = graph.isUnread(a) || graph.isUnread(b) ? 'unreadable' : 'different';
    if (graph.sample(a) !== graph.sample(b)) return refuted;
    const stop = Math.min(this.workLimit, solver.work + SHARE_OF_ONE_QUESTION * this.workLimit);
    for (let gates = FIRST_WINDOW; solver.work < stop; gates *= WINDOW_GROWTH) {
      const { verdict, isWhole } = this.searchWindow(a, b, gates, stop);
      if (verdict === 'unsatisfiable') return 'equal';
      if (verdict === 'satisfiable' && isWhole) return refuted;
    }
    return 'limit';
  }

  /** Looks for a difference in the nearest gates, taking what feeds them as free. Most edits are that local. */
  private searchWindow(a: Literal, b: Literal, gates: number, stop: number): { verdict: SatVerdict; isWhole: boolean } {
    const { graph, solver } = this;
    solver.reset(Math.min(graph.size, 2 * gates + 2));
    const variables = new Map<number, SatLiteral>();
    const reached: number[] = [];
    const satLiteral = (literal: Literal): SatLiteral => {
      const node = literal >> 1;
      let variable = variables.get(node);
      if (variable === undefined) {
        variable = solver.newLiteral();
        variables.set(node, variable);
        if (node === 0) solver.addShort(variable ^ 1);
        if (graph.isGate(node)) reached.push(node);
      }
      return variable ^ (literal & 1);
    };
    const [first, second] = [satLiteral(a), satLiteral(b)];
    solver.addShort(first, second);
    solver.addShort(first ^ 1, second ^ 1);
    for (let at = 0; at < Math.min(gates, reached.length); at++) {
      const gate = satLiteral(2 * reached[at]);
      const left = satLiteral(graph.left(reached[at]));
      const right = satLiteral(graph.right(reached[at]));
      solver.addShort(gate ^ 1, left);
      solver.addShort(gate ^ 1, right);
      solver.addShort(gate, left ^ 1, right ^ 1);
    }
    return { verdict: solver.solve(Number.POSITIVE_INFINITY, stop - solver.work), isWhole: reached.length <= gates };
  }
}

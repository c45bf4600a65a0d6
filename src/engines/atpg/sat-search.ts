import { type Circuit, controllingValue, driverOf, Gate, inverts, type Line } from '../../design/netlist/circuit.js';
import { mix } from '../../support/random.js';
import { NodeQueue } from '../analysis/node-queue.js';
import { GOOD } from './implication.js';
import { type SatLiteral, SatSolver } from './sat-solver.js';

/** Test generation as satisfiability, with a chain of sensitised nodes as in Larrabee (1992). */
export class SatSearch {
  private readonly solver = new SatSolver();
  private readonly good: Int32Array;
  private readonly faulty: Int32Array;
  private readonly sensitised: Int32Array;
  /** By node: the last round in which it lay in the fault's cone, and in which its good value was needed. */
  private readonly inCone: Int32Array;
  private readonly needed: Int32Array;
  private readonly queue: NodeQueue;
  private round = 0;
  /** Room for a gate's operands or a clause, and for a list of nodes. */
  private readonly literals: Int32Array;
  private readonly found: Int32Array;

  constructor(private readonly circuit: Circuit) {
    this.queue = new NodeQueue(circuit.size);
    this.literals = new Int32Array(circuit.fanin.length + 1);
    [this.good, this.faulty, this.sensitised, this.inCone, this.needed, this.found] = Array.from(
      { length: 6 },
      () => new Int32Array(circuit.size),
    );
  }

  /** Values for the open inputs that the fault depends on. `given` has the values that fixed inputs imply. */
  search(
    line: Line,
    stuck: number,
    conditions: Int32Array,
    given: Uint8Array,
    conflicts: number,
  ): number[] | 'none' | 'limit' {
    const { circuit, solver, good, faulty, sensitised, inCone, literals } = this;
    const { size, gate, faninStart, fanin, fanoutStart, fanout, sink } = circuit;
    const round = ++this.round;
    const site = line < size ? line : sink[line - size];
    const cone = this.coneOf(site);
    const support = this.supportOf(cone, [driverOf(circuit, line), ...conditions.map((c) => c >> 1)], given);

    solver.reset(3 * size + 2 * fanin.length + 1);
    const one = solver.newLiteral();
    solver.addShort(one);
    const constant = (value: number): SatLiteral => one ^ (1 - value);
    // Deciding inputs first makes an easy problem a plain simulation.
    const inputs: number[] = [];
    for (let index = 0; index < support.length; index++) {
      const node = support[index];
      if (gate[node] === Gate.Input && !(given[node] & GOOD)) inputs.push(node);
    }
    for (const node of inputs) good[node] = solver.newLiteral(mix(node + 31 * line) & 1);
    for (let index = 0; index < support.length; index++) {
      const node = support[index];
      if (given[node] & GOOD) good[node] = constant((given[node] >> 1) & 1);
      else if (gate[node] !== Gate.Input) {
        let count = 0;
        for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) literals[count++] = good[fanin[edge]];
        good[node] = this.encode(gate[node], count);
      }
    }
    for (const node of cone) {
      let count = 0;
      for (let edge = faninStart[node]; node !== line && edge < faninStart[node + 1]; edge++) {
        const from = fanin[edge];
        literals[count++] = edge + size === line ? constant(stuck) : inCone[from] === round ? faulty[from] : good[from];
      }
      faulty[node] = node === line ? constant(stuck) : this.encode(gate[node], count);
    }
    for (let index = cone.length - 1; index >= 0; index--) {
      const node = cone[index];
      sensitised[node] = solver.newLiteral();
      const off = sensitised[node] ^ 1;
      solver.addShort(off, good[node], faulty[node]);
      solver.addShort(off, good[node] ^ 1, faulty[node] ^ 1);
      let count = 0;
      literals[count++] = off;
      for (let at = fanoutStart[node]; at < fanoutStart[node + 1]; at++)
        literals[count++] = sensitised[sink[fanout[at]]];
      if (gate[node] !== Gate.Output) solver.addClause(literals, count);
    }
    solver.addShort(sensitised[site]);
    solver.addShort(good[driverOf(circuit, line)] ^ stuck);
    for (const literal of conditions) solver.addShort(good[literal >> 1] ^ (1 - (literal & 1)));

    const verdict = solver.solve(conflicts);
    if (verdict !== 'satisfiable') return verdict === 'limit' ? 'limit' : 'none';
    return inputs.map((node) => 2 * node + Number(solver.isTrue(good[node])));
  }

  /** In topological order. */
  private coneOf(site: number): number[] {
    const { queue } = this;
    const { fanoutStart, fanout, sink } = this.circuit;
    const cone: number[] = [];
    for (let node = site; node >= 0; node = queue.takeLowest()) {
      cone.push(node);
      this.inCone[node] = this.round;
      for (let at = fanoutStart[node]; at < fanoutStart[node + 1]; at++) queue.add(sink[fanout[at]]);
    }
    return cone;
  }

  /** Lasts until the next call. */
  private supportOf(cone: readonly number[], others: readonly number[], given: Uint8Array): Int32Array {
    const { found, needed, round } = this;
    const { faninStart, fanin } = this.circuit;
    let count = 0;
    const need = (node: number): void => {
      if (needed[node] !== round) found[count++] = node;
      needed[node] = round;
    };
    cone.forEach(need);
    others.forEach(need);
    for (let at = 0; at < count; at++) {
      const node = found[at];
      if (given[node] & GOOD && this.inCone[node] !== round) continue;
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) need(fanin[edge]);
    }
    return found.subarray(0, count).sort();
  }

  /** A gate whose operands are the first `count` of `literals`. */
  private encode(gate: Gate, count: number): SatLiteral {
    const { solver, literals } = this;
    const controlling = controllingValue(gate);
    let result = literals[0];
    if (controlling >= 0 && count > 1) {
      // An OR is an AND with every pin complemented.
      const all = solver.newLiteral();
      for (let index = 0; index < count; index++) solver.addShort(all ^ 1, literals[index] ^ controlling);
      for (let index = count; index > 0; index--) literals[index] = literals[index - 1] ^ controlling ^ 1;
      literals[0] = all;
      solver.addClause(literals, count + 1);
      result = all ^ controlling;
    } else {
      for (let index = 1; index < count; index++) {
        const sum = solver.newLiteral();
        for (let row = 0; row < 4; row++) {
          const [a, b] = [row & 1, row >> 1];
          solver.addShort(result ^ a, literals[index] ^ b, sum ^ a ^ b ^ 1);
        }
        result = sum;
      }
    }
    return result ^ Number(inverts(gate));
  }
}

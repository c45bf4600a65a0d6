import { type Circuit, controllingValue, driverOf, Gate, inverts, type Line } from '../netlist/circuit.js';
import { mix } from '../random.js';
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
  private round = 0;

  constructor(private readonly circuit: Circuit) {
    [this.good, this.faulty, this.sensitised, this.inCone, this.needed] = Array.from(
      { length: 5 },
      () => new Int32Array(circuit.size),
    );
  }

  get work(): number {
    return this.solver.work;
  }

  /** Values for the open inputs that the fault depends on. `given` has the values that fixed inputs imply. */
  search(
    line: Line,
    stuck: number,
    conditions: Int32Array,
    given: Uint8Array,
    conflictLimit: number,
  ): number[] | 'none' | 'limit' {
    const { circuit, solver, good, faulty, sensitised, inCone } = this;
    const { size, gate, faninStart, fanin, fanoutStart, fanout, sink } = circuit;
    const round = ++this.round;
    const site = line < size ? line : sink[line - size];
    const cone = this.coneOf(site);
    const support = this.supportOf([...cone, driverOf(circuit, line), ...conditions.map((c) => c >> 1)], given);

    solver.reset(3 * size + 2 * fanin.length + 1);
    const one = solver.newLiteral();
    solver.addClause([one]);
    const constant = (value: number): SatLiteral => one ^ (1 - value);
    // Deciding inputs first makes an easy problem a plain simulation.
    const inputs = support.filter((node) => gate[node] === Gate.Input && !(given[node] & GOOD));
    for (const node of inputs) good[node] = solver.newLiteral(mix(node + 31 * line) & 1);
    const operands: SatLiteral[] = [];
    for (const node of support) {
      if (given[node] & GOOD) good[node] = constant((given[node] >> 1) & 1);
      else if (gate[node] !== Gate.Input) {
        operands.length = 0;
        for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) operands.push(good[fanin[edge]]);
        good[node] = this.encode(gate[node], operands);
      }
    }
    for (const node of cone) {
      operands.length = 0;
      for (let edge = faninStart[node]; node !== line && edge < faninStart[node + 1]; edge++) {
        const from = fanin[edge];
        operands.push(edge + size === line ? constant(stuck) : inCone[from] === round ? faulty[from] : good[from]);
      }
      faulty[node] = node === line ? constant(stuck) : this.encode(gate[node], operands);
    }
    for (let index = cone.length - 1; index >= 0; index--) {
      const node = cone[index];
      const onward: SatLiteral[] = [];
      for (let at = fanoutStart[node]; at < fanoutStart[node + 1]; at++) onward.push(sensitised[sink[fanout[at]]]);
      sensitised[node] = solver.newLiteral();
      const off = sensitised[node] ^ 1;
      solver.addClause([off, good[node], faulty[node]]);
      solver.addClause([off, good[node] ^ 1, faulty[node] ^ 1]);
      if (gate[node] !== Gate.Output) solver.addClause([off, ...onward]);
    }
    solver.addClause([sensitised[site]]);
    solver.addClause([good[driverOf(circuit, line)] ^ stuck]);
    for (const literal of conditions) solver.addClause([good[literal >> 1] ^ (1 - (literal & 1))]);

    const verdict = solver.solve(conflictLimit);
    if (verdict !== 'satisfiable') return verdict === 'limit' ? 'limit' : 'none';
    return Array.from(inputs, (node) => 2 * node + Number(solver.isTrue(good[node])));
  }

  private coneOf(site: number): Int32Array {
    const { fanoutStart, fanout, sink } = this.circuit;
    const cone = [site];
    this.inCone[site] = this.round;
    for (const node of cone) {
      for (let at = fanoutStart[node]; at < fanoutStart[node + 1]; at++) {
        const reader = sink[fanout[at]];
        if (this.inCone[reader] !== this.round) cone.push(reader);
        this.inCone[reader] = this.round;
      }
    }
    return Int32Array.from(cone).sort();
  }

  private supportOf(roots: number[], given: Uint8Array): Int32Array {
    const { faninStart, fanin } = this.circuit;
    const support: number[] = [];
    const need = (node: number): void => {
      if (this.needed[node] !== this.round) support.push(node);
      this.needed[node] = this.round;
    };
    roots.forEach(need);
    for (const node of support) {
      if (given[node] & GOOD && this.inCone[node] !== this.round) continue;
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) need(fanin[edge]);
    }
    return Int32Array.from(support).sort();
  }

  private encode(gate: Gate, operands: readonly SatLiteral[]): SatLiteral {
    const { solver } = this;
    const controlling = controllingValue(gate);
    let result = operands[0];
    if (controlling >= 0 && operands.length > 1) {
      // An OR is an AND with every pin complemented.
      const all = solver.newLiteral();
      const anyFalse = [all];
      for (const operand of operands) {
        solver.addClause([all ^ 1, operand ^ controlling]);
        anyFalse.push(operand ^ controlling ^ 1);
      }
      solver.addClause(anyFalse);
      result = all ^ controlling;
    } else {
      for (let index = 1; index < operands.length; index++) {
        const sum = solver.newLiteral();
        for (let row = 0; row < 4; row++) {
          const [a, b] = [row & 1, row >> 1];
          solver.addClause([result ^ a, operands[index] ^ b, sum ^ a ^ b ^ 1]);
        }
        result = sum;
      }
    }
    return result ^ Number(inverts(gate));
  }
}

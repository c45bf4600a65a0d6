import {
  type Circuit,
  controllingValue,
  driverOf,
  Gate,
  inverts,
  type Line,
  nodeOfLine,
} from '../../design/netlist/circuit.js';
import type { Scoap } from '../analysis/scoap.js';
import { GOOD, type Implication, isEffect, isSettled, ZEROS } from './implication.js';

const BLOCKED = -1;
const DETECTED = -2;
/** Setting a very wide gate's inputs one by one takes time with the square of their number, so that is left to SAT. */
const MOST_WIDE_EVALUATIONS = 16;

/** Goel's PODEM (1981), guided by SCOAP. It works on an Implication that has the fault in place. */
export class Podem {
  /** The output that shows the fault, after a successful search. */
  output = -1;
  private readonly visited: Int32Array;
  private visit = 0;
  /** A walk puts each edge's sink on it at most once. */
  private readonly stack: Int32Array;

  constructor(
    private readonly circuit: Circuit,
    private readonly costs: Scoap,
    private readonly state: Implication,
  ) {
    this.visited = new Int32Array(circuit.size);
    this.stack = new Int32Array(circuit.fanin.length + 1);
  }

  search(line: Line, stuck: number, conditions: Int32Array, backtrackLimit: number): 'found' | 'none' | 'limit' {
    const { state } = this;
    const decisions: { literal: number; mark: number; flipped: boolean }[] = [];
    const goals = [2 * driverOf(this.circuit, line) + 1 - stuck, ...conditions];
    const mostWideReads = state.wideReads + MOST_WIDE_EVALUATIONS * state.wideEdges;
    for (let backtracks = 0; ; ) {
      const objective = this.objective(line, goals);
      if (objective === DETECTED) return 'found';
      if (state.wideReads > mostWideReads) return 'limit';
      if (objective === BLOCKED) {
        while (decisions.at(-1)?.flipped) decisions.pop();
        const last = decisions.at(-1);
        if (!last) return 'none';
        if (++backtracks > backtrackLimit) return 'limit';
        state.undo(last.mark);
        last.flipped = true;
        state.assign([last.literal ^ 1]);
      } else {
        const literal = this.backtrace(objective);
        decisions.push({ literal, mark: state.mark, flipped: false });
        state.assign([literal]);
      }
    }
  }

  /** The next value to aim for, as `2 * node + value`. */
  private objective(line: Line, goals: readonly number[]): number {
    const { circuit, state, visited } = this;
    const { gate, fanoutStart, fanout, sink } = circuit;
    const { values } = state;
    let unmet = -1;
    for (const goal of goals) {
      if (values[goal >> 1] & GOOD & (ZEROS << (1 - (goal & 1)))) return BLOCKED;
      if (unmet < 0 && !(values[goal >> 1] & GOOD)) unmet = goal;
    }

    this.visit++;
    const frontier: number[] = [];
    const { stack } = this;
    stack[0] = nodeOfLine(circuit, line);
    for (let top = 1; top > 0; ) {
      const node = stack[--top];
      if (!isSettled(values[node])) frontier.push(node);
      if (!isEffect(values[node]) || visited[node] === this.visit) continue;
      visited[node] = this.visit;
      if (gate[node] === Gate.Output) {
        this.output = node;
        return unmet < 0 ? DETECTED : unmet;
      }
      for (let at = fanoutStart[node]; at < fanoutStart[node + 1]; at++) stack[top++] = sink[fanout[at]];
    }
    const next = this.easiestOpen(frontier);
    if (next < 0) return BLOCKED;
    if (unmet >= 0) return unmet;
    const controlling = controllingValue(gate[next]);
    const value = controlling < 0 ? 0 : 1 - controlling;
    return 2 * this.openInput(next, value, true) + value;
  }

  /** The node that is easiest to observe among those with a way to an output, or -1. The first is mostly it, so nothing is sorted. */
  private easiestOpen(frontier: readonly number[]): number {
    const { observe } = this.costs;
    const { visited, visit } = this;
    for (;;) {
      let best = -1;
      for (const node of frontier)
        if (visited[node] !== visit && (best < 0 || observe[node] < observe[best])) best = node;
      if (best < 0 || this.hasOpenPath(best)) return best;
    }
  }

  /** Nodes that an earlier call visited in vain are not tried again. */
  private hasOpenPath(start: number): boolean {
    const { gate, fanoutStart, fanout, sink } = this.circuit;
    const { stack } = this;
    stack[0] = start;
    for (let top = 1; top > 0; ) {
      const node = stack[--top];
      if (this.visited[node] === this.visit || isSettled(this.state.values[node])) continue;
      if (gate[node] === Gate.Output) return true;
      this.visited[node] = this.visit;
      for (let at = fanoutStart[node]; at < fanoutStart[node + 1]; at++) stack[top++] = sink[fanout[at]];
    }
    return false;
  }

  /** The unsettled fan-in that is hardest, or easiest, to set to `value`. */
  private openInput(node: number, value: number, hardest: boolean): number {
    const { faninStart, fanin } = this.circuit;
    let [best, bestScore] = [-1, Number.NEGATIVE_INFINITY];
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
      if (isSettled(this.state.edgeValue(edge))) continue;
      const score = this.costs.control[2 * fanin[edge] + value] * (hardest ? 1 : -1);
      if (score > bestScore) [best, bestScore] = [fanin[edge], score];
    }
    return best;
  }

  private backtrace(objective: number): number {
    const { gate, faninStart } = this.circuit;
    let [node, value] = [objective >> 1, objective & 1];
    while (gate[node] !== Gate.Input) {
      const controlling = controllingValue(gate[node]);
      value ^= Number(inverts(gate[node]));
      for (let edge = faninStart[node]; controlling < 0 && edge < faninStart[node + 1]; edge++) {
        const operand = this.state.edgeValue(edge);
        if (isSettled(operand)) value ^= (operand >> 1) & 1;
      }
      node = this.openInput(node, value, value !== controlling);
    }
    return 2 * node + value;
  }
}

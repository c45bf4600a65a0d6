import { Gate, type Line } from '../../design/netlist/circuit.js';
import { Control } from './cop.js';
import { type NodeQueue, queueFor } from './node-queue.js';
import type { TestCost } from './test-cost.js';

/** What test points do at one node. */
export interface Tap {
  readonly node: number;
  readonly control: Control;
  /** For a new control point: the only edges that it feeds. */
  readonly branches?: readonly number[];
  readonly observed: boolean;
}

/**
 * Hybrid cost reduction (Tsai, Cheng, Lin and Bhawmik, 1997), as after minus before. COP is recomputed outwards from
 * the tap; where a change is worth less than `threshold` of the cost, the gradient stands in for all beyond it.
 */
export class CostChange {
  /** Lines recomputed so far. */
  work = 0;
  private readonly forward: NodeQueue;
  private readonly backward: NodeQueue;
  private undo: Float64Array = new Float64Array(1024);
  private undoLength = 0;
  private change = 0;
  private negligible = 0;

  constructor(readonly cost: TestCost) {
    this.forward = queueFor(cost.cop.order);
    this.backward = queueFor(cost.cop.order);
  }

  /** `surcharge` is called while the tap is in place, and is added to the result. */
  estimate(tap: Tap, threshold: number, surcharge?: () => number): number {
    const { chance, observability, control, observed } = this.cost.cop;
    const [oldControl, wasObserved] = [control[tap.node], observed[tap.node]];
    const change = this.apply(tap, threshold) + (surcharge?.() ?? 0);
    const { undo } = this;
    for (let at = this.undoLength - 4; at >= 0; at -= 4) {
      const line = undo[at];
      chance[2 * line] = undo[at + 1];
      chance[2 * line + 1] = undo[at + 2];
      observability[line] = undo[at + 3];
    }
    control[tap.node] = oldControl;
    observed[tap.node] = wasObserved;
    return change;
  }

  /** Leaves the tap in place. The cost's total and gradients stay as they were. */
  apply(tap: Tap, threshold: number): number {
    const { cop, byChance, byObservability, total } = this.cost;
    const { chance, observability } = cop;
    const { size, gate, faninStart, fanin } = cop.circuit;
    const { forward, backward } = this;
    this.negligible = threshold * total;
    this.change = 0;
    this.undoLength = 0;
    cop.observed[tap.node] = Number(tap.observed);
    if (cop.control[tap.node] !== tap.control) {
      if (tap.control === Control.None) cop.control[tap.node] = tap.control;
      else cop.setControl(tap.node, tap.control, tap.branches);
      this.feedReaders(tap.node);
    }
    backward.add(tap.node);
    for (let node = forward.takeLowest(); node >= 0; node = forward.takeLowest()) {
      backward.add(node);
      const low = cop.outputChance(node, 0);
      const high = cop.outputChance(node, 1);
      const rise = high < low ? high - chance[2 * node + 1] : chance[2 * node] - low;
      if (rise === 0 || this.isBoundary(byChance[node] * rise)) continue;
      this.set(node, low, high, observability[node]);
      this.feedReaders(node);
      this.wakeElement(node, true);
      if (gate[node] === Gate.Output && cop.partner(node) >= 0) forward.add(cop.partner(node));
    }
    for (let node = backward.takeHighest(); node >= 0; node = backward.takeHighest()) {
      const observed = cop.stemObservability(node);
      const rise = observed - observability[node];
      if (rise !== 0 && !this.isBoundary(byObservability[node] * rise)) {
        this.set(node, chance[2 * node], chance[2 * node + 1], observed);
        this.wakeElement(node, false);
        if (gate[node] === Gate.Input && cop.partner(node) >= 0) backward.add(cop.partner(node));
      }
      const wide = cop.widePassing(node);
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
        const line = size + edge;
        const through = observability[node] * (wide ? wide[edge - faninStart[node]] : cop.passing(edge));
        if (through === observability[line]) continue;
        this.set(line, chance[2 * line], chance[2 * line + 1], through);
        backward.add(fanin[edge]);
      }
    }
    this.work += this.undoLength / 4;
    return this.change;
  }

  private isBoundary(estimate: number): boolean {
    if (Math.abs(estimate) >= this.negligible) return false;
    this.change += estimate;
    return true;
  }

  /** A pin's chance bears on all of its element, and the output's observability on the pins. */
  private wakeElement(node: number, byChance: boolean): void {
    const element = this.cost.cop.elementAt(node);
    if (!element || (element.output === node) === byChance) return;
    if (byChance) this.forward.add(element.output);
    for (const pin of element.pins) this.backward.add(pin);
  }

  private feedReaders(node: number): void {
    const { cop } = this.cost;
    const { size, fanoutStart, fanout, sink } = cop.circuit;
    for (let at = fanoutStart[node]; at < fanoutStart[node + 1]; at++) {
      const edge = fanout[at];
      this.set(size + edge, cop.edgeChance(edge, 0), cop.edgeChance(edge, 1), cop.observability[size + edge]);
      this.forward.add(sink[edge]);
    }
  }

  private set(line: Line, zero: number, one: number, observed: number): void {
    const { cost } = this;
    const { chance, observability } = cost.cop;
    if (this.undoLength === this.undo.length) {
      const longer = new Float64Array(2 * this.undoLength);
      longer.set(this.undo);
      this.undo = longer;
    }
    this.undo[this.undoLength++] = line;
    this.undo[this.undoLength++] = chance[2 * line];
    this.undo[this.undoLength++] = chance[2 * line + 1];
    this.undo[this.undoLength++] = observability[line];
    const before = cost.ofLineAgain(line);
    chance[2 * line] = zero;
    chance[2 * line + 1] = one;
    observability[line] = observed;
    this.change += cost.ofLine(line) - before;
  }
}

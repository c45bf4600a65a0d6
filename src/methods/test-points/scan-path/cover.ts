import type { Member } from '../../../design/faults/members.js';
import type { Circuit } from '../../../design/netlist/circuit.js';
import type { Cube } from '../../../engines/atpg/implication.js';
import { TestGenerator } from '../../../engines/atpg/test-generator.js';
import { indices } from '../../../support/collections.js';
import type { RunContext } from '../../../support/run-context.js';
import { CHOOSING } from '../method.js';
import { type Link, launchFaults } from './launch-circuit.js';

/** A gate is `2 * link + 1` for an OR, and `2 * link` for an AND. By gate: whether a test needs it on, or off. */
export type GateNeeds = ReadonlyMap<number, boolean>;

export const THOROUGH = { backtracks: 4, conflicts: 100_000 };
const ALTERNATIVES = 3;

/** Finds few gates in the scan path under which every fault has a test that launches on shift. */
export class GateCover {
  private readonly generator: TestGenerator;
  private readonly faults: number[];
  /** By member: its fault. */
  private readonly classOf: Int32Array;
  /** The input node of each gate's enable, and those that choose the launching shift. */
  private readonly enables: Int32Array;
  private readonly byShift: Cube;
  /** By fault: the gates that its test turns on. */
  private readonly uses = new Map<number, number[]>();

  /** Only the links listed in `open` may get gates. */
  constructor(
    private readonly original: Circuit,
    private readonly members: readonly Member[],
    private readonly links: readonly Link[],
    private readonly open: readonly number[],
  ) {
    const possible = links.map((link, index) => ({ ...link, and: 4 * index + 2, or: 4 * index + 4 }));
    const { circuit, faults, classOf } = launchFaults(original, members, possible, 1 + 2 * links.length);
    this.classOf = classOf;
    const first = original.inputs.length;
    this.generator = new TestGenerator(circuit, faults);
    this.faults = indices(faults.count);
    this.byShift = [2 * circuit.inputs[first], 2 * circuit.inputs[first + 1] + 1];
    this.enables = circuit.inputs.subarray(first + 2, first + 2 + 2 * links.length);
  }

  /** Starts from the `kept` gates, and uses at most `most` links. `targets` counts the faults that need a gate. */
  search(
    kept: readonly number[],
    most: number,
    { progress }: RunContext,
  ): { gates: number[]; needs: GateNeeds[]; targets: number; unreached: number } {
    const targets = this.faults.filter((fault) => !this.gatesOn(fault, []));
    const everyGate = this.open.flatMap(gatesOf);
    const choices = new Map(
      targets.map((fault, done) => {
        progress?.(CHOOSING, done, targets.length);
        return [fault, this.alternatives(fault, everyGate)];
      }),
    );
    const popularity = new Map<number, number>();
    for (const sets of choices.values())
      for (const link of new Set(sets.flat().map(linkOf))) popularity.set(link, (popularity.get(link) ?? 0) + 1);
    const chosen = new Set(kept.map(linkOf));
    const price = (gates: readonly number[]): number =>
      gates.reduce(
        (sum, gate) => sum + (chosen.has(linkOf(gate)) ? 0 : 1 + 1 / (popularity.get(linkOf(gate)) as number)),
        0,
      );
    // The faults with no choice come first, since their links may serve the others.
    for (const [fault, sets] of [...choices].sort(([, a], [, b]) => a.length - b.length)) {
      const [cheapest] = sets.sort((a, b) => price(a) - price(b));
      const gates =
        cheapest && price(cheapest) > 0 ? (this.gatesOn(fault, [...chosen].flatMap(gatesOf)) ?? cheapest) : cheapest;
      if (!gates || new Set([...chosen, ...gates.map(linkOf)]).size > most) continue;
      for (const gate of gates) chosen.add(linkOf(gate));
      this.uses.set(fault, gates);
    }
    let gates = [...chosen].flatMap(gatesOf);
    const rarestFirst = [...chosen].sort((a, b) => (popularity.get(a) ?? 0) - (popularity.get(b) ?? 0));
    for (const spare of [...rarestFirst.map(gatesOf), ...gates.map((gate) => [gate])]) {
      if (!spare.some((gate) => kept.includes(gate))) gates = this.without(gates, spare);
    }
    const needs = [...this.uses].map(([fault, on]) =>
      this.needsIn(fault, (this.test(fault, on) ?? this.test(fault, gates)) as Cube, gates),
    );
    return { gates, needs, targets: targets.length, unreached: targets.length - this.uses.size };
  }

  /**
   * What other tests need, for the faults of some of the `needs` that `search` gave, under the `shared` enables. Those
   * of the `chosen` gates that are not among them have a signal each.
   */
  retest(
    chosen: readonly number[],
    shared: ReadonlyMap<number, number>,
    tests: readonly number[],
  ): GateNeeds[] | undefined {
    const { original, members, links } = this;
    const gates = [...new Set([...chosen, ...shared.keys()])];
    let signals = 1 + (Math.max(...shared.values()) >> 1);
    const enables = new Map(gates.map((gate) => [gate, shared.get(gate) ?? 2 * signals++]));
    const gated = links.map((link, index) => ({
      ...link,
      and: enables.get(2 * index),
      or: enables.get(2 * index + 1),
    }));
    const faultOfTest = [...this.uses.keys()];
    const asked = tests.map((test) => members[this.classOf.indexOf(faultOfTest[test])]);
    const { circuit, faults, classOf } = launchFaults(original, asked, gated, signals);
    const [mode, ...signalNodes] = circuit.inputs.subarray(
      original.inputs.length,
      original.inputs.length + 1 + signals,
    );
    const generator = new TestGenerator(circuit, faults);
    generator.fix([2 * mode, 2 * signalNodes[0] + 1]);
    const needs: GateNeeds[] = [];
    for (const [at, test] of tests.entries()) {
      const cube = generator.search(classOf[at], THOROUGH);
      if (typeof cube === 'string') return undefined;
      const isOn = (enable: number): boolean => cube.includes(2 * signalNodes[enable >> 1] + 1) !== Boolean(enable & 1);
      const levels = gates.map((gate) => 2 * this.enables[gate] + Number(isOn(enables.get(gate) as number)));
      const found = this.test(faultOfTest[test], gates, levels);
      if (!found) return undefined;
      needs.push(this.needsIn(faultOfTest[test], found, gates));
    }
    return needs;
  }

  private test(fault: number, allowed: readonly number[], levels: Cube = []): Cube | undefined {
    const isAllowed = new Set(allowed);
    const given = [
      ...this.byShift,
      ...levels,
      ...this.enables.filter((_, gate) => !isAllowed.has(gate)).map((node) => 2 * node),
    ];
    this.generator.releaseAll();
    this.generator.fix(given);
    const cube = this.generator.search(fault, THOROUGH);
    return typeof cube === 'string' ? undefined : [...given, ...cube];
  }

  /** Those of the allowed gates that some test turns on. */
  private gatesOn(fault: number, allowed: readonly number[]): number[] | undefined {
    const cube = this.test(fault, allowed);
    const bits = new Set(allowed.length > 0 ? cube?.filter((literal) => literal & 1) : []);
    return cube && allowed.filter((gate) => bits.has(2 * this.enables[gate] + 1));
  }

  /** Sets of gates that give the fault a test, and of which none can be spared. */
  private alternatives(fault: number, gates: readonly number[]): number[][] {
    const sets: number[][] = [];
    for (let allowed = gates; sets.length < ALTERNATIVES; ) {
      let on = this.gatesOn(fault, allowed);
      if (!on) break;
      for (const gate of [...on])
        if (on.length > 1 && on.includes(gate))
          on =
            this.gatesOn(
              fault,
              on.filter((other) => other !== gate),
            ) ?? on;
      const banned = linkOf(on[sets.push(on) % on.length]);
      allowed = allowed.filter((gate) => linkOf(gate) !== banned);
    }
    return sets;
  }

  /** The gates less the spare ones, if every fault keeps a test. */
  private without(gates: number[], spare: readonly number[]): number[] {
    const rest = gates.filter((gate) => !spare.includes(gate));
    for (const [fault, on] of this.uses) {
      if (!on.some((gate) => spare.includes(gate))) continue;
      const other = this.gatesOn(fault, rest);
      if (!other) return gates;
      this.uses.set(fault, other);
    }
    return rest;
  }

  /** For both gates of these gates' links, so that the other can be added later. */
  private needsIn(fault: number, test: Cube, gates: readonly number[]): GateNeeds {
    const bits = new Set(this.generator.relaxAll([fault], test));
    return new Map(
      gates
        .map(linkOf)
        .flatMap(gatesOf)
        .flatMap((gate) =>
          [0, 1].flatMap((value) => (bits.has(2 * this.enables[gate] + value) ? [[gate, value === 1] as const] : [])),
        ),
    );
  }
}

export const linkOf = (gate: number): number => gate >> 1;
export const gatesOf = (link: number): number[] => [2 * link, 2 * link + 1];

import { type Circuit, controllingValue, driverOf, type Line } from '../../../design/netlist/circuit.js';
import type { Random } from '../../../support/random.js';
import { type Force, LinkState } from './link-state.js';

export interface LinkProblem {
  readonly circuit: Circuit;
  /** By flip-flop: its input and its output node, and its clock domain. */
  readonly inputs: Int32Array;
  readonly outputs: Int32Array;
  readonly domains: readonly number[];
  /** By flip-flop: the area that a link into it saves, in forcing gates. */
  readonly savings: readonly number[];
  /** By line: 1 where a gate may force it. */
  readonly canForce: Uint8Array;
  /** The lines whose constants cost next to nothing. */
  readonly cheap: ReadonlySet<Line>;
}

/** In evaluations. */
const BUDGET = 1e8;
const MOST_ROUNDS = 40;
const DISTANCES = 5;
const MODE_INPUTS = 4;
const [CHEAP, MARGIN] = [0.05, 1e-6];
/** By distance: the share of a link's saving that a way is worth while constants are chosen. The paper's is 1 / w. */
const OUTLOOKS = [
  [1, 0.45, 0.2, 0.1, 0.05],
  [1, 0.3, 0.1, 0, 0],
  [1, 0.6, 0.4, 0.3, 0.2],
];
const PLAIN = [1, 0, 0, 0, 0];

/** TPGREED with exact gains: chooses the constants under which logic links the most flip-flops, less their cost. */
export class LinkSearch {
  readonly state: LinkState;
  /** By source and distance: the flip-flops to which it is the nearest. Only one of them can follow it. */
  private readonly counts: Int32Array;
  /** By flip-flop: the source of its finished link, or -1. */
  private readonly linkedTo: Int32Array;
  private rings = 0;
  private readonly saving: number;
  private outlook = PLAIN;
  private score = 0;
  private readonly lines: Line[];

  constructor(
    private readonly problem: LinkProblem,
    private readonly random: Random,
  ) {
    const { circuit, inputs, outputs, savings, domains, canForce } = problem;
    const useful = savings.filter((saving) => saving > 0);
    this.saving = useful.reduce((sum, saving) => sum + saving, 0) / Math.max(1, useful.length);
    this.counts = new Int32Array(DISTANCES * inputs.length);
    this.linkedTo = new Int32Array(inputs.length).fill(-1);
    const flipFlopAt = new Int32Array(circuit.size).fill(-1);
    for (const [flipFlop, node] of outputs.entries()) if (savings[flipFlop] > 0) flipFlopAt[node] = flipFlop;
    this.state = new LinkState(circuit, inputs, (node, sign) => {
      const flipFlop = flipFlopAt[node];
      const source = flipFlop < 0 ? -1 : this.state.source(node, flipFlop);
      if (source < 0 || domains[source] !== domains[flipFlop]) return;
      const distance = this.state.distance(node, flipFlop);
      this.score -= this.worth(source);
      if (distance === 0) this.rings -= Number(this.isOnRing(source));
      this.counts[DISTANCES * source + distance] += sign;
      this.score += this.worth(source);
      if (distance > 0) return;
      this.linkedTo[flipFlop] = sign > 0 ? source : -1;
      this.rings += Number(this.isOnRing(source));
    });
    this.state.start();
    this.lines = [...canForce.keys()].filter((line) => canForce[line]);
  }

  get forces(): Force[] {
    return this.lines.flatMap((line) => (this.state.forced[line] < 0 ? [] : { line, level: this.state.forced[line] }));
  }

  /** Each round adds constants for their outlook, completes the links that pay, and takes back the constants that do not. */
  search(): Force[] {
    let best = { net: this.net(), forces: this.forces };
    for (let round = 0; round < 2 || (round < MOST_ROUNDS && this.state.work < BUDGET); round++) {
      for (const { line } of this.forces) this.state.force({ line, level: -1 });
      // Later rounds begin anew with another outlook, or shake up the best.
      const start =
        round === 1
          ? this.bestMode()
          : round < OUTLOOKS.length
            ? []
            : best.forces.filter(() => this.random.fraction() < 0.8);
      for (const force of start) this.state.force(force);
      this.addConstants(round < OUTLOOKS.length ? OUTLOOKS[round] : this.randomOutlook());
      for (let pass = 0; pass < 2; pass++) {
        this.completeLinks();
        this.dropIdle();
        this.addConstants(PLAIN);
      }
      this.dropIdle();
      if (this.net() >= best.net) best = { net: this.net(), forces: this.forces };
    }
    return best.forces;
  }

  /** Mode inputs help only together, so all settings of the few inputs that reach furthest are tried. */
  private bestMode(): Force[] {
    const { circuit, inputs, canForce } = this.problem;
    const reach = new Float64Array(circuit.size).fill(1);
    for (let edge = circuit.fanin.length - 1; edge >= 0; edge--)
      reach[circuit.fanin[edge]] +=
        reach[circuit.sink[edge]] /
        (circuit.faninStart[circuit.sink[edge] + 1] - circuit.faninStart[circuit.sink[edge]]);
    const ports = [...circuit.inputs.subarray(0, circuit.inputs.length - inputs.length)]
      .filter((node) => canForce[node])
      .sort((a, b) => reach[b] - reach[a])
      .slice(0, MODE_INPUTS);
    this.useOutlook(PLAIN);
    const settings = Array.from({ length: 2 ** ports.length }, (_, levels) =>
      ports.map((line, bit) => ({ line, level: (levels >> bit) & 1 })),
    );
    const gains = settings.map((forces) => this.attempt(forces, Infinity));
    return settings[gains.indexOf(Math.max(...gains))];
  }

  private randomOutlook(): number[] {
    const [first, decay] = [0.3 + 0.6 * this.random.fraction(), 0.3 + 0.7 * this.random.fraction()];
    return PLAIN.map((_, distance) => (distance === 0 ? 1 : first * decay ** (distance - 1)));
  }

  private cost(line: Line): number {
    return this.problem.cheap.has(line) ? CHEAP : 1;
  }

  private worth(source: number): number {
    let distance = 0;
    while (distance < DISTANCES && this.counts[DISTANCES * source + distance] === 0) distance++;
    return distance < DISTANCES ? this.saving * this.outlook[distance] : 0;
  }

  /** Whether its links close on themselves with none that leads out, so that a chain must give one of them up. */
  private isOnRing(start: number): boolean {
    for (let at = start; at >= 0 && this.counts[DISTANCES * at] === 1; ) {
      at = this.linkedTo[at];
      if (at === start) return true;
    }
    return false;
  }

  private get credit(): number {
    return this.score - this.saving * this.rings;
  }

  private useOutlook(outlook: number[]): void {
    this.outlook = outlook;
    this.score = this.problem.domains.reduce((sum, _, source) => sum + this.worth(source), 0);
  }

  private net(): number {
    this.useOutlook(PLAIN);
    return this.forces.reduce((net, { line }) => net - this.cost(line), this.credit);
  }

  /** Keeps the changes if they raise the score, less the constants' cost, by more than `least`. Gives that rise. */
  private attempt(changes: readonly Force[], least: number): number {
    this.state.commit();
    let gain = -this.credit;
    for (const change of changes) {
      gain += this.cost(change.line) * (Number(this.state.forced[change.line] >= 0) - Number(change.level >= 0));
      this.state.force(change);
    }
    gain += this.credit;
    if (gain <= least) this.state.undo(0);
    return gain;
  }

  private addConstants(outlook: number[]): void {
    const { state } = this;
    this.useOutlook(outlook);
    const isOpen = (line: Line): boolean => state.forced[line] < 0 && state.levels[driverOf(state.circuit, line)] < 0;
    for (let added = 1; added > 0 && state.work < 3 * BUDGET; ) {
      added = 0;
      const queue = this.lines
        .filter(isOpen)
        .flatMap((line) => [0, 1].map((level) => ({ line, level, gain: this.attempt([{ line, level }], Infinity) })))
        .filter(({ gain }) => gain > MARGIN)
        .sort((a, b) => a.gain - b.gain);
      for (let next = queue.pop(); next; next = queue.pop()) {
        const least = Math.max(MARGIN, (queue.at(-1)?.gain ?? 0) - MARGIN);
        const gain = isOpen(next.line) ? this.attempt([next], least) : 0;
        if (gain > least) added++;
        else if (gain > MARGIN)
          queue.splice(queue.findLastIndex((other) => other.gain <= gain) + 1, 0, { ...next, gain });
      }
    }
  }

  /** Forces all the side inputs of a way at once. One that only breaks even may make a later one pay. */
  private completeLinks(): void {
    const { state, problem } = this;
    const { size, gate, faninStart, fanin } = state.circuit;
    this.useOutlook(PLAIN);
    for (const [flipFlop, output] of problem.outputs.entries()) {
      const distance = state.distance(output, flipFlop);
      if (distance === 0 || distance > this.saving + 1) continue;
      const sides: { edge: number; level: number }[] = [];
      for (let node = output; faninStart[node + 1] > faninStart[node]; ) {
        const open = Array.from(
          { length: faninStart[node + 1] - faninStart[node] },
          (_, pin) => faninStart[node] + pin,
        ).filter((edge) => state.levelOn(edge) < 0);
        const [way, ...others] = open.sort(
          (a, b) => state.distance(fanin[a], flipFlop) - state.distance(fanin[b], flipFlop),
        );
        for (const edge of others) sides.push({ edge, level: Number(controllingValue(gate[node]) === 0) });
        node = fanin[way];
      }
      for (const onNets of [true, false]) {
        const forces = sides.map(({ edge, level }) => ({
          line: (onNets || !problem.canForce[size + edge]) && problem.canForce[fanin[edge]] ? fanin[edge] : size + edge,
          level,
        }));
        const isPossible = forces.every(({ line }) => problem.canForce[line]);

        if (isPossible && this.attempt(forces, -MARGIN) > -MARGIN) break;
      }
    }
  }

  private dropIdle(): void {
    this.useOutlook(PLAIN);
    for (const { line } of this.forces) this.attempt([{ line, level: -1 }], MARGIN);
  }
}

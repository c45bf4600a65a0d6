import type { Circuit } from '../../../design/netlist/circuit.js';
import type { Guest, PortSharing } from '../../../design/plan/port-sharing.js';
import { fanoutCone } from '../../../engines/analysis/cones.js';
import type { Cube } from '../../../engines/atpg/implication.js';
import { cached } from '../../../support/collections.js';
import type { Loss } from './losses.js';
import type { HostFlipFlop, Terminals } from './terminals.js';

/** The load that a cell takes with no buffer. */
const MOST_GUESTS = 4;
/** An input that loses faults with so many hosts gets a cell of its own. */
const MOST_TRIES = 4;

/** A scan cell that can drive inputs: a flip-flop of the design, or the cell of an input. */
interface Host extends HostFlipFlop {
  readonly named: { flipFlop: string } | { cellOf: string };
  /** It lies on the critical path, which one more load would lengthen. */
  readonly isCritical: boolean;
  readonly guests: Set<string>;
}

export interface HostLimits {
  isCritical(node: number): boolean;
  /** Whether a flip-flop on the critical path is barred, and not just the last choice. */
  readonly barsCritical: boolean;
}

/** Which cell drives each input. */
export class Hosting {
  readonly unused: string[];
  private readonly hosts: Host[] = [];
  private readonly hostOf = new Map<string, Host>();
  private readonly tried = new Map<string, Set<Host>>();
  /** The tests of the faults that some choice has lost. Each is by node, a value. */
  private readonly tests: Map<number, number>[] = [];

  /** The first `freeCells` cost nothing, since outputs need them. Inputs that `earlier` leaves out get their own. */
  constructor(
    private readonly terminals: Terminals,
    limits: HostLimits,
    freeCells: number,
    earlier?: PortSharing,
  ) {
    const { inputs, flipFlops, test } = terminals;
    this.unused = (earlier?.unused ?? test.inputs).filter((name) => inputs.has(name) && terminals.isUnused(name));
    for (const [flipFlop, host] of flipFlops) {
      const isCritical = limits.isCritical(host.node);
      if (earlier || !isCritical || !limits.barsCritical)
        this.hosts.push({ ...host, named: { flipFlop }, isCritical, guests: new Set() });
    }
    const used = test.inputs.filter((name) => !this.unused.includes(name));
    if (earlier) this.keep(used, earlier.guests);
    else {
      const reach = new Map(
        used.map((name) => [name, fanoutCone(test.circuit, [this.nodeOf(name)]).reduce((sum, mark) => sum + mark, 0)]),
      );
      // An input that reaches far meets the most flip-flops.
      const farFirst = used.toSorted((a, b) => (reach.get(b) as number) - (reach.get(a) as number));
      for (const [rank, name] of farFirst.entries())
        this.settle(name, rank < freeCells ? undefined : this.bestHost(name));
    }
  }

  get guests(): Guest[] {
    return this.terminals.test.inputs.flatMap((input) => {
      const host = this.hostOf.get(input);
      return host ? { input, ...host.named } : [];
    });
  }

  get ownCells(): number {
    return this.terminals.inputs.size - this.unused.length - this.hostOf.size;
  }

  /** The nodes of the guests and of their hosts. */
  get joinedNodes(): number[] {
    return [...this.hostOf].flatMap(([name, { node }]) => [this.nodeOf(name), node]);
  }

  /** Moves the inputs that stand in the way of the lost faults' tests. Gives the nodes that this affects. */
  rehouse(losses: readonly Loss[], needsOwnCell: boolean): number[] {
    const blamed = new Set<string>();
    for (const { node, cube } of losses) {
      const test = valuesIn(cube);
      const clashing = [...this.hostOf].filter(([name, host]) => !this.agrees(name, host, test));
      // A fault on a host's own net also comes in through its guests, where it may cancel.
      const suspects = clashing.length > 0 ? clashing : [...this.hostOf].filter(([, host]) => liesOn(host, node));
      this.tests.push(test);
      for (const [name] of suspects) blamed.add(name);
    }
    return [...blamed].flatMap((name) => {
      const before = this.hostOf.get(name) as Host;
      before.guests.delete(name);
      this.hostOf.delete(name);
      const { size } = cached(this.tried, name, () => new Set()).add(before);
      const after = needsOwnCell || size >= MOST_TRIES ? undefined : this.bestHost(name);
      this.settle(name, after);
      return [this.nodeOf(name), before.node, ...(after ? [after.node] : [])];
    });
  }

  private keep(used: readonly string[], guests: readonly Guest[]): void {
    const earlier = new Map(guests.map(({ input, ...named }) => [input, JSON.stringify(named)]));
    for (const name of used) if (!earlier.has(name)) this.settle(name);
    const byName = new Map(this.hosts.map((host) => [JSON.stringify(host.named), host]));
    for (const name of used) if (earlier.has(name)) this.settle(name, byName.get(earlier.get(name) as string));
  }

  /** With no host the input gets a cell, which may take guests in its turn. */
  private settle(name: string, host?: Host): void {
    const node = this.nodeOf(name);
    if (host) this.hostOf.set(name, host).get(name)?.guests.add(name);
    else
      this.hosts.push({
        node,
        state: node,
        inverted: false,
        named: { cellOf: name },
        isCritical: false,
        guests: new Set(),
      });
  }

  /** A cell whose logic never meets the input's can lose no fault. Failing that, a flip-flop whose logic is far away. */
  private bestHost(name: string): Host | undefined {
    const distance = distancesFrom(this.terminals.test.circuit, this.nodeOf(name));
    const tests = this.tests.filter((test) => test.has(this.nodeOf(name)));
    const ranked = this.hosts.flatMap((host) => {
      const far = Math.min(distance[host.state], ...Array.from(host.guests, (guest) => distance[this.nodeOf(guest)]));
      const isApart = far === Number.POSITIVE_INFINITY;
      const hasRoom = isApart ? host.guests.size < MOST_GUESTS : host.guests.size === 0 && 'flipFlop' in host.named;
      const rank = [Number(!isApart), Number(host.isCritical), isApart ? host.guests.size : -far];
      return hasRoom && !this.tried.get(name)?.has(host) ? { host, rank } : [];
    });
    ranked.sort(({ rank: a }, { rank: b }) => a[0] - b[0] || a[1] - b[1] || a[2] - b[2]);
    return ranked.find(({ host }) => tests.every((test) => this.agrees(name, host, test)))?.host;
  }

  /** Whether the test can be applied with this input on this host. */
  private agrees(name: string, { state, inverted, guests }: Host, test: ReadonlyMap<number, number>): boolean {
    const wanted = test.get(this.nodeOf(name));
    if (wanted === undefined) return true;
    const isOpposite = (node: number, flips: boolean): boolean => test.get(node) === (wanted ^ Number(!flips));
    return !isOpposite(state, inverted) && ![...guests].some((guest) => isOpposite(this.nodeOf(guest), false));
  }

  private nodeOf(input: string): number {
    return this.terminals.inputs.get(input) as number;
  }
}

const valuesIn = (cube: Cube): Map<number, number> => new Map(cube.map((literal) => [literal >> 1, literal & 1]));

const liesOn = (host: Host, node: number): boolean => node === host.node || node === host.state;

/** By node: the fewest gates on its way and on that of `from` to a gate where the two meet. */
function distancesFrom({ size, faninStart, fanin }: Circuit, from: number): Float64Array {
  const distance = new Float64Array(size).fill(Number.POSITIVE_INFINITY);
  distance[from] = 0;
  for (let node = from; node < size; node++) {
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++)
      if (distance[fanin[edge]] + 1 < distance[node]) distance[node] = distance[fanin[edge]] + 1;
  }
  for (let node = size - 1; node >= 0; node--) {
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++)
      if (distance[node] + 1 < distance[fanin[edge]]) distance[fanin[edge]] = distance[node] + 1;
  }
  return distance;
}

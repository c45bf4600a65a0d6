import type { Library } from '../../design/netlist/cell-type.js';
import { driverOf, fanoutCount, Gate, type Line, lineCount } from '../../design/netlist/circuit.js';
import { type Net, netName, pinName } from '../../design/netlist/flat-netlist.js';
import { nodesByNetName } from '../../design/netlist/full-scan-view.js';
import { UNKNOWN } from '../../design/netlist/three-valued.js';
import type { ChainCell, ForcePlan, Plan } from '../../design/plan/plan.js';
import type { TestView } from '../../design/test-view/test-view.js';
import { pinsOfEdges } from '../../design/test-view/test-view.js';
import { scanSavings } from '../../engines/area/prices.js';
import type { TimingLibrary } from '../../engines/timing/timing-library.js';
import type { ChainShaper } from '../../methods/scan/chains.js';
import { type Chains, cutIntoChains } from '../../methods/scan/chains.js';
import { fragmentsOf, packFragments } from '../../methods/scan/through-logic/fragments.js';
import { type LinkProblem, LinkSearch } from '../../methods/scan/through-logic/least-area.js';
import { type Force, LinkState, supportOf } from '../../methods/scan/through-logic/link-state.js';
import { type ClaimedLink, proveLinks } from '../../methods/scan/through-logic/proof.js';
import { Random } from '../../support/random.js';
import type { Description } from '../config/description.js';
import { routeAroundSlowPaths } from './scan-timing.js';

/** Scan through logic: chooses the constants, orders the chains along the links that they open, and marks those links. */
export class LinkShaper implements ChainShaper {
  forces: ForcePlan[] = [];
  /** The nodes on which a control point would break a link. */
  readonly reserved = new Set<number>();
  private readonly problem: LinkProblem;
  private readonly indexOf: ReadonlyMap<string, number>;
  private readonly state: LinkState;
  /** By flip-flop: the line of the multiplexer before its logic. */
  private readonly entries: ReadonlyMap<number, Line>;

  /** The constants of `earlier` stay, unless the netlist has lost most of them. */
  constructor(
    private readonly description: Description,
    private readonly test: TestView,
    library: Library,
    tables: TimingLibrary,
    earlier?: Plan,
  ) {
    const { circuit, flipFlops } = test;
    const [inputs, outputs] = [circuit.inputs, circuit.outputs].map((nodes) =>
      nodes.subarray(nodes.length - flipFlops.length),
    );
    this.indexOf = new Map(flipFlops.map((name, index) => [name, index]));
    this.problem = {
      circuit,
      inputs,
      outputs,
      domains: test.domains,
      savings: scanSavings(test.repairs.scanned, library),
      canForce: forcibleLines(test),
      // With no library the prices are the paper's, which takes a constant on a port for free.
      cheap: new Set(library.size > 0 ? [] : circuit.inputs.subarray(0, test.inputs.length)),
    };
    this.state = new LinkState(circuit, inputs).start();
    this.entries =
      description.scan.goal === 'delay' ? routeAroundSlowPaths(test, this.problem, tables, this.state) : new Map();
    if (description.scan.goal === 'delay') return;
    const kept = this.findForces(earlier?.forces ?? []);
    const isKept = earlier && 2 * kept.length >= (earlier.forces?.length ?? 0);
    for (const force of isKept ? kept : new LinkSearch(this.problem, new Random(1)).search()) this.state.force(force);
  }

  fresh(flipFlops: readonly string[], count: number): Chains {
    const { test, description } = this;
    if (description.scan.goal === 'delay') return cutIntoChains(flipFlops, count);
    const members = flipFlops.map((name) => this.indexOf.get(name) as number);
    const fragments = fragmentsOf(
      members,
      test.flipFlops.map((_, flipFlop) => this.sourceOf(flipFlop)),
    );
    return packFragments(fragments, count).map((runs) =>
      runs
        .sort(([a], [b]) => test.domains[b] - test.domains[a] || a - b)
        .flat()
        .map((index) => ({ kind: 'design', instance: test.flipFlops[index] })),
    );
  }

  finish(chains: Chains): Chains {
    const { state, problem } = this;
    const flipFlopOf = (cell?: ChainCell): number =>
      cell?.kind === 'design' ? (this.indexOf.get(cell.instance) as number) : -2;
    const linked = new Map<number, number>();
    for (const cells of chains) {
      for (const [depth, flipFlop] of cells.map(flipFlopOf).entries()) {
        const before = flipFlopOf(cells[depth - 1]);
        if (this.entries.has(flipFlop)) linked.set(flipFlop, problem.inputs.length + flipFlop);
        else if (flipFlop >= 0 && this.sourceOf(flipFlop) === before) linked.set(flipFlop, before);
      }
    }
    const holds = ([flipFlop, source]: [number, number]): boolean =>
      state.distance(problem.outputs[flipFlop], flipFlop) === 0 &&
      state.source(problem.outputs[flipFlop], flipFlop) === source;
    const forces = [...state.forced.keys()]
      .flatMap((line) => (state.forced[line] >> 1 === 0 ? { line, level: state.forced[line] } : []))
      .filter(({ line }) => {
        state.commit();
        state.force({ line, level: -1 });
        const isNeeded = ![...linked].every(holds);
        if (isNeeded) state.undo(0);
        return isNeeded;
      });
    this.forces = forces.map(({ line, level }) => ({ ...this.nameOf(line), level: level as 0 | 1 }));
    for (const line of [...forces.map((force) => force.line), ...this.entries.values()])
      this.reserved.add(driverOf(problem.circuit, line));

    const claims: ClaimedLink[] = [];
    const marked = chains.map((cells) => {
      let isInverted = false;
      return cells.map((cell): ChainCell => {
        const flipFlop = flipFlopOf(cell);
        if (cell.kind !== 'design') return cell;
        if (!linked.has(flipFlop)) return { ...cell, inverted: isInverted || undefined };
        const [output, entry] = [problem.outputs[flipFlop], this.entries.get(flipFlop)];
        const inverted = state.isInverted(output);
        for (const node of supportOf(state, output)) this.reserved.add(node);
        claims.push({
          output,
          inverted,
          from: entry === undefined ? { node: problem.inputs[linked.get(flipFlop) as number] } : { line: entry },
        });
        isInverted = isInverted !== inverted;
        return { ...cell, link: entry === undefined ? 'logic' : this.nameOf(entry), inverted: isInverted || undefined };
      });
    });
    proveLinks(problem.circuit, forces, claims);
    return marked;
  }

  /** The flip-flop whose value this one takes while the chains shift, or -1. */
  private sourceOf(flipFlop: number): number {
    const { outputs, domains, savings } = this.problem;
    const source =
      this.state.distance(outputs[flipFlop], flipFlop) === 0 ? this.state.source(outputs[flipFlop], flipFlop) : -1;
    return savings[flipFlop] > 0 && domains[source] === domains[flipFlop] ? source : -1;
  }

  private nameOf(line: Line): Omit<ForcePlan, 'level'> {
    const { circuit, netOfNode } = this.test;
    const node = driverOf(circuit, line);
    const pin = pinsOfEdges(this.test, node).get(line - circuit.size);
    return { net: netName(netOfNode[node] as Net), pin: pin && pinName(pin) };
  }

  private findForces(plans: readonly ForcePlan[]): Force[] {
    const nodes = nodesByNetName(this.test);
    return plans.flatMap(({ net, pin, level }) => {
      const node = nodes.get(net) ?? -1;
      const [edge] = (node >= 0 && [...pinsOfEdges(this.test, node)].find(([, own]) => pinName(own) === pin)) || [];
      const line = pin === undefined ? node : edge === undefined ? -1 : this.test.circuit.size + edge;
      return this.problem.canForce[line] ? { line, level } : [];
    });
  }
}

/** The nets that a control point could take, and their single pins. */
function forcibleLines(test: TestView): Uint8Array {
  const { circuit, fixed, values } = test;
  const canForce = new Uint8Array(lineCount(circuit));
  for (const node of nodesByNetName(test).values()) {
    if (fixed[node] || values[node] === UNKNOWN || circuit.gate[node] === Gate.Zero || circuit.gate[node] === Gate.One)
      continue;
    const edges = [...pinsOfEdges(test, node).keys()];
    canForce[node] =
      Number(edges.some((edge) => circuit.gate[circuit.sink[edge]] !== Gate.Output)) &
      Number(fanoutCount(circuit, node) > 1 || circuit.gate[node] === Gate.Input);
    for (const edge of edges) canForce[circuit.size + edge] = 1;
  }
  return canForce;
}

import type { Member } from '../../../design/faults/members.js';
import { bothValues, placeFaults } from '../../../design/faults/models.js';
import type { Launch } from '../../../design/faults/time-frames.js';
import { Verdict } from '../../../design/faults/verdict.js';
import type { ChainCell, DesignCell, Plan } from '../../../design/plan/plan.js';
import { type TestView, testLine } from '../../../design/test-view/test-view.js';
import { classifyQuickly } from '../../../engines/atpg/classify.js';
import { TestGenerator } from '../../../engines/atpg/test-generator.js';
import type { ChainShaper } from '../../scan/chains.js';
import { type Chains, cutIntoChains, extendChains, signalCount } from '../../scan/chains.js';
import type { ShapingJob } from '../method.js';
import { clusterEnables } from './clusters.js';
import { GateCover, gatesOf, linkOf, THOROUGH } from './cover.js';
import { type Link, launchFaults } from './launch-circuit.js';
import { type CubePair, orderApart } from './order.js';
import type { ScanPathOptions } from './select.js';

/** Each try at sharing an enable signal builds the circuit anew. */
const RETESTED_NODES = 1e6;

/** The design's cells of the chains, each as a link. `placeOf` gives a flip-flop's input and output. */
export function linksIn(
  chains: Chains,
  placeOf: (instance: string) => Pick<Link, 'input' | 'output'>,
): (Link & { instance: string })[] {
  return chains.flatMap((cells) =>
    cells.flatMap((cell, depth) => {
      if (cell.kind !== 'design') return [];
      const before = cells[depth - 1];
      const previous = before?.kind === 'design' ? placeOf(before.instance).input : undefined;
      return { instance: cell.instance, ...placeOf(cell.instance), previous, ...cell.launch };
    }),
  );
}

/** Orders the chains, and puts into them the points that the transition faults need which no plain launch can test. */
export class ScanPathShaper implements ChainShaper {
  figures?: Plan['scanPath'];
  private readonly test: TestView;
  private readonly indexOf: ReadonlyMap<string, number>;
  private hard?: { members: Member[]; cubes: CubePair[] };

  constructor(
    private readonly options: ScanPathOptions,
    private readonly job: ShapingJob,
  ) {
    const { test } = job;
    this.test = test;
    this.indexOf = new Map(test.flipFlops.map((name, index) => [name, index]));
  }

  fresh(flipFlops: readonly string[], count: number): Chains {
    const chains = cutIntoChains(flipFlops, count);
    if (this.options.order === 'netlist') return chains;
    return chains.map((cells) => {
      const own = (cells as DesignCell[]).map(({ instance }) => this.indexOf.get(instance) as number);
      const movable = own.filter((index) => this.test.domains[index] === 0);
      const order = [
        ...own.filter((index) => !movable.includes(index)),
        ...orderApart(movable, this.hardFaults().cubes),
      ];
      return order.map((index) => ({ kind: 'design', instance: this.test.flipFlops[index] }));
    });
  }

  finish(chains: Chains): Chains {
    const { test, earlier } = this.job;
    const before = new Map(
      (earlier?.chains ?? []).flatMap((cells) =>
        cells.flatMap((cell, depth) =>
          cell.kind === 'design'
            ? [[cell.instance, cells[depth - 1]?.kind === 'dummy' ? 'dummy' : cell.launch] as const]
            : [],
        ),
      ),
    );
    const links = linksIn(chains, (instance) => this.placeOf(instance));
    // Enables change with the first domain's clock, so only its own links can take them.
    const inFirstDomain = (input = -1): boolean => test.domains[input - this.firstInput] === 0;
    const open = [...links.keys()].filter(
      (link) => inFirstDomain(links[link].input) && inFirstDomain(links[link].previous),
    );
    const keptPoints = new Map(open.map((link) => [links[link].instance, before.get(links[link].instance)]));
    const kept = withPoints(chains, keptPoints);
    this.figures = earlier?.scanPath;
    if (earlier && (this.job.isFinal || this.untestableUnder(kept) <= (earlier.scanPath?.unreached ?? 0))) return kept;

    const keptGates = open.flatMap((link) => {
      const point = keptPoints.get(links[link].instance);
      return gatesOf(link).filter((gate) => point === 'dummy' || point?.[gate & 1 ? 'or' : 'and'] !== undefined);
    });
    const cover = new GateCover(test.circuit, this.hardFaults().members, links, open);
    const { gates, needs, targets, unreached } = cover.search(keptGates, this.job.maxPoints, this.job.context);
    const isDummy = (gate: number): boolean => this.options.bothValues === 'flip-flop' && gates.includes(gate ^ 1);
    const { enables, subPhases } = clusterEnables(
      gates.filter((gate) => !isDummy(gate)),
      needs,
      {
        retest: (shared, tests) => cover.retest(gates, shared, tests),
        mostRetests: RETESTED_NODES / test.circuit.size,
        addsGates: this.options.bothValues !== 'flip-flop',
      },
    );
    this.figures = { targets, unreached, subPhases };
    const pointAt = (gate: number): LaunchPoint =>
      isDummy(gate) ? 'dummy' : { and: enables.get(gate & ~1), or: enables.get(gate | 1) };
    return withPoints(chains, new Map(gates.map((gate) => [links[linkOf(gate)].instance, pointAt(gate)])));
  }

  private get firstInput(): number {
    return this.test.inputs.length + this.test.selectors.length;
  }

  private placeOf(instance: string): Pick<Link, 'input' | 'output'> {
    const index = this.indexOf.get(instance) as number;
    return { input: this.firstInput + index, output: this.test.outputs.length + index };
  }

  private untestableUnder(chains: Chains): number {
    const links = linksIn(chains, (instance) => this.placeOf(instance));
    const { circuit, faults } = launchFaults(this.test.circuit, this.hardFaults().members, links, signalCount(chains));
    return classifyQuickly(circuit, faults, this.job.context, THOROUGH.conflicts).verdicts.filter(
      (verdict) => verdict !== Verdict.Testable,
    ).length;
  }

  /** Those that enhanced scan can test and launch on capture cannot, with a test for each. */
  private hardFaults(): { members: Member[]; cubes: CubePair[] } {
    if (this.hard) return this.hard;
    const { test, firstInput } = this;
    const all = bothValues(test.view.sites.map((line) => testLine(test, line)));
    const count = test.circuit.inputs.length;
    const captured = Array.from(
      { length: count },
      (_, input): Launch => (input < firstInput ? 'free' : { output: test.outputs.length + input - firstInput }),
    );
    const byCapture = placeFaults(test.circuit, all, captured);
    const { verdicts } = classifyQuickly(byCapture.circuit, byCapture.faults, this.job.context, THOROUGH.conflicts);
    const left = all.filter((_, member) => verdicts[byCapture.classOf[member]] !== Verdict.Testable);
    const { circuit, faults, classOf } = placeFaults(
      test.circuit,
      left,
      captured.map(() => 'free'),
    );
    const generator = new TestGenerator(circuit, faults);
    const tests = Array.from({ length: faults.count }, (_, fault) => generator.search(fault, THOROUGH));
    const inputOf = new Map(Array.from(circuit.inputs, (node, input) => [node, input]));
    const bitsIn = (cube: readonly number[], frame: number): number[] =>
      cube
        .map((literal) => 2 * ((inputOf.get(literal >> 1) as number) - frame * count - firstInput) + (literal & 1))
        .filter((bit) => bit >= 0 && bit < 2 * test.flipFlops.length);
    this.hard = {
      members: left.filter((_, member) => typeof tests[classOf[member]] !== 'string'),
      cubes: tests.flatMap((cube) => (typeof cube === 'string' ? [] : [[bitsIn(cube, 0), bitsIn(cube, 1)] as const])),
    };
    return this.hard;
  }
}

type LaunchPoint = DesignCell['launch'] | 'dummy';

/** With a cell for the strobe and for each enable signal. */
function withPoints(chains: Chains, points: ReadonlyMap<string, LaunchPoint>): Chains {
  const enables = [...points.values()].flatMap((point) =>
    typeof point === 'object' ? [point.and ?? 0, point.or ?? 0] : [],
  );
  const signals = enables.reduce((most, enable) => Math.max(most, (enable >> 1) + 1), 0);
  const marked = chains.map((cells) =>
    cells.flatMap((cell): ChainCell[] => {
      const launch = cell.kind === 'design' && points.get(cell.instance);
      return launch === 'dummy' ? [{ kind: 'dummy' }, cell] : [launch ? { ...cell, launch } : cell];
    }),
  );
  return extendChains(
    marked,
    Array.from({ length: signals }, (_, signal) => ({ kind: 'enable', signal })),
  );
}

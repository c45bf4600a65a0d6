import { builtinType, MULTIPLEXER, primitiveType } from '../../design/netlist/builtin-cells.js';
import type { CellType } from '../../design/netlist/cell-type.js';
import { GENERIC_FLIP_FLOP } from '../../design/netlist/design.js';
import type { Net } from '../../design/netlist/flat-netlist.js';
import type { TestView } from '../../design/test-view/test-view.js';
import { analyseTiming, TIME_ROUNDING, type Timing } from '../../engines/timing/analyse-timing.js';
import { lookUp } from '../../engines/timing/table.js';
import type { AddedCell } from '../../engines/timing/timing-graph.js';
import type { TimingLibrary } from '../../engines/timing/timing-library.js';
import type { FreeSites, TimingLimit } from '../../methods/test-points/method.js';
import { controls, observes, type Point } from '../../methods/test-points/point.js';
import { controlledPins } from './point-plans.js';

const gate = (keyword: string): CellType => primitiveType(keyword, 2) as CellType;

/** The slack that makes a site worth trying, in delays of an OR gate: under the net's load, and under none. */
const SLACK_WANTED = { control: 1.25, observe: 0.25 };
/** Of the critical path: what a path through a point keeps in hand, for scan cells and for another tool's figures. */
const GUARD_BAND = 0.02;

/** The design's critical path in normal operation, with test points as the smallest library cells that could be them. */
export class PointTiming implements TimingLimit {
  readonly before: Timing;
  /** With the port logic and no point. Points may not add to it, even where it is over the limit. */
  readonly bare: Timing;
  private readonly limit: number;
  private last: { key: string; timing: Timing };
  private wanted?: { control: Float64Array; observe: number };

  /** `increase` is the limit, in % of the critical path, and the `ports` count towards it. */
  constructor(
    private readonly test: TestView,
    readonly tables: TimingLibrary,
    increase = 0,
    private readonly ports: readonly AddedCell[] = [],
  ) {
    this.before = analyseTiming(test.view.netlist, tables);
    this.bare = ports.length > 0 ? analyseTiming(test.view.netlist, tables, ports) : this.before;
    this.last = { key: '[]', timing: this.bare };
    this.limit = Math.max(this.bare.delay, this.before.delay * (1 + increase / 100)) + TIME_ROUNDING;
  }

  withPointsAlone(points: readonly Point[]): Timing {
    if (this.ports.length === 0) return this.after(points);
    return analyseTiming(this.test.view.netlist, this.tables, this.addedCells(points));
  }

  after(points: readonly Point[]): Timing {
    const key = JSON.stringify(points);
    if (key !== this.last.key)
      this.last = {
        key,
        timing: analyseTiming(this.test.view.netlist, this.tables, [...this.ports, ...this.addedCells(points)]),
      };
    return this.last.timing;
  }

  fits(points: readonly Point[]): boolean {
    const timing = this.after(points);
    const touched = points.flatMap(({ node, driver }) => (driver ? [node, driver.node] : node));
    return timing.delay <= this.limit && touched.every((node) => this.spare(timing, node) >= 0);
  }

  sites(points: readonly Point[]): FreeSites {
    const timing = this.after(points);
    this.wanted ??= this.slackWanted();
    const { control, observe } = this.wanted;
    const slack = this.test.netOfNode.map((_, node) => this.spare(timing, node));
    return {
      canControl: Uint8Array.from(slack, (spare, node) => Number(spare >= control[node])),
      canObserve: Uint8Array.from(slack, (spare) => Number(spare >= observe)),
    };
  }

  private spare(timing: Timing, node: number): number {
    const net = this.test.netOfNode[node];
    const guard = timing.unit === 'ns' ? GUARD_BAND * this.before.delay : 0;
    return net ? timing.slack(net) + this.limit - timing.delay - guard : -1;
  }

  private slackWanted(): { control: Float64Array; observe: number } {
    const { tables } = this;
    const { netOfNode } = this.test;
    if (tables.unit === 'gates') return { control: new Float64Array(netOfNode.length).fill(1), observe: 0 };
    const delayAt = (load: number): number =>
      Math.max(0, ...tables.timingOf(gate('or')).timing[0].arcs.map(({ delay }) => lookUp(delay, 0, load)));
    const loadOf = ({ sinks }: Net): number =>
      sinks.reduce((sum, { cell, index }) => sum + tables.timingOf(cell.type).timing[index].capacitance[0], 0);
    return {
      control: Float64Array.from(netOfNode, (net) => (net ? SLACK_WANTED.control * delayAt(loadOf(net)) : 0)),
      observe: SLACK_WANTED.observe * delayAt(0),
    };
  }

  addedCells(points: readonly Point[]): AddedCell[] {
    const { test } = this;
    const netOf = (node: number): Net => test.netOfNode[node] as Net;
    const shared = new Set(
      points.flatMap(({ node, sharesWith }) => (sharesWith === undefined ? [] : [node, sharesWith])),
    );
    return points.flatMap((point) => {
      const { kind, node, driver } = point;
      const net = netOf(node);
      const cells: AddedCell[] = driver ? [{ type: gate('and'), input: 'in1', net: netOf(driver.node) }] : [];
      if (observes(point))
        cells.push(
          shared.has(node) || point.into !== undefined
            ? { type: gate('xor'), input: 'in1', net }
            : { type: builtinType(GENERIC_FLIP_FLOP) as CellType, input: 'D', net },
        );
      if (controls(point))
        cells.push({
          type: kind === 'cut' ? MULTIPLEXER : gate(kind),
          input: kind === 'cut' ? 'D' : 'in1',
          net,
          feeds: controlledPins(test, point),
        });
      return cells;
    });
  }
}

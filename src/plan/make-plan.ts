import { createHash } from 'node:crypto';
import { decideMissed } from '../atpg/design-tests.js';
import type { Description } from '../config/description.js';
import { designFaults, listMembers } from '../faults/models.js';
import { planCompactor, planSource } from '../generators/index.js';
import { type Net, netName } from '../netlist/flat-netlist.js';
import { nodesByNetName } from '../netlist/full-scan-view.js';
import type { RunContext } from '../run-context.js';
import {
  boundaryCells,
  type Chains,
  cutIntoChains,
  extendChains,
  keepChains,
  longest,
  sizeChains,
} from '../scan/chains.js';
import type { TestControls } from '../scan/test-controls.js';
import type { Point, PointChoice } from '../test-points/method.js';
import { POINT_METHODS } from '../test-points/methods.js';
import { type Grade, gradeHardware, type Hardware, type Rows } from './grade.js';
import { LOCK_FORMAT, type Plan, type PortPlan } from './plan.js';
import { describeSites, findTargets } from './point-problem.js';
import { appliedPatterns, mapScanCells, type TestView } from './test-view.js';

export interface PlanInput {
  readonly name: string;
  readonly description: Description;
  readonly test: TestView;
  readonly controls: TestControls;

  /** The lock file's plan, whose decisions stay unless a setting that governs them has changed. */
  readonly earlier?: Plan;
}

export interface Planned {
  readonly plan: Plan;
  readonly points: readonly Point[];
  readonly maxPoints: number;
  readonly rows: Rows;
  readonly grade: Grade;
  /** By row: whether the user's own design has a test for it. */
  readonly verdicts: Uint8Array;
}

export async function makePlan(input: PlanInput, context: RunContext): Promise<Planned> {
  const { name, description, test, controls, earlier } = input;
  const settings = description.test;
  const { patterns, efficiency = 100 } = settings;
  const isStuckAt = settings.faults === 'stuck-at';
  const { method, options, max = defaultPointBudget(test.view.netlist.cells.length) } = description.testPoints;
  const { circuit, netOfNode } = test.view;
  const basis = {
    netlist: digest(circuit.gate, circuit.faninStart, circuit.fanin, [test.inputs, test.outputs, test.flipFlops]),
    scan: digest([description.scan.chains, description.scan.maxLength]),
    testPoints: digest([
      method,
      options,
      description.testPoints.max,
      patterns,
      efficiency,
      description.seed,
      settings.faults,
    ]),
  };

  const boundary = boundaryCells(test.inputs, test.outputs);
  const size = sizeChains(description, test.flipFlops.length + boundary.length, method === 'none' ? 0 : max);
  const pointCells = (count: number): Chains[number] =>
    Array.from({ length: count }, (_, point) => ({ kind: 'point', point }));
  const keptChains =
    earlier?.basis.scan === basis.scan && extendChains(keepChains(test.flipFlops, earlier.chains), boundary);
  const stillFit = (chains: Chains): boolean =>
    chains.every(({ length }) => length > 0) &&
    longest(extendChains(chains, pointCells(size.roomForPoints))) <= (description.scan.maxLength ?? Infinity);
  const base =
    keptChains && stillFit(keptChains)
      ? keptChains
      : extendChains(cutIntoChains(test.flipFlops, size.chains), boundary);

  const build = ({ points, seed }: PointChoice): Omit<Hardware, 'compactor'> & { chains: Chains } => {
    const chains = extendChains(base, pointCells(points.length));
    const map = mapScanCells(test, chains, points, settings);
    const source = planSource({ chains: chains.length, shiftCycles: map.shiftCycles, patterns, seed });
    return { points, chains, map, source, patterns };
  };

  const nodes = nodesByNetName(test.view);
  const sites = describeSites(test, nodes.values());
  const locked = earlier?.basis.testPoints === basis.testPoints ? earlier : undefined;
  const kept = (locked?.points ?? [])
    .map(({ kind, net }) => ({ kind, node: nodes.get(net) ?? -1 }))
    .filter(({ kind, node }) => (kind === 'observe' ? sites.canObserve : sites.canControl)[node])
    .slice(0, size.roomForPoints);
  const seed = locked?.seed ?? description.seed;
  const settled = locked?.basis.netlist === basis.netlist && kept.length === locked.points.length;
  const aim = settled || size.roomForPoints === 0 ? undefined : await findTargets(test, context);
  const choice = !aim
    ? { points: kept, seed }
    : POINT_METHODS[method].select(
        {
          ...sites,
          targets: aim.targets,
          kept,
          seed,
          maxPoints: size.roomForPoints,
          allowedMisses: isStuckAt ? Math.floor((aim.targets.rowCount * (100 - efficiency)) / 100) : 0,
          patterns: (points, trialSeed) => {
            const { source, map } = build({ points, seed: trialSeed });
            return appliedPatterns(source, map, patterns);
          },
        },
        options,
        context,
      );

  const hardware = build(choice);
  const { chains, source, map } = hardware;
  const compactor = planCompactor({ chains: chains.length, shiftCycles: map.shiftCycles });
  const members = listMembers(test.view, settings);
  const rows = { ...designFaults(test.view, settings, members), members, settings };
  const grade = gradeHardware(test, rows, { ...hardware, compactor }, context);
  const verdicts = aim && isStuckAt ? aim.verdicts : await decideMissed(rows, grade.firstDetection, context);
  const plan: Plan = {
    format: LOCK_FORMAT,
    name,
    top: `${name}_bist`,
    ...planPorts(test, controls),
    basis,
    seed: choice.seed,
    patterns,
    shiftCycles: map.shiftCycles,
    captureCycles: map.captureCycles,
    chains,
    points: choice.points.map(({ kind, node }) => ({ kind, net: netName(netOfNode[node] as Net) })),
    source,
    compactor,
    checkpoints: grade.checkpoints,
  };
  return { plan, points: choice.points, maxPoints: size.roomForPoints, rows, grade, verdicts };
}

/** One point per hundred cells, from 4 to 48; beyond that, one per thousand. */
function defaultPointBudget(cells: number): number {
  return Math.ceil(Math.max(4, Math.min(48, cells / 100), cells / 1000));
}

function planPorts({ view }: TestView, { clock }: TestControls): Pick<Plan, 'ports' | 'clocks'> {
  const ports = view.netlist.scopes[0].module.ports.map(({ name, direction, range }) => ({ name, direction, range }));
  if (clock) return { ports: ports as PortPlan[], clocks: [netName(clock)] };
  let name = 'clk';
  while (ports.some((port) => port.name === name)) name = `bist_${name}`;
  return { ports: [{ name, direction: 'input' }, ...(ports as PortPlan[])], clocks: [name] };
}

function digest(...parts: (Uint8Array | Int32Array | unknown[])[]): string {
  const hash = createHash('sha256');
  for (const part of parts) hash.update(Array.isArray(part) ? JSON.stringify(part) : part);
  return hash.digest('hex').slice(0, 16);
}

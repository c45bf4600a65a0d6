import { MemberList } from '../../design/faults/members.js';
import { type FaultSettings, memberLabel, type PlacedFaults, placeFaults } from '../../design/faults/models.js';
import type { Launch } from '../../design/faults/time-frames.js';
import { type Circuit, driverOf, Gate, type Line } from '../../design/netlist/circuit.js';
import { type FullScanView, siteName } from '../../design/netlist/full-scan-view.js';
import type { Plan, RegisterPlan, Signature, SourcePlan } from '../../design/plan/plan.js';
import type { TestView } from '../../design/test-view/test-view.js';
import { simulatorFor } from '../../engines/engine/sequential-simulator.js';
import type { Point } from '../../methods/test-points/method.js';
import { gatedLaunch } from '../../methods/test-points/scan-path/launch-circuit.js';
import { indicesWhere } from '../../support/collections.js';
import type { RunContext } from '../../support/run-context.js';
import { buildFrame } from './frame.js';
import { edgesAt, inGateOrder } from './held-edges.js';
import { Playback, type TestModel } from './playback.js';
import type { ScanMap, Terminal } from './scan-map.js';

export interface Hardware {
  readonly points: readonly Point[];
  readonly map: ScanMap;
  readonly source: SourcePlan;
  readonly generator?: Plan['generator'];
  readonly compactor: RegisterPlan;
  readonly patterns: number;
  readonly forces?: Plan['forces'];
  readonly resetTest?: Plan['resetTest'];
}

/** The faults of the user's design. Its collapsed faults are the rows of the report. */
export interface Rows extends PlacedFaults {
  readonly settings: FaultSettings;
  readonly members: MemberList;
}

export interface Grade {
  /** By row: the pattern that detects it, or -1. */
  readonly firstDetection: Int32Array;
  /** By row: the member that the report names. */
  readonly member: Int32Array;
  /** The rows that are missed although some of their members are detected. */
  readonly partlyDetected: readonly number[];
  /** For the faults that the test points add. */
  readonly addedFirstDetection: Int32Array;
  readonly checkpoints: Signature[];
  /** What was simulated, by member and then by added fault. */
  readonly placed: PlacedFaults;
  /** By fault of `placed`: the pattern that detects it, or -1. */
  readonly detected: Int32Array;
  /** By chain and depth: the node with the cell's value just before the capture, or -1 if no logic reads it. */
  readonly heldAtCapture: readonly Int32Array[];
  readonly model: TestModel;
}

/**
 * Simulates exactly what the hardware applies. A test point can pull equivalent faults apart, so a collapsed fault
 * counts as detected only once every one of its members is; otherwise the report names a member that is not.
 */
export function gradeHardware(test: TestView, rows: Rows, hardware: Hardware, context: RunContext): Grade {
  const { placed, cells, map, frame } = placeInHardware(test, rows, hardware);
  const { circuit, faults, classOf } = placed;
  const model = { circuit, cells, observers: map.observers, layout: map };
  const playback = new Playback(model, hardware);
  const simulator = simulatorFor(circuit, context);
  const detected = simulator.grade(faults, playback.applied);
  simulator.dispose();

  const heldAtCapture = map.chainLengths.map((length) => new Int32Array(length).fill(-1));
  map.drivers.forEach(({ chain, depth, standsFor }, input) => {
    if (!standsFor) heldAtCapture[chain][depth] = placed.second?.[frame.inputs[input]] ?? frame.inputs[input];
  });

  const firstDetection = new Int32Array(rows.faults.count);
  const member = new Int32Array(rows.faults.count).fill(-1);
  const isSeen = new Uint8Array(rows.faults.count);
  const isUsers = new Uint8Array(faults.count);
  rows.classOf.forEach((row, index) => {
    const pattern = detected[classOf[index]];
    isUsers[classOf[index]] = 1;
    if (pattern >= 0) isSeen[row] = 1;
    if (firstDetection[row] < 0) return;
    if (member[row] < 0 || pattern < 0) member[row] = index;
    firstDetection[row] = pattern < 0 ? -1 : Math.max(firstDetection[row], pattern);
  });

  return {
    firstDetection,
    member,
    partlyDetected: indicesWhere(isSeen.length, (row) => isSeen[row] && firstDetection[row] < 0),
    addedFirstDetection: Int32Array.from(
      indicesWhere(faults.count, (piece) => !isUsers[piece]),
      (piece) => detected[piece],
    ),
    checkpoints: playback.signatures(),
    placed,
    detected,
    heldAtCapture,
    model,
  };
}

/** The design's faults and then the points' own, in the circuit that the hardware tests. */
export function placeInHardware(
  test: TestView,
  rows: Rows,
  hardware: Pick<Hardware, 'points' | 'map' | 'forces'>,
): { placed: PlacedFaults; cells: readonly Terminal[]; map: ScanMap; frame: Circuit } {
  const { circuit: frame, map, move, follow, addedSites } = buildFrame(test, hardware.points, hardware.map);
  const members = rows.members.concat(MemberList.onLines(addedSites).codes);
  const lineOf = (line: Line, member: number): Line => (member < rows.members.length ? move(line) : line);
  const { launch, cells } = launchOf(frame, map, rows.settings);
  // The gates that open scan paths through the logic still act before the launching shift.
  const forces = rows.settings.launch === 'shift' ? inGateOrder(hardware.forces) : [];
  const held = new Map(
    forces.flatMap((force) =>
      edgesAt(test, force).map(([edge]) => [follow(test.circuit.size + edge) - frame.size, force.level] as const),
    ),
  );
  return { placed: placeFaults(frame, members, launch, lineOf, held), cells, map, frame };
}

/** How the second time frame follows from the first, and the loaded cell behind each input of the graded circuit. */
function launchOf(
  { inputs }: Circuit,
  { drivers, observers, spares }: ScanMap,
  settings: FaultSettings,
): { launch?: Launch[]; cells: readonly Terminal[] } {
  if (settings.faults !== 'transition') return { cells: drivers };
  if (settings.launch === 'shift') {
    // One shift earlier, a cell held the bit that has since moved one place on.
    const before = drivers.map((cell) => ({ ...cell, depth: cell.depth + Number(!cell.standsFor) }));
    const signal = (index: number): number => inputs[drivers.length - spares.length + index];
    const launch = drivers.map(
      ({ launch: gates }): Launch => (gates ? (add) => gatedLaunch(add, add(Gate.Input), gates, signal) : 'free'),
    );
    return { launch, cells: [...before, ...drivers] };
  }
  const outputAt = new Map(observers.map((position, output) => [position, output]));
  const launch = drivers.map((position, input) => {
    const output = outputAt.get(position);
    return output === undefined ? { input } : { output };
  });
  return { launch, cells: drivers };
}

/** A fault of the report, in the user's names. */
export function faultLabel(
  view: FullScanView,
  { grade, rows }: { readonly grade: Grade; readonly rows: Rows },
  row: number,
): { site: string; net: string; fault: string } {
  const member = rows.members.at(grade.member[row]);
  const site = siteName(view, member.line);
  const net = member.line < view.circuit.size ? site : siteName(view, driverOf(view.circuit, member.line));
  return { site, net, fault: memberLabel(member, rows.settings.faults) };
}

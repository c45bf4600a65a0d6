import { type Circuit, driverOf, type Line, mapLine } from '../netlist/circuit.js';
import type { FullScanView } from '../netlist/full-scan-view.js';
import { collapseStuckAt } from './collapse.js';
import { type FaultSet, FaultSetBuilder } from './fault-set.js';
import { hideUnresolved } from './floating-buses.js';
import { type Grouping, gateExhaustiveMembers } from './gate-exhaustive.js';
import { type Member, MemberList, type Members } from './members.js';
import { type Launch, unroll } from './time-frames.js';

export const FAULT_MODELS = ['stuck-at', 'transition', 'gate-exhaustive'] as const;
export type FaultModel = (typeof FAULT_MODELS)[number];

export interface FaultSettings {
  /** Default: `stuck-at`. */
  readonly faults?: FaultModel;
  /** For transition faults. Default: `capture`. */
  readonly launch?: 'capture' | 'shift';
  /** For gate-exhaustive faults. Default: `cells`. */
  readonly blocks?: Grouping;
}

/** Faults in the form that the engine and the ATPG take. */
export interface PlacedFaults {
  /** Two time frames for transition faults, and otherwise the circuit itself. */
  readonly circuit: Circuit;
  readonly faults: FaultSet;
  /** By member: the equivalent fault in `faults`. Faults are numbered in the order of their first members. */
  readonly classOf: Int32Array;
  /** With two time frames: by node of the given circuit, the same node in the second. */
  readonly second?: Int32Array;
}

export function bothValues(lines: readonly Line[]): Member[] {
  return MemberList.onLines(lines).toArray();
}

export function listMembers(view: FullScanView, { faults, blocks = 'cells' }: FaultSettings): MemberList {
  return faults === 'gate-exhaustive'
    ? MemberList.of(gateExhaustiveMembers(view, blocks))
    : MemberList.onLines(view.sites);
}

export function memberLabel({ stuck, inputs }: Member, model?: FaultModel): string {
  if (inputs) return inputs.map((literal) => literal & 1).join('');
  return model === 'transition' ? (stuck ? 'stf' : 'str') : stuck ? 'sa1' : 'sa0';
}

/**
 * Collapses the members. `launch`, by input of the circuit, makes them transition faults. `lineOf` gives the circuit's
 * own number for a line of a member, which saves a moved copy of a long list. `held` is as for `unroll`.
 */
export function placeFaults(
  circuit: Circuit,
  given: Members,
  launch?: readonly Launch[],
  lineOf: (line: Line, member: number) => Line = (line) => line,
  held?: ReadonlyMap<number, number>,
): PlacedFaults {
  const frames = launch && unroll(circuit, launch, held);
  const members = MemberList.of(given);
  const lines = new Int32Array(members.length);
  for (let member = 0; member < lines.length; member++) lines[member] = lineOf(members.lineAt(member), member);
  const equivalents = collapseStuckAt(circuit, lines, { throughGates: !frames, parted: held });
  const placed = new Int32Array(equivalents.faults.count).fill(-1);
  const builder = new FaultSetBuilder();
  const classOf = new Int32Array(members.length);
  for (let member = 0; member < lines.length; member++) {
    const { stuck, inputs, implied } = members.at(member);
    const line = lines[member];
    if (inputs) {
      const conditions = [...inputs, ...(implied ?? [])].map(
        (literal) => 2 * driverOf(circuit, lineOf(literal >> 1, member)) + (literal & 1),
      );
      classOf[member] = builder.add(line, stuck, [...new Set(conditions)]);
      continue;
    }
    const key = equivalents.classOf[2 * line + stuck];
    if (placed[key] < 0) {
      const site = frames ? mapLine(circuit, frames.circuit, frames.second, line) : line;
      const earlier = frames && driverOf(frames.circuit, mapLine(circuit, frames.circuit, frames.first, line));
      placed[key] = builder.add(site, stuck, earlier === undefined ? undefined : [2 * earlier + stuck]);
    }
    classOf[member] = placed[key];
  }
  return { circuit: frames?.circuit ?? circuit, faults: builder.build(), classOf, second: frames?.second };
}

/**
 * The faults as a tester would meet them: primary inputs change freely between the frames, and under launch on shift
 * the flip-flops form one chain in netlist order.
 */
export function testerFaults(
  view: FullScanView,
  settings: FaultSettings,
  members: Members = listMembers(view, settings),
): PlacedFaults {
  if (view.buses.size === 0) return placeFaults(view.circuit, members, testerLaunch(view, settings));
  const { circuit, nodeMap } = hideUnresolved(
    view.circuit,
    [...view.buses.values()].map(({ valid }) => valid),
  );
  const moved = moveMembers(members, (line) => mapLine(view.circuit, circuit, nodeMap, line));
  return placeFaults(circuit, moved, testerLaunch(view, settings));
}

export function moveMembers(members: Members, move: (line: Line) => Line): Member[] {
  const moved = (literal: number): number => 2 * move(literal >> 1) + (literal & 1);
  return MemberList.of(members)
    .toArray()
    .map(({ line, stuck, inputs, implied }) =>
      inputs
        ? { line: move(line), stuck, inputs: inputs.map(moved), implied: implied?.map(moved) }
        : { line: move(line), stuck },
    );
}

function testerLaunch(view: FullScanView, settings: FaultSettings): Launch[] | undefined {
  const ports = view.inputs.length;
  const launch = Array.from(view.circuit.inputs, (_, input): Launch => {
    if (input < ports || input >= ports + view.flipFlops.length) return 'free';
    if (settings.launch !== 'shift') return { output: view.outputs.length + input - ports };
    return input === ports ? 'free' : { input: input - 1 };
  });
  return settings.faults === 'transition' ? launch : undefined;
}

/** The faults with only the design's own limits on their tests. A chain's order is not one of those. */
export function designFaults(
  view: FullScanView,
  settings: FaultSettings,
  members: Members = listMembers(view, settings),
): PlacedFaults {
  if (settings.faults !== 'transition' || settings.launch !== 'shift')
    return placeFaults(view.circuit, members, testerLaunch(view, settings));
  return placeFaults(view.circuit, members, new Array<Launch>(view.circuit.inputs.length).fill('free'));
}

import { type ChainCell, type Plan, POINT_NAMES, type PortPlan } from '../../design/plan/plan.js';
import { portBits } from '../../design/plan/port-bits.js';
import { FOLD_PARTS, type Fold, foldedOutputs, hostsAmong } from '../../design/plan/port-sharing.js';
import type { TestView } from '../../design/test-view/test-view.js';
import { isOutside } from '../../methods/scan/chains.js';
import { observes } from '../../methods/test-points/point.js';
import type { Term } from './bus-text.js';
import { phaseTerm } from './phase-decoder.js';

/** What a bit of `bist_drive` or `bist_capture` serves. */
export interface Served {
  readonly what: string;
  /** Present for a bit of one of the design's buses. */
  readonly busBit?: { readonly port: PortPlan; readonly index: number };
}

/** The scan cells that the self-test adds, and the two buses that join them to the design. */
export interface AddedCells {
  readonly cells: { name: string; shiftIn: Term }[];
  readonly chainEnds: Term[];
  /** By bit of `bist_capture`. It has a `part` if its cell captures other outputs too. */
  readonly captures: ({ cell: string; part?: keyof Fold } & Served)[];
  /** By bit of `bist_drive`. `cell` is the one whose value the bit carries, if there is just one. */
  readonly drives: ({ cell?: string; value: string } & Served)[];
  /** The bits of `bist_drive`: by the name of a test view's input, by point, and by launch enable. */
  readonly driveBits: { inputs: Map<string, number>; points: Map<number, number>; launches: Map<number, number> };
  /** The bits of `bist_own_host`, and by input of the test view the one that drives it. */
  readonly hosts: { count: number; bitOf: Map<string, number> };
  /** The bits of `bist_capture`: by the name of a test view's output, and by point. */
  readonly captureBits: { outputs: Map<string, number>; points: Map<number, number> };
}

/** They are numbered among themselves, so that a new flip-flop of the design renames none. */
export function addedCellNames(chains: Plan['chains']): Map<ChainCell, string> {
  return new Map(
    chains.flatMap((cells, chain) =>
      cells.filter(isOutside).map((cell, index) => [cell, `chain${chain}_${index}_q`] as const),
    ),
  );
}

export function layOutCells(test: TestView, plan: Plan): AddedCells {
  const { chains, points, ports, captureCycles, portSharing: { guests = [], folds = [] } = {} } = plan;
  const hosts = hostsAmong(guests);
  const added: AddedCells = {
    cells: [],
    chainEnds: [],
    captures: [],
    drives: [],
    driveBits: { inputs: new Map(), points: new Map(), launches: new Map() },
    hosts: { count: hosts.length, bitOf: new Map() },
    captureBits: { outputs: new Map(), points: new Map() },
  };
  const inputCells = new Map<string, string>();
  const outputCells = new Map<string, string>();
  const [pointCells, enableCells]: string[][] = [[], []];
  const names = addedCellNames(chains);
  chains.forEach((cells, chain) => {
    let previous: Term = { bus: 'chains_i', bit: chain };
    cells.forEach((cell) => {
      const name = names.get(cell);
      if (!name) return;
      added.cells.push({ name, shiftIn: previous });
      previous = name;
      if (cell.kind === 'enable') enableCells[cell.signal] = name;
      if (cell.kind === 'point') pointCells[cell.point] = name;
      if (cell.kind === 'boundary' && cell.input !== undefined) inputCells.set(cell.input, name);
      if (cell.kind === 'boundary' && cell.output !== undefined) outputCells.set(cell.output, name);
    });
    added.chainEnds.push(previous);
  });
  const { drives, captures, driveBits, captureBits } = added;
  const parts = new Map<string, keyof Fold>();
  for (const fold of folds.filter((one) => foldedOutputs(one).length > 1)) {
    for (const name of foldedOutputs(fold)) outputCells.set(name, outputCells.get(fold.outputs[0]) as string);
    for (const part of FOLD_PARTS) for (const name of fold[part]) parts.set(name, part);
  }
  const inner = new Set([...test.standIns.values(), ...test.selectors, ...test.taps.values()]);
  const busBits = busBitsOf(ports);
  for (const name of new Set([...busBits.keys(), ...inputCells.keys(), ...outputCells.keys()])) {
    const [value, cell] = [inputCells.get(name), outputCells.get(name)];
    const served = (direction: string): Served =>
      inner.has(name) ? { what: name } : { what: `${direction} ${name}`, busBit: busBits.get(name) };
    if (value) driveBits.inputs.set(name, drives.push({ cell: value, value, ...served('input') }) - 1);
    if (cell) captureBits.outputs.set(name, captures.push({ cell, part: parts.get(name), ...served('output') }) - 1);
  }
  for (const guest of guests) {
    if ('flipFlop' in guest) added.hosts.bitOf.set(guest.input, hosts.indexOf(guest.flipFlop));
    else driveBits.inputs.set(guest.input, driveBits.inputs.get(guest.cellOf) as number);
  }
  for (const enable of launchEnables(chains)) {
    const value = `launch_i & ${enableCells[0]} & ${enable & 1 ? '~' : ''}${enableCells[enable >> 1]}`;
    driveBits.launches.set(enable, drives.push({ value, what: 'enable of gates in the scan path' }) - 1);
  }
  points.forEach(({ kind, net, phases }, point) => {
    const cell = pointCells[point];
    const what = `${POINT_NAMES[kind]} at ${net}`;
    if (phases) {
      const value = `${kind === 'and' ? '~' : ''}(${phaseTerm(points, phases)})`;
      driveBits.points.set(point, drives.push({ value, what }) - 1);
    }
    if (!cell) return;
    if (observes({ kind })) captureBits.points.set(point, captures.push({ cell, what }) - 1);
    if (kind === 'observe') return;
    const value = { or: `${cell} & test_mode_i`, and: `${cell} | ~test_mode_i`, cut: cell }[kind];
    driveBits.points.set(point, drives.push({ cell, value, what }) - 1);
  });
  return captureCycles > 0 ? added : withDirectCaptures(added);
}

/** By name, and right bit first, so that a bus maps to a slice. */
function busBitsOf(ports: readonly PortPlan[]): Map<string, Served['busBit']> {
  return new Map(
    ports.flatMap((port) =>
      portBits(port)
        .reverse()
        .map(({ name, index }) => [name, index === undefined ? undefined : { port, index }]),
    ),
  );
}

function launchEnables(chains: Plan['chains']): Set<number> {
  const gates = chains.flat().flatMap((cell) => (cell.kind === 'design' ? (cell.launch ?? []) : []));
  return new Set(gates.flatMap(({ and, or }) => [and ?? [], or ?? []].flat()));
}

/** With no capture cycle a response goes straight on to the signature, and a cell that only captures is left out. */
function withDirectCaptures(added: AddedCells): AddedCells {
  const captured = new Map<Term, Term>(added.captures.map(({ cell }, bit) => [cell, { bus: 'capture_i', bit }]));
  const driving = new Set(added.drives.map(({ cell }) => cell));
  return {
    ...added,
    cells: added.cells.filter(({ name }) => driving.has(name)),
    chainEnds: added.chainEnds.map((cell) => captured.get(cell) ?? cell),
  };
}

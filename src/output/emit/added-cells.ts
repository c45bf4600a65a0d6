import { bitName, widthOf } from '../../design/netlist/design.js';
import type { ChainCell, Plan } from '../../design/plan/plan.js';
import { isOutside } from '../../methods/scan/chains.js';
import { observes } from '../../methods/test-points/point.js';
import { groupBy } from '../../support/collections.js';
import { phaseTerm } from './phase-decoder.js';

/** The scan cells that the self-test adds, as templates/rtl/scan_cells.v.hbs lays them out. */
export interface AddedCells {
  readonly cells: { name: string; shiftIn: string }[];
  readonly chainEnds: string[];
  readonly captures: { cell: string; what: string }[];
  readonly drives: { value: string; what: string }[];
  /** The bit of `bist_drive` or `bist_capture`, by the name of a test view's input or output, or as `point N`. */
  readonly driveBits: Map<string, number>;
  readonly captureBits: Map<string, number>;
}

const POINT_NAMES = {
  and: 'AND control point',
  or: 'OR control point',
  observe: 'observation point',
  cut: 'transparent scan flip-flop',
};

/** They are numbered among themselves, so that a new flip-flop of the design renames none. */
export function addedCellNames(chains: Plan['chains']): Map<ChainCell, string> {
  return new Map(
    chains.flatMap((cells, chain) =>
      cells.filter(isOutside).map((cell, index) => [cell, `chain${chain}_${index}_q`] as const),
    ),
  );
}

export function layOutCells({ chains, points, ports, captureCycles }: Plan): AddedCells {
  const added: AddedCells = {
    cells: [],
    chainEnds: [],
    captures: [],
    drives: [],
    driveBits: new Map(),
    captureBits: new Map(),
  };
  const inputCells = new Map<string, string>();
  const outputCells = new Map<string, string>();
  const [pointCells, enableCells]: string[][] = [[], []];
  const names = addedCellNames(chains);
  chains.forEach((cells, chain) => {
    let previous = `chains_i[${chain}]`;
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
  const drive = (key: string, value: string, what: string): unknown =>
    added.driveBits.set(key, added.drives.push({ value, what }) - 1);
  const capture = (key: string, cell: string, what: string): unknown =>
    added.captureBits.set(key, added.captures.push({ cell, what }) - 1);
  // Right bit first, so that a bus maps to a slice.
  const portBits = ports.flatMap((port) =>
    Array.from({ length: widthOf(port) }, (_, offset) => bitName({ ...port, firstBit: 0, line: 0 }, offset)).reverse(),
  );
  for (const name of new Set([...portBits, ...inputCells.keys(), ...outputCells.keys()])) {
    const [value, cell] = [inputCells.get(name), outputCells.get(name)];
    if (value) drive(name, value, name.includes(' ') ? name : `input ${name}`);
    if (cell) capture(name, cell, name.includes(' ') ? name : `output ${name}`);
  }
  for (const enable of new Set(
    chains
      .flat()
      .flatMap((cell) => (cell.kind === 'design' ? [cell.launch?.and ?? [], cell.launch?.or ?? []].flat() : [])),
  )) {
    drive(
      `launch ${enable}`,
      `launch_i & ${enableCells[0]} & ${enable & 1 ? '~' : ''}${enableCells[enable >> 1]}`,
      'enable of gates in the scan path',
    );
  }
  points.forEach(({ kind, net, phases }, point) => {
    const [key, cell] = [`point ${point}`, pointCells[point]];
    const what = `${POINT_NAMES[kind]} at ${net}`;
    if (phases) drive(key, `${kind === 'and' ? '~' : ''}(${phaseTerm(points, phases)})`, what);
    if (!cell) return;
    if (observes({ kind })) capture(key, cell, what);
    if (kind !== 'observe')
      drive(key, { or: `${cell} & test_mode_i`, and: `${cell} | ~test_mode_i`, cut: cell }[kind], what);
  });
  return captureCycles > 0 ? added : withDirectCaptures(added);
}

/** The time that Yosys takes over a process grows with the square of its registers. */
const CELLS_PER_PROCESS = 256;

/** The cells by `always` block, each with what it captures. */
export function processesOf({ cells, captures }: AddedCells): object[] {
  const processOf = new Map(cells.map(({ name }, index) => [name, Math.floor(index / CELLS_PER_PROCESS)]));
  const captured = groupBy(
    captures.map((capture, bit) => ({ ...capture, bit })),
    ({ cell }) => processOf.get(cell),
  );
  return Array.from(
    groupBy(cells, ({ name }) => processOf.get(name)),
    ([process, members]) => ({ cells: members, captures: captured.get(process) ?? [] }),
  );
}

/** With no capture cycle a response goes straight on to the signature, and a cell that only captures is left out. */
function withDirectCaptures(added: AddedCells): AddedCells {
  const captured = new Map(added.captures.map(({ cell }, bit) => [cell, `capture_i[${bit}]`]));
  const driving = new Set(added.drives.map(({ value }) => value.split(' ')[0]));
  return {
    ...added,
    cells: added.cells.filter(({ name }) => driving.has(name)),
    chainEnds: added.chainEnds.map((cell) => captured.get(cell) ?? cell),
  };
}

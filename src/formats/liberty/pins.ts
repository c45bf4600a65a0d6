import type { CellPin } from '../../design/netlist/cell-type.js';
import { indexAt, type Range, widthOf } from '../../design/netlist/design.js';
import { inputError } from '../../support/diagnostics.js';
import { LIMITS } from '../../support/limits.js';
import { parseFunction } from './function.js';
import { type Attribute, attributeOf, type Group, groupsOf } from './syntax.js';

/** What a cell takes from the library around it. */
export interface Scope {
  readonly file: string;
  readonly busTypes: readonly Group[];
  readonly voltages: ReadonlyMap<string, number>;
}

/** One bit of a `pin`, `pg_pin`, `bus` or `bundle` group. */
export interface Member {
  readonly name: string;
  readonly bus?: CellPin['bus'];
  readonly attributes: ReadonlyMap<string, Attribute>;
  readonly group: Group;
  /** Its place in its bus or bundle, and how many bits that has. A plain pin is a bundle of one. */
  readonly offset: number;
  readonly width: number;
  /** What is said of a bus or a bundle applies bit by bit, so the name of another as wide stands for one of its bits. */
  sameBitOf(name: string): string;
}

type Bare = Pick<Member, 'name' | 'bus' | 'attributes'>;

/** All the cell's pins, bit by bit. */
export function membersOf(cell: Group, scope: Scope): Member[] {
  const groups = groupsOf(cell, 'pin', 'pg_pin', 'bus', 'bundle');
  const busTypes = [...groupsOf(cell, 'type'), ...scope.busTypes];
  const members = groups.map((group) => bitsOfGroup(group, busTypes, scope.file));
  const membersByName = new Map<string, Bare[]>();
  const all: Member[] = [];
  groups.forEach((group, index) => {
    const isPlain = group.kind === 'pin';
    const width = isPlain ? 1 : members[index].length;
    if (group.kind === 'bus' || group.kind === 'bundle') membersByName.set(group.names[0], members[index]);
    members[index].forEach(({ name, bus, attributes }, place) => {
      const sameBitOf = (other: string): string => {
        const bits = isPlain ? undefined : membersByName.get(other);
        return bits?.length === width ? bits[place].name : other;
      };
      all.push({ name, bus, attributes, group, offset: isPlain ? 0 : place, width, sameBitOf });
    });
  });
  return all;
}

/** The cell's own pins, bit by bit. Internal pins are left out. */
export function pinsOf(cell: Group, scope: Scope, members: readonly Member[]): CellPin[] {
  const { file } = scope;
  const seen = new Set<string>();
  return members.flatMap(({ name, bus, attributes, group, sameBitOf }): CellPin[] => {
    const mistake = (cause: string, remedy: string) =>
      inputError('LIBERTY_PIN', { file, line: group.line }, `pin ${name} of ${cell.names[0]} ${cause}`, remedy);
    if (seen.has(name)) throw mistake('is declared twice', 'Remove one.');
    seen.add(name);
    if (group.kind === 'pg_pin') return [{ name, direction: 'power', supply: supplyOf(group, scope) }];

    const direction = attributes.get('direction')?.value;
    if (direction === 'internal') return [];
    if (direction !== 'input' && direction !== 'output' && direction !== 'inout') {
      throw mistake('has no valid direction', 'Set its direction to input, output, inout or internal.');
    }
    const logic = (key: string) => {
      const found = direction === 'input' ? undefined : attributes.get(key);
      return found?.value ? parseFunction(found.value, { file, line: found.line }, sameBitOf) : undefined;
    };
    return [
      {
        name,
        bus,
        direction,
        function: logic('function') ?? logic('state_function'),
        threeState: logic('three_state'),
        clock: attributes.get('clock')?.value === 'true',
      },
    ];
  });
}

/** The groups that describe a pin: its bus or bundle before its own. */
export function groupsOfPin(cell: Group, { name, bus }: CellPin): Group[] {
  const index = bus && Number(name.slice(bus.name.length + 1, -1));
  const outer = groupsOf(cell, 'pin', 'bus', 'bundle').filter((group) =>
    (group.kind === 'bundle' ? bundleMembers(group) : group.names).includes(bus?.name ?? name),
  );
  return outer.flatMap((group) => [group, ...innerPins(group, name, index)]);
}

function innerPins(group: Group, name: string, index?: number): Group[] {
  return groupsOf(group, 'pin').filter(({ names }) => names.some((pin) => pin === name || spans(pin, index)));
}

function bundleMembers(bundle: Group): string[] {
  return groupsOf(bundle, 'members').flatMap(({ names }) => names);
}

/** The voltage comes first, since some libraries swap the types of their well pins. */
function supplyOf(pin: Group, { voltages }: Scope): 0 | 1 {
  const voltage = voltages.get(attributeOf(pin, 'voltage_name') ?? '');
  const isHigh = voltage === undefined ? /power|nwell/.test(attributeOf(pin, 'pg_type') ?? '') : voltage > 0;
  return isHigh ? 1 : 0;
}

function bitsOfGroup(group: Group, busTypes: readonly Group[], file: string): Bare[] {
  const withOwnAttributes = (name: string, index?: number): Member['attributes'] =>
    group.groups.length === 0
      ? group.attributes
      : new Map([group, ...innerPins(group, name, index)].flatMap(({ attributes }) => [...attributes]));
  if (group.kind !== 'bus') {
    const names = group.kind === 'bundle' ? bundleMembers(group) : group.names;
    return names.map((name) => ({ name, attributes: withOwnAttributes(name) }));
  }
  const bus = { name: group.names[0], range: rangeOf(group, busTypes, file) };
  return Array.from({ length: widthOf(bus) }, (_, offset) => {
    const index = indexAt(bus.range, offset);
    const name = `${bus.name}[${index}]`;
    return { name, bus, attributes: withOwnAttributes(name, index) };
  });
}

/** Does a name such as `D[7:0]` take in this index? */
function spans(name: string, index = Number.NaN): boolean {
  const ends = /\[(\d+):(\d+)\]$/.exec(name);
  return ends !== null && (index - Number(ends[1])) * (index - Number(ends[2])) <= 0;
}

function rangeOf(bus: Group, busTypes: readonly Group[], file: string): Range {
  const type = busTypes.find(({ names }) => names[0] === attributeOf(bus, 'bus_type'));
  if (type) {
    const last = Number(attributeOf(type, 'bit_width') ?? 1) - 1;
    const [left, right] = attributeOf(type, 'downto') === 'true' ? [last, 0] : [0, last];
    const range = {
      left: Number(attributeOf(type, 'bit_from') ?? left),
      right: Number(attributeOf(type, 'bit_to') ?? right),
    };
    if ([range.left, range.right].every(Number.isInteger) && widthOf({ range }) <= LIMITS.busWidth) return range;
  }
  throw inputError(
    'LIBERTY_PIN',
    { file, line: bus.line },
    `bus ${bus.names[0]} has no usable bus_type`,
    `Name a type group whose bit_from and bit_to are whole numbers, for at most ${LIMITS.busWidth} bits.`,
  );
}

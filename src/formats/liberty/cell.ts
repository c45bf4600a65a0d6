import { looseSupplyLevel } from '../../design/netlist/black-boxes.js';
import type { CellPin, CellType } from '../../design/netlist/cell-type.js';
import { named, substitute } from '../../design/netlist/expression.js';
import { inputError } from '../../support/diagnostics.js';
import { excerpt } from '../lines.js';
import { withoutModel, withStorage } from './behaviour.js';
import { groupsOfPin, type Member, membersOf, pinsOf, type Scope } from './pins.js';
import { type Stores, storesOf } from './stores.js';
import { attributeOf, type Group, groupsOf } from './syntax.js';

/** The attributes of cells for one job, which ordinary logic must not be mapped to. */
const SPECIAL = [
  ...['is_isolation_cell', 'is_level_shifter', 'always_on', 'retention_cell', 'switch_cell_type'],
  ...['pad_cell', 'is_macro_cell', 'is_clock_cell', 'is_clock_isolation_cell'],
];

export function cellTypeOf(cell: Group, scope: Scope): CellType {
  const members = membersOf(cell, scope);
  const outline = outlineOf(cell, scope, members);
  const byName = new Map(members.map((member) => [member.name, member]));
  const memberOf = ({ name }: CellPin): Member => byName.get(name) as Member;
  const pins = asPassive(outline.pins, memberOf) ?? outline.pins.map((pin) => withRole(pin, cell, memberOf(pin)));
  const plain: CellType = {
    ...outline,
    pins,
    special: SPECIAL.some((key) => (attributeOf(cell, key) ?? 'false') !== 'false'),
    pad: attributeOf(cell, 'pad_cell') === 'true' || pins.some(({ bond }) => bond),
  };
  if (plain.memory) return withoutModel(plain, 'a memory');
  const found = storesOf(cell, members, scope.file);
  if ('opaque' in found) return withoutModel(plain, found.opaque, found.storedBits);

  const stated = pins.map((pin) => withStates(pin, memberOf(pin), found));
  // A scan output, or a bit's scan input, may be given in terms of another output.
  const shown = new Map(stated.flatMap((pin) => (pin.direction === 'output' ? [[pin.name, pin.function]] : [])));
  return withStorage(
    {
      ...plain,
      pins: stated.map((pin) =>
        pin.function ? { ...pin, function: substitute(pin.function, (name) => shown.get(name)) } : pin,
      ),
    },
    found.stores.map((storage) => ({ ...storage, next: substitute(storage.next, (name) => shown.get(name)) })),
  );
}

/** The cell with its pins and their functions as they are written, and no storage. */
export function outlineOf(cell: Group, scope: Scope, members = membersOf(cell, scope)): CellType {
  const [name] = cell.names;
  const mistake = (message: string, remedy: string) =>
    inputError('LIBERTY_CELL', { file: scope.file, line: cell.line }, message, remedy);
  if (!name) throw mistake('a cell has no name', 'Write cell (NAME).');
  const areaText = attributeOf(cell, 'area') ?? '0';
  const area = Number(areaText);
  if (!Number.isFinite(area)) throw mistake(`the area of ${name} is ${excerpt(areaText)}`, 'Give a plain number.');
  return {
    name,
    origin: 'library',
    area,
    pins: pinsOf(cell, scope, members),
    clockGate: cell.attributes.has('clock_gating_integrated_cell'),
    opaque: undefined,
    memory: groupsOf(cell, 'memory').length > 0,
    avoid: attributeOf(cell, 'dont_use') === 'true',
  };
}

/** The pins of a bus holder, or of a cell that has only supplies and declares them as signals. */
function asPassive(pins: readonly CellPin[], memberOf: (pin: CellPin) => Member): CellPin[] | undefined {
  const signals = pins.filter(({ direction }) => direction !== 'power');
  // Some libraries have a cell's name pasted into the words of its driver type.
  const holds = (pin: CellPin): boolean =>
    /^bus_\w*hold$/.test(memberOf(pin).attributes.get('driver_type')?.value ?? '');
  if (signals.length === 1 && holds(signals[0]) && !memberOf(signals[0]).attributes.has('is_pad'))
    return pins.map((pin) => (pin === signals[0] ? { name: pin.name, direction: 'input' } : pin));
  const isSupply = ({ name, direction }: CellPin): boolean =>
    direction === 'inout' && looseSupplyLevel(name) !== undefined;
  if (!signals.every(isSupply)) return undefined;
  return pins.map((pin) =>
    isSupply(pin) ? { name: pin.name, direction: 'power', supply: looseSupplyLevel(pin.name) } : pin,
  );
}

function withRole(pin: CellPin, cell: Group, { attributes }: Member): CellPin {
  if (pin.direction === 'power') return pin;
  if (attributes.get('is_pad')?.value === 'true') return { ...pin, bond: true };
  if (attributes.get('clock_gate_test_pin')?.value === 'true') return { ...pin, test: true };
  const [retention] = cell.attributes.has('retention_cell')
    ? groupsOfPin(cell, pin).flatMap((group) => groupsOf(group, 'retention_pin'))
    : [];
  return retention && pin.direction === 'input' ? { ...pin, rest: retention.names[1] === '1' ? 1 : 0 } : pin;
}

/** An output of a state table needs no function: its `internal_node` says what it shows. */
function withStates(pin: CellPin, member: Member, { stateIn }: Stores): CellPin {
  const showsNode = pin.direction === 'output' && member.attributes.has('internal_node');
  const value = pin.function ?? (showsNode ? named(pin.name) : undefined);
  return value ? { ...pin, function: substitute(value, (name) => stateIn(member, name)) } : pin;
}

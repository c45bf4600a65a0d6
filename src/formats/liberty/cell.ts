import type { CellPin, CellType, Storage } from '../../design/netlist/cell-type.js';
import { type Expression, named, namesIn, not, or } from '../../design/netlist/expression.js';
import { inputError } from '../../support/diagnostics.js';
import { excerpt } from '../lines.js';
import { parseFunction } from './function.js';
import { pinsOf, type Scope } from './pins.js';
import { attributeOf, type Group, groupsOf } from './syntax.js';

const NEVER: Expression = { op: 'constant', value: false };
const LEVELS = new Map([
  ['L', false],
  ['H', true],
]);

export function cellTypeOf(cell: Group, scope: Scope): CellType {
  const [name] = cell.names;
  const mistake = (message: string, remedy: string) =>
    inputError('LIBERTY_CELL', { file: scope.file, line: cell.line }, message, remedy);
  if (!name) throw mistake('a cell has no name', 'Write cell (NAME).');
  const areaText = attributeOf(cell, 'area') ?? '0';
  const area = Number(areaText);
  if (!Number.isFinite(area)) throw mistake(`the area of ${name} is ${excerpt(areaText)}`, 'Give a plain number.');

  const pins = pinsOf(cell, scope);
  const [holder] = groupsOf(cell, 'ff', 'latch');
  const storage = holder ? storageOf(holder, scope.file) : clockGateLatch(cell);
  const memory = groupsOf(cell, 'memory').length > 0;
  const opaque = memory ? 'a memory' : (unmodelledStorage(cell, storage) ?? unmodelledLogic(pins, storage));
  return {
    name,
    origin: 'library',
    area,
    pins: opaque ? pins.map((pin) => ({ ...pin, function: undefined, threeState: undefined })) : pins,
    storage: opaque ? undefined : storage,
    clockGate: cell.attributes.has('clock_gating_integrated_cell'),
    opaque,
    memory,
    avoid: attributeOf(cell, 'dont_use') === 'true',
  };
}

function storageOf(group: Group, file: string): Storage | undefined {
  const logic = (key: string): Expression | undefined => {
    const found = group.attributes.get(key);
    return found && parseFunction(found.value, { file, line: found.line });
  };
  const isLatch = group.kind === 'latch';
  // A set-reset latch has neither data nor enable.
  const isSetReset = isLatch && !group.attributes.has('data_in') && !group.attributes.has('enable');
  const next = isSetReset ? NEVER : logic(isLatch ? 'data_in' : 'next_state');
  const clock = isSetReset ? NEVER : logic(isLatch ? 'enable' : 'clocked_on');
  const [state, invertedState = `!${state}`] = group.names;
  if (!state || !next || !clock) return undefined;

  const [clear, preset] = [logic('clear'), logic('preset')];
  const level = (key: string) => LEVELS.get(attributeOf(group, key) ?? '');
  const whenBoth = clear && preset && ([level('clear_preset_var1'), level('clear_preset_var2')] as const);
  return { kind: isLatch ? 'latch' : 'flip-flop', state, invertedState, next, clock, clear, preset, whenBoth };
}

/** The usual clock gate gives its latch as a state table, but its style and pin roles say the same more simply. */
function clockGateLatch(cell: Group): Storage | undefined {
  if (!/^latch_posedge(_precontrol)?$/.test(attributeOf(cell, 'clock_gating_integrated_cell') ?? '')) return undefined;
  const pinsWith = (role: string): Expression[] =>
    groupsOf(cell, 'pin')
      .filter((pin) => attributeOf(pin, `clock_gate_${role}_pin`) === 'true')
      .map(({ names }) => named(names[0]));
  const state = groupsOf(cell, 'statetable')[0]?.names[1];
  const [clock] = pinsWith('clock');
  const enables = [...pinsWith('enable'), ...pinsWith('test')];
  if (!state || !clock || enables.length === 0) return undefined;
  const next = enables.length === 1 ? enables[0] : or(...enables);
  return { kind: 'latch', state, invertedState: `!${state}`, next, clock: not(clock) };
}

function unmodelledStorage(cell: Group, storage: Storage | undefined): string | undefined {
  const holders = groupsOf(cell, 'ff', 'latch');
  if (holders.length > 1 || groupsOf(cell, 'ff_bank', 'latch_bank').length > 0) return 'several stored bits';
  if (holders.some(({ attributes }) => attributes.has('clocked_on_also') || attributes.has('enable_also'))) {
    return 'two clocks';
  }
  if (storage) return undefined;
  if (holders.length > 0) return `an incomplete ${holders[0].kind} group`;
  return groupsOf(cell, 'statetable').length > 0 ? 'a state table' : undefined;
}

function unmodelledLogic(pins: readonly CellPin[], storage: Storage | undefined): string | undefined {
  const blank = pins.find((pin) => pin.direction === 'output' && !pin.function);
  if (blank) return `no function for ${blank.name}`;
  const known = new Set([
    ...pins.filter(({ direction }) => direction === 'input' || direction === 'inout').map(({ name }) => name),
    storage?.state,
    storage?.invertedState,
  ]);
  const stranger = [
    ...pins.flatMap((pin) => [pin.function, pin.threeState]),
    ...[storage?.next, storage?.clock, storage?.clear, storage?.preset],
  ]
    .flatMap((expression) => (expression ? namesIn(expression) : []))
    .find((name) => !known.has(name));
  return stranger && `a function of ${stranger}, which is not an input`;
}

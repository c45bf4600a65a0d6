import { cached } from '../../support/collections.js';
import type { CellType, Storage } from './cell-type.js';
import { GENERIC_FLIP_FLOP } from './design.js';
import { and, type Expression, named, not, or } from './expression.js';

function storageType(name: string, kind: Storage['kind'], controls: readonly ('S' | 'R')[] = []): CellType {
  const clock = kind === 'latch' ? 'G' : 'CK';
  const [preset, clear] = (['S', 'R'] as const).map((pin) => (controls.includes(pin) ? named(pin) : undefined));
  const whenBoth = clear && preset && ([false, true] as const);
  return {
    name,
    origin: 'builtin',
    area: 0,
    pins: [
      ...[clock, 'D', ...controls].map((pin) => ({ name: pin, direction: 'input' as const })),
      { name: 'Q', direction: 'output', function: named('state') },
    ],
    storage: {
      kind,
      state: 'state',
      invertedState: 'state_n',
      next: named('D'),
      clock: named(clock),
      clear,
      preset,
      whenBoth,
    },
  };
}

/** S and R are asynchronous and active high, and R wins. The latch is open while G is high. */
const STORAGE_TYPES = [
  storageType(GENERIC_FLIP_FLOP, 'flip-flop'),
  storageType('$dffr', 'flip-flop', ['R']),
  storageType('$dffs', 'flip-flop', ['S']),
  storageType('$dffsr', 'flip-flop', ['S', 'R']),
  storageType('$latch', 'latch'),
];

export const MULTIPLEXER: CellType = {
  name: '$mux',
  origin: 'builtin',
  area: 0,
  pins: [
    ...['D', 'SI', 'SE'].map((name) => ({ name, direction: 'input' as const })),
    { name: 'Y', direction: 'output', function: or(and(named('D'), not(named('SE'))), and(named('SI'), named('SE'))) },
  ],
};

/** A storage cell for sources that have no library. */
export function builtinType(name: string): CellType | undefined {
  return name[0] === '$' ? STORAGE_TYPES.find((type) => type.name === name) : undefined;
}

/** `bufif1` and its relatives, with the data on `in1` and the enable on `in2`. */
function threeStateType(keyword: string): CellType {
  const [data, enable] = [named('in1'), named('in2')];
  const output = {
    function: keyword.startsWith('not') ? not(data) : data,
    threeState: keyword.endsWith('1') ? not(enable) : enable,
  };
  const inputs = ['in1', 'in2'].map((name) => ({ name, direction: 'input' as const }));
  return {
    name: keyword,
    origin: 'primitive',
    area: 0,
    pins: [{ name: 'out', direction: 'output', ...output }, ...inputs],
  };
}

const PRIMITIVES: Readonly<Record<string, readonly ['and' | 'or' | 'xor', inverted: boolean]>> = {
  buf: ['and', false],
  not: ['and', true],
  and: ['and', false],
  nand: ['and', true],
  or: ['or', false],
  nor: ['or', true],
  xor: ['xor', false],
  xnor: ['xor', true],
};

/** By keyword and number of inputs. */
const made = new Map<string, (CellType | undefined)[]>();

/** A Verilog gate with pins `out`, `in1`, `in2` and so on; undefined for switches. */
export function primitiveType(keyword: string, inputs: number): CellType | undefined {
  const known = cached(made, keyword, () => []);
  known[inputs] ??=
    /^(buf|not)if[01]$/.test(keyword) && inputs === 2 ? threeStateType(keyword) : gateType(keyword, inputs);
  return known[inputs];
}

function gateType(keyword: string, inputs: number): CellType | undefined {
  if (!Object.hasOwn(PRIMITIVES, keyword) || inputs <= 0) return undefined;
  const [op, inverted] = PRIMITIVES[keyword];
  const names = Array.from({ length: inputs }, (_, index) => `in${index + 1}`);
  const plain: Expression = inputs === 1 ? named(names[0]) : { op, operands: names.map(named) };
  return {
    name: keyword,
    origin: 'primitive',
    area: 0,
    pins: [
      { name: 'out', direction: 'output', function: inverted ? not(plain) : plain },
      ...names.map((name) => ({ name, direction: 'input' as const })),
    ],
  };
}

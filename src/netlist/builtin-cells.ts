import type { CellType } from './cell-type.js';
import { GENERIC_FLIP_FLOP } from './design.js';
import { type Expression, named, not } from './expression.js';

export const GENERIC_FLIP_FLOP_TYPE: CellType = {
  name: GENERIC_FLIP_FLOP,
  origin: 'builtin',
  area: 0,
  pins: [
    { name: 'CK', direction: 'input' },
    { name: 'D', direction: 'input' },
    { name: 'Q', direction: 'output', function: named('state') },
  ],
  storage: { kind: 'flip-flop', state: 'state', invertedState: 'state_n', next: named('D'), clock: named('CK') },
};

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

const made = new Map<string, CellType>();

/** A Verilog gate with pins `out`, `in1`, `in2` and so on; undefined for switches and three-state gates. */
export function primitiveType(keyword: string, inputs: number): CellType | undefined {
  const key = `${keyword} ${inputs}`;
  if (!made.has(key) && Object.hasOwn(PRIMITIVES, keyword) && inputs > 0) {
    const [op, inverted] = PRIMITIVES[keyword];
    const names = Array.from({ length: inputs }, (_, index) => `in${index + 1}`);
    const plain: Expression = inputs === 1 ? named(names[0]) : { op, operands: names.map(named) };
    made.set(key, {
      name: keyword,
      origin: 'primitive',
      area: 0,
      pins: [
        { name: 'out', direction: 'output', function: inverted ? not(plain) : plain },
        ...names.map((name) => ({ name, direction: 'input' as const })),
      ],
    });
  }
  return made.get(key);
}

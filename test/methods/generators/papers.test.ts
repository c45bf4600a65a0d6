import { describe, expect, test } from 'vitest';
import { isSet, planeOf } from '../../../src/engines/engine/planes.js';
import { Matching } from '../../../src/methods/generators/cube-mapping/matching.js';
import { coverOf, stageValues } from '../../../src/methods/generators/cube-mapping/units.js';
import { coverPlane, FixModel } from '../../../src/methods/generators/fixing/fixes.js';
import { nearestPattern, RectangleCover } from '../../../src/methods/generators/fixing/rectangles.js';
import { minimiseCover } from '../../../src/methods/generators/logic/minimise.js';
import { logGain } from '../../../src/methods/generators/modification-bits/gain.js';
import { fewestBits } from '../../../src/methods/generators/modification-bits/search.js';
import { constantForms } from '../../../src/methods/generators/search/linear-system.js';
import { isPrimitivePolynomial } from '../../../src/methods/generators/sources/polynomial.js';
import { characteristicOf, stepOf } from '../../../src/methods/generators/sources/source.js';
import { Random } from '../../../src/support/random.js';

// The papers write bit 0 on the left.
const stateOf = (text) => BigInt(`0b${[...text].reverse().join('')}`);
const textOf = (state, width) => [...state.toString(2).padStart(width, '0')].reverse().join('');
const cubeOf = (text) => [...text].flatMap((bit, input) => (bit === 'X' ? [] : 2 * input + Number(bit)));
const tableOf = (patterns) =>
  [...patterns[0]].map((_, input) => planeOf(patterns.length, (pattern) => patterns[pattern][input] === '1'));
const patternIn = (table, pattern) => table.map((plane) => Number(isSet(plane, pattern))).join('');
function sequence(step, first, count) {
  const states = [first];
  while (states.length < count) states.push(textOf(step(stateOf(states.at(-1))), first.length));
  return states;
}

describe('Touba and McCluskey', () => {
  const patterns = ['1111', '0010', '0101', '1011', '0111'];
  const cubes = ['0011', 'X000', '1XX0', '110X'].map(cubeOf);
  const table = tableOf(patterns);
  const start = () =>
    new RectangleCover(
      table,
      cubes,
      [0, 1, 2, 3],
      planeOf(5, (pattern) => pattern === 4),
    );

  test('Figs. 4 to 6: seven stars take three rectangles', () => {
    const cover = start();
    expect(cover.rectangles).toHaveLength(7);
    cover.expand();
    cover.irredundant();
    expect(cover.rectangles).toHaveLength(3);
  });

  test('Figs. 7 to 10: reassigning leaves two, whose decoders give the required mappings', () => {
    const cover = start();
    for (const step of ['expand', 'irredundant', 'reassign', 'reduce']) cover[step]();
    const sorted = (set) => [...set].sort();
    expect(cover.rectangles.map(({ rows, columns }) => [sorted(rows), sorted(columns)]).sort()).toEqual([
      [[0], cubeOf('00XX')],
      [[1, 2, 3], cubeOf('1X00')],
    ]);
    const variables = table.map((values, stage) => ({ literal: `stage${stage}`, values }));
    const model = new FixModel(
      [0, 1, 2, 3].map((chain) => ({ chain, depth: 0 })),
      4,
    );
    const layer = cover.rectangles.map(({ rows, columns }) => {
      const [on, off] = [true, false].map((isIn) => cover.assigned.filter((_, row) => rows.has(row) === isIn));
      return model.fix(minimiseCover(variables, on, off), [...columns]);
    });
    const mapped = model.forcing([layer], variables)(table);
    expect(cover.assigned.map((pattern) => `${patterns[pattern]} ${patternIn(mapped, pattern)}`)).toEqual([
      '1111 0011',
      '0010 1000',
      '0101 1100',
      '0111 1100',
    ]);
  });

  test('Fig. 2: the stars are the care bits that differ', () => {
    const pairs = new RectangleCover(
      tableOf(['101011', '011101', '100111']),
      ['0010X1', 'X01100', '1XX01X'].map(cubeOf),
      [0, 1, 2],
      planeOf(3, () => false),
    );
    expect([0, 1, 2].map((row) => pairs.stars(row))).toEqual(['0XXXXX', 'X0XXX0', 'XXX0XX'].map(cubeOf));
  });
});

describe('Chatterjee and Pradhan', () => {
  test('GLFSR(2,3) follows the printed matrix, from which the printed table strays at its third state', () => {
    const step = stepOf({ kind: 'glfsr', width: 6, field: [2, 1, 0], coefficients: ['2', '3', '1'] });
    const rows = ['100000', '010000', '001000', '000100', '000010', '000001'].map((row) => sequence(step, row, 2)[1]);
    expect(rows).toEqual(['001000', '000100', '000010', '000001', '011110', '111001']);
    expect(sequence(step, '111111', 5)).toEqual(['111111', '101000', '001010', '011100', '000111']);
    expect(new Set(sequence(step, '111111', 100)).size).toBe(63);
    expect(isPrimitivePolynomial(characteristicOf(step, 6))).toBe(true);
  });

  test('Table 1: GLFSR(1,6) is the plain LFSR', () => {
    const step = stepOf({ kind: 'glfsr', width: 6, field: [1, 0], coefficients: [...'110000'] });
    expect(sequence(step, '111111', 15).join(' ')).toBe(
      '111111 101111 100111 100011 100001 100000 010000 001000 000100 000010 000001 110000 011000 001100 000110',
    );
  });

  test('Examples 1 and 2: the matching of Table 3 needs two units of two inputs', () => {
    const patterns = sequence(stepOf({ kind: 'lfsr', width: 7, polynomial: [7, 1, 0] }), '0011100', 20);
    const stages = tableOf(patterns);
    const matched = [11, 18, 2, 7, 3, 1];
    const targets = ['0011001', '0110101', '0000100', '0010011', '1100000', '0001111'];
    expect(matched.map((time) => patterns[time]).join(' ')).toBe('0011001 1110101 0000111 0010010 1100011 0001110');
    const wires = stages.map((_, stage) => ({ chain: stage, stage }));
    const matching = new Matching(stages, 20, wires, { unitInputs: 5, fanout: 3, window: 7 });
    expect(targets.every((target, index) => matching.pair(cubeOf(target), matched[index]))).toBe(true);
    expect(matching.supports.map(({ length }) => length)).toEqual([2, 1, 1, 1, 1, 1, 2]);
    const mapped = [...stages];
    for (const unit of matching.units()) mapped[unit.chain] = coverPlane(coverOf(unit), stageValues(stages), 1);
    expect(matched.map((time) => patternIn(mapped, time))).toEqual(targets);
  });

  test('the Hamming distance of 1001011 and 0100011 is 3', () => {
    expect(nearestPattern(tableOf(['1001011']), cubeOf('0100011'), Int32Array.of(1)).distance).toBe(3);
  });
});

describe('Novak and Nosek', () => {
  const tChain = (state, width) => BigInt.asUintN(width, state ^ (state << 1n));

  test('a ring of T flip-flops alone dies out and is refused, and a ring of three with one D flip-flop is maximal', () => {
    const ring = (state) => tChain(state, 4) ^ (state >> 3n);
    expect(sequence(ring, '1000', 6)).toEqual(['1000', '1100', '1010', '1111', '0000', '0000']);
    expect(isPrimitivePolynomial(characteristicOf(ring, 4))).toBe(false);
    expect(isPrimitivePolynomial(characteristicOf((state) => (tChain(state, 3) & 6n) | (state >> 2n), 3))).toBe(true);
  });

  test('the gain follows the formula, and still ranks sequences whose gain is too small for a number', () => {
    expect(2 ** logGain(3, 2)).toBeCloseTo(-3 * Math.log2(1 - 1 / 4));
    expect(logGain(2, 5000)).toBeGreaterThan(logGain(1, 5000));
    expect(logGain(1, 5000)).toBeGreaterThan(logGain(9, 5010));
  });

  test.each([
    ['0110', '01'],
    ['1001', '011'],
  ])('an open chain of T flip-flops goes from 1000 to %s with the bits %s', (target, bits) => {
    // The paper adds a bit and then clocks; its pattern is the state after that.
    const fill = (state, forms) => {
      const next = state.map((form, stage) => form ^ (state[stage - 1] ?? 0));
      forms.set(next);
      return next;
    };
    const steering = { loads: { fill, machine: { width: 4 } }, forms: (words) => constantForms(1n, 4, words) };
    const window = { wait: 0, interval: 1, stages: [0], mostLoads: 10 };
    expect(fewestBits({ inputs: 4, random: new Random(1) }, steering, [cubeOf(target)], window)).toEqual({
      bits,
      loads: bits.length,
    });
  });
});

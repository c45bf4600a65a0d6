import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readAnyLine } from '../../src/cli/any-line.js';
import { COMMANDS, COMMON_OPTIONS } from '../../src/cli/command-table.js';
import { readPlainLine } from '../../src/cli/plain-line.js';

const WORDS = [
  'a.v',
  'b c',
  '2',
  '007',
  '1-3,8',
  '0x10',
  'all',
  'icarus',
  'slurm',
  'shift',
  'true',
  'help',
  '"q"',
  '-',
  '',
];
const word = fc.oneof({ weight: 3, arbitrary: fc.constant('2') }, { weight: 2, arbitrary: fc.constantFrom(...WORDS) });

const line = fc.constantFrom(...COMMANDS).chain(({ name, options }) => {
  const option = fc
    .tuple(fc.constantFrom(...Object.entries({ ...COMMON_OPTIONS, ...options })), word)
    .map(([[key, { type }], value]) => (type === 'boolean' ? [`--${key}`] : [`--${key}`, value]));
  const some = fc.array(option, { maxLength: 2 });
  return fc.tuple(some, fc.array(word, { minLength: 1, maxLength: 2 }), some).map((parts) => [name, ...parts.flat(2)]);
});

test('a plain line means what it means to yargs', () => {
  const agrees = fc.property(line, (words) => {
    const plain = readPlainLine(words);
    fc.pre(plain !== undefined);
    const { call, mistake, json } = readAnyLine(words, '1');
    const { _, $0, [plain.command.operand.name]: operand, ...given } = call.given;
    const named = Object.entries(given).filter(([key]) => /^\w\w+$/.test(key));
    expect(mistake).toBeUndefined();
    expect(plain).toEqual({ ...call, given: Object.fromEntries(named) });
    expect(json).toBe(plain.given.json === true);
  });
  fc.assert(agrees, { numRuns: 30 });
});

import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readPatterns } from '../../../src/formats/tester/patterns.js';
import { scratchFolder } from '../../support/environment.js';

const read = (text) => readPatterns(join(scratchFolder({ 'a.pat': text }), 'a.pat'), 3);

test('skips blank lines and comments', () => {
  expect(read('# a b c\n011\n\n 100 # second\r\n')).toEqual([Uint8Array.of(0, 1, 1), Uint8Array.of(1, 0, 0)]);
});

test('names every bad line in one pass', () => {
  expect(() => read('011\n01\n0X1\n')).toThrow(
    /a\.pat:2: error PATTERN_WIDTH.*2 values.*3 inputs.*a\.pat:3: error PATTERN_CHARACTER: value 2 .*"X"/s,
  );
});

test('refuses a file of comments only', () => {
  expect(() => read('# nothing\n')).toThrow('FILE_EMPTY');
});

import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readText } from '../../src/formats/text-file.js';
import { scratchFolder } from '../support/environment.js';

const TEXT = '# café\nINPUT(a)\n';
const saved = (content) => join(scratchFolder({ file: content }), 'file');
const utf16 = (text) => Buffer.from(text, 'utf16le');

test.each([
  ['UTF-8 with a byte-order mark', `\ufeff${TEXT}`],
  ['UTF-16LE', utf16(`\ufeff${TEXT}`)],
  ['UTF-16BE', utf16(`\ufeff${TEXT}`).swap16()],
  ['UTF-16LE without a mark', utf16(TEXT)],
  ['UTF-16BE without a mark', utf16(TEXT).swap16()],
  ['Latin-1', Buffer.from(TEXT, 'latin1')],
  ['CRLF', TEXT.replaceAll('\n', '\r\n')],
  ['CR', TEXT.replaceAll('\n', '\r')],
  ['gzip under any name', gzipSync(TEXT)],
])('reads %s', (_, content) => {
  expect(readText(saved(content))).toBe(TEXT);
});

test.each([
  ['FILE_EMPTY', ''],
  ['FILE_EMPTY', gzipSync(' \n')],
  ['FILE_BINARY', Buffer.from([0x7f, 0x45, 0x4c, 0x46, 2, 1, 1, 0])],
  ['FILE_BINARY', `${TEXT.repeat(1000)}\0\0`],
  ['FILE_HTML', '\n\n<!DOCTYPE html>\n<html></html>'],
  ['FILE_POINTER', 'version https://git-lfs.github.com/spec/v1\n'],
  ['FILE_DAMAGED: the gzip data is truncated', gzipSync(TEXT).subarray(0, -4)],
  ['FILE_DAMAGED: the gzip data is damaged', gzipSync(TEXT).fill(7, 20, 30)],
])('refuses with %s', (message, content) => {
  expect(() => readText(saved(content))).toThrow(message);
});

test('refuses a missing file and a folder', () => {
  const folder = scratchFolder();
  expect(() => readText(join(folder, 'absent'))).toThrow('FILE_MISSING');
  expect(() => readText(folder)).toThrow('FILE_UNREADABLE');
});

test('applies the size limit after unzipping', () => {
  const text = 'a'.repeat(1000);
  for (const file of [saved(text), saved(gzipSync(text))]) {
    expect(readText(file, { maxBytes: 1000 })).toBe(text);
    expect(() => readText(file, { maxBytes: 999 })).toThrow('FILE_TOO_LARGE');
  }
});

test('explains a file longer than the longest string', () => {
  const file = saved(TEXT);
  truncateSync(file, 2 ** 30);
  expect(() => readText(file)).toThrow(/FILE_TOO_LARGE.*\n.*Split the file/);
});

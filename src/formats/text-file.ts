import { constants, isAscii } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { InputError, inputError } from '../support/diagnostics.js';
import { LIMITS } from '../support/limits.js';

const HTML_START = /^\s*(?:<!doctype\s+html|<(?:html|head|body|meta|title)\b|<\?xml|<!--)/i;
const GIT_LFS_START = 'version https://git-lfs';
// biome-ignore lint/suspicious/noControlCharactersInRegex: these are what marks a file as binary
const CONTROL_CHARACTER = /[\x01-\x08\x0e-\x19\x1c-\x1f]/;
const SNIFFED_LENGTH = 4096;

type ReadWatcher = (path: string, text: string) => void;
const watchers = new Set<ReadWatcher>();

/** Shows `watcher` each of the user's files as it is read, until the function that this gives is called. */
export function watchReads(watcher: ReadWatcher): () => void {
  watchers.add(watcher);
  return () => watchers.delete(watcher);
}

/** A user's file as text with `\n` line ends, whatever its compression and encoding. */
export function readText(path: string, { maxBytes = LIMITS.fileBytes }: { maxBytes?: number } = {}): string {
  const limit = Math.min(maxBytes, constants.MAX_STRING_LENGTH);
  const text = decode(unzip(readBytes(path, limit), path, limit));
  const start = text.slice(0, SNIFFED_LENGTH);
  const refuse = (code: string, message: string, remedy: string) => inputError(code, { file: path }, message, remedy);
  if (!/\S/.test(text)) throw refuse('FILE_EMPTY', 'the file is empty', 'Check the step that wrote or copied it.');
  if (text.includes('\0') || CONTROL_CHARACTER.test(start)) {
    throw refuse(
      'FILE_BINARY',
      'the file is binary, not text',
      'Give the text form, plain or gzipped. Unpack other archives first; for a compiled .db library, use its .lib.',
    );
  }
  if (HTML_START.test(start)) {
    throw refuse('FILE_HTML', 'the file is an HTML page', 'Download the raw file, not the web page that shows it.');
  }
  if (start.startsWith(GIT_LFS_START)) {
    throw refuse('FILE_POINTER', 'the file is a Git LFS pointer, without the content', 'Run `git lfs pull`.');
  }
  const clean = text.includes('\r') ? text.replace(/\r+\n|\r/g, '\n') : text;
  for (const watcher of watchers) watcher(path, clean);
  return clean;
}

function readBytes(file: string, limit: number): Buffer {
  try {
    const stats = statSync(file);
    if (stats.size > limit) throw tooLarge(file, limit);
    if (stats.isFile() || stats.isFIFO()) return readFileSync(file);
    const kind = stats.isDirectory() ? 'folder' : 'device';
    throw inputError('FILE_UNREADABLE', { file }, `this is a ${kind}, not a file`, 'Give the path of a file.');
  } catch (error) {
    if (error instanceof InputError) throw error;
    const { code, message } = error as NodeJS.ErrnoException;
    throw code === 'ENOENT' || code === 'ENOTDIR'
      ? inputError('FILE_MISSING', { file }, 'no such file', 'Check the path and its spelling.')
      : inputError('FILE_UNREADABLE', { file }, `cannot read the file (${message})`, 'Check its permissions.');
  }
}

function unzip(bytes: Buffer, file: string, limit: number): Buffer {
  if (bytes.length > limit) throw tooLarge(file, limit);
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  try {
    return gunzipSync(bytes, { maxOutputLength: limit, chunkSize: 2 ** 20 });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'ERR_BUFFER_TOO_LARGE') throw tooLarge(file, limit);
    const cause = code === 'Z_BUF_ERROR' ? 'truncated' : `damaged (${message})`;
    throw inputError('FILE_DAMAGED', { file }, `the gzip data is ${cause}`, 'Copy or download the file again.');
  }
}

function tooLarge(file: string, limit: number): InputError {
  const message = `the file is too large: it holds more than ${limit.toLocaleString('en-US')} bytes, counted unzipped`;
  const remedy =
    limit === constants.MAX_STRING_LENGTH
      ? 'That is the longest text that Node.js can hold. Split the file between modules or cells, and list the parts.'
      : 'Check that this is the file you meant.';
  return inputError('FILE_TOO_LARGE', { file }, message, remedy);
}

/** TextDecoder drops the byte-order mark. */
function decode(bytes: Buffer): string {
  const encoding = encodingOf(bytes);
  if (encoding === 'utf-8' && isAscii(bytes)) return bytes.toString('latin1');
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    // These formats are ASCII outside comments. One character per byte keeps distinct names distinct.
    return bytes.toString('latin1');
  }
}

/** Without a byte-order mark, UTF-16 shows in the zero halves of its first two characters. */
function encodingOf([first, second, third, fourth]: Buffer): string {
  if ((first === 0xff && second === 0xfe) || (first && !second && third && fourth === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (!first && second && !third && fourth)) return 'utf-16be';
  return 'utf-8';
}

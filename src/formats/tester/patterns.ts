import { Diagnostics } from '../../support/diagnostics.js';
import { excerpt, forEachLine } from '../lines.js';
import { readText } from '../text-file.js';

const ZERO = '0'.charCodeAt(0);

/** Reads a stuck-at pattern file: one pattern a line, one `0` or `1` per input. */
export function readPatterns(file: string, width: number): Uint8Array[] {
  const diagnostics = new Diagnostics();
  const remedy = 'Give one 0 or 1 per input, with nothing between: primary inputs, then flip-flop outputs.';
  const patterns: Uint8Array[] = [];
  forEachLine(readText(file), (content, line) => {
    const stray = /[^01]/u.exec(content);
    if (stray) {
      const message = `value ${stray.index + 1} of the pattern is ${excerpt(stray[0])}, not 0 or 1`;
      diagnostics.error('PATTERN_CHARACTER', { file, line }, message, remedy);
    } else if (content.length !== width) {
      const message = `the pattern has ${content.length} values, but the circuit has ${width} inputs`;
      diagnostics.error('PATTERN_WIDTH', { file, line }, message, remedy);
    } else {
      const pattern = new Uint8Array(width);
      for (let input = 0; input < width; input++) pattern[input] = content.charCodeAt(input) - ZERO;
      patterns.push(pattern);
    }
  });
  if (patterns.length === 0 && !diagnostics.hasErrors) {
    diagnostics.error('FILE_EMPTY', { file }, 'the file holds no patterns, only comments', remedy);
  }
  diagnostics.throwIfErrors();
  return patterns;
}

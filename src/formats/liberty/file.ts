import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { inputError } from '../../support/diagnostics.js';
import { readText } from '../text-file.js';
import { type Group, parseLiberty, type Selection } from './syntax.js';

const MOST_NESTED_FILES = 16;

/** A Liberty file with what its `include_file` statements name in their places. */
export function readLibertyFile(file: string, selection: Selection): Group {
  const read = (path: string, depth: number): Group =>
    parseLiberty(readText(path), path, selection, (name, line) => {
      const at = { file: path, line };
      if (depth === MOST_NESTED_FILES) {
        const cause = `include_file nests more than ${MOST_NESTED_FILES} deep, at "${name}"`;
        throw inputError('LIBERTY_INCLUDE', at, cause, 'Check that no file includes itself.');
      }
      const folders = [...new Set([path, file].map((including) => resolve(dirname(including))))];
      const found = folders.map((folder) => resolve(folder, name)).find((candidate) => existsSync(candidate));
      if (found) return read(found, depth + 1);
      const remedy = `Put it into ${folders.join(' or ')}, where it was looked for, or give its path from there.`;
      throw inputError('LIBERTY_INCLUDE', at, `the included file "${name}" is missing`, remedy);
    });
  return read(file, 0);
}

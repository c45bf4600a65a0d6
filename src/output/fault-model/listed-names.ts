import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { readText } from '../../formats/text-file.js';
import { inputError } from '../../support/diagnostics.js';
import { MANIFEST, writtenTest } from '../output-folder.js';
import { csvFields, csvLine, FAULTS_FILE } from '../report/faults-csv.js';
import type { FaultNames } from './fault-names.js';

const DELIMITER = /^"?site"?([,;\t])/;

/**
 * For a model file without names, which knows only each fault's row of faults.csv. Nothing else in such a folder records
 * the order of the rows, so the list counts only if it is provably the one that was written.
 */
export function listedNames(folder: string, rows: readonly number[]): FaultNames {
  const lines = provenList(folder).split('\n').slice(1);
  return {
    codes: rows,
    nameOf: (row) => {
      const [site, net, fault] = csvFields(lines[row]);
      return { site, net, fault };
    },
  };
}

function provenList(folder: string): string {
  const file = join(folder, FAULTS_FILE);
  const refuse = (cause: string): Error =>
    inputError(
      'OUTPUT_EDITED',
      { file },
      `${cause}, and in a folder of lock format 1 only the order of its rows tells the faults' names`,
      'Restore the folder as it was written, or run `bistgen generate --frozen --force` on the netlist that was taped out.',
    );
  const isWritten = writtenTest(folder, FAULTS_FILE);
  if (!isWritten) throw refuse(`without ${MANIFEST} it cannot be told whether ${FAULTS_FILE} was changed`);
  if (!existsSync(file)) throw refuse(`${FAULTS_FILE} was deleted`);
  const saved = readText(file);
  if (isWritten(saved)) return saved;
  const restored = respelt(saved);
  if (isWritten(restored)) return restored;
  throw refuse(`${FAULTS_FILE} was changed after it was generated`);
}

/** Undoes what a spreadsheet does in saving: other delimiters, more quotes, spaces and empty lines. */
function respelt(text: string): string {
  const delimiter = DELIMITER.exec(text)?.[1] ?? ',';
  const options = { delimiter, trim: true, relaxColumnCount: true, relaxQuotes: true, skipRecordsWithError: true };
  return parse(text, { ...options, skipRecordsWithEmptyValues: true })
    .map(csvLine)
    .join('');
}

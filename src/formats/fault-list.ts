import { CsvError, parse } from 'csv-parse/sync';
import { inputError } from '../support/diagnostics.js';
import { readText } from './text-file.js';

const COLUMNS = ['site', 'fault', 'status', 'pattern'] as const;
const STATUSES = ['detected', 'redundant', 'undetected'] as const;

export const RESTORE_LIST = 'Restore the file, or run `bistgen generate --frozen --force`.';

/** A row of `faults.csv` or `control-faults.csv`. */
export interface ListedFault {
  readonly site: string;
  readonly fault: string;
  readonly status: (typeof STATUSES)[number];
  /** For a detected fault: by which pattern, counting from 1. */
  readonly pattern: number;
}

/** Reads a fault list, also one that a spreadsheet has sorted and saved. */
export function readFaultList(file: string): ListedFault[] {
  const refuse = (line: number | undefined, cause: string): Error =>
    inputError('FAULT_LIST', { file, line }, cause, RESTORE_LIST);
  const text = readText(file);
  const delimiter = /[,;\t]/.exec(/^.*\bsite\b.*$/im.exec(text)?.[0] ?? '')?.[0] ?? ',';
  const listed: ListedFault[] = [];
  let places: number[] | undefined;
  const take = (fields: string[], { lines }: { lines: number }): null => {
    if (!places) {
      const found = COLUMNS.map((column) => fields.findIndex((field) => field.toLowerCase() === column));
      if (!found.includes(-1)) places = found;
      return null;
    }
    const [site, fault, word, number] = places.map((place) => fields[place] ?? '');
    const status = STATUSES.find((known) => known === word.toLowerCase());
    if (!status) throw refuse(lines, `the status "${word}" is not one of ${STATUSES.join(', ')}`);
    if (!/^(sa[01]|st[rf]|[01]*)$/i.test(fault)) throw refuse(lines, `"${fault}" names no fault`);
    const pattern = Number(/^\d{1,3}([,. ]\d{3})+$/.test(number) ? number.replace(/\D/g, '') : number);
    if (!Number.isInteger(pattern) || pattern < 0) throw refuse(lines, `the pattern "${number}" is not a whole number`);
    listed.push({
      site: site.replace(/^'(?=[=+\-@])/, ''),
      fault: fault.toLowerCase(),
      status,
      pattern,
    });
    return null;
  };
  try {
    parse(text, { delimiter, trim: true, relaxColumnCount: true, skipRecordsWithEmptyValues: true, onRecord: take });
  } catch (error) {
    throw error instanceof CsvError ? refuse(error.lines as number, `this is not CSV: ${error.message}`) : error;
  }
  if (!places) throw refuse(1, `no row names the columns ${COLUMNS.join(', ')}`);
  return listed;
}

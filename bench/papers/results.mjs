import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { isWorse, outcomeOf } from './rows.mjs';

export const RESULTS = fileURLToPath(new URL('results.jsonl', import.meta.url));

/** Rows that ask for the same run share it. */
export const keyOf = ({ circuit, netlist, settings }) => JSON.stringify([circuit, netlist, settings]);

/**
 * The file has a line for each run: what was run, a digest of the build, and either `figures`, `seconds` and `megabytes` or
 * a `failure`. A run that made a cell worse also keeps the figures from `before`, until they are matched or given up.
 */
export class Results {
  /** `cells` are all that there are. Lines that none of them needs are dropped. */
  constructor(path, cells) {
    this.path = path;
    this.cells = cells;
    this.read();
  }

  read() {
    const lines = existsSync(this.path) ? readFileSync(this.path, 'utf8').split('\n') : [];
    const entries = lines.filter((line) => line.trim()).map((line) => JSON.parse(line));
    this.entries = new Map(entries.map((entry) => [keyOf(entry), entry]));
  }

  entryOf(run) {
    return this.entries.get(keyOf(run));
  }

  outcomeOf(cell) {
    return outcomeOf(
      cell,
      cell.runs.map((run) => this.entryOf(run)),
    );
  }

  earlierOutcomeOf(cell) {
    const entries = cell.runs.map((run) => this.entryOf(run));
    return outcomeOf(
      cell,
      entries.map((entry) => (entry?.before ? { figures: entry.before } : entry)),
    );
  }

  hasWorsened(cell) {
    return isWorse(cell, this.outcomeOf(cell), this.earlierOutcomeOf(cell));
  }

  record(run, measured) {
    // Another benchmark may be filling in other rows.
    this.read();
    const key = keyOf(run);
    const earlier = this.entryOf(run);
    this.entries.set(key, { ...run, ...measured, before: earlier?.before ?? earlier?.figures });
    const using = this.cells.filter(({ runs }) => runs.some((other) => keyOf(other) === key));
    if (!using.some((cell) => this.hasWorsened(cell))) delete this.entries.get(key).before;
    this.write();
  }

  /** Makes the present figures of these cells the ones to match. */
  accept(cells) {
    for (const run of cells.flatMap(({ runs }) => runs)) delete this.entryOf(run)?.before;
    this.write();
  }

  write() {
    const keys = new Set(this.cells.flatMap(({ runs }) => runs.map(keyOf)));
    const lines = [...keys]
      .filter((key) => this.entries.has(key))
      .map((key) => `${JSON.stringify(this.entries.get(key))}\n`);
    const draft = `${this.path}.${process.pid}`;
    writeFileSync(draft, lines.join(''));
    renameSync(draft, this.path);
  }
}

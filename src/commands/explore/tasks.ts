import { relative } from 'node:path';
import { inputError } from '../../support/diagnostics.js';
import { packageFile } from '../../support/package-files.js';
import type { Progress } from '../../support/run-context.js';
import type { Outcome } from './outcome.js';
import type { WorkFolder } from './work-folder.js';

export const WORKER = packageFile('dist/commands/explore/worker.js');

/** Runs every open task until it is settled. When `signal` aborts, it stops what it has started and rejects. */
export type Executor = (tasks: Tasks, signal: AbortSignal) => Promise<void>;

export interface Watchers {
  readonly progress?: Progress;
  /** Called with a line about something that happened, such as a retry. */
  readonly notice?: (line: string) => void;
}

/** The candidates of one run, by key, and what has become of each. */
export class Tasks {
  readonly outcomes = new Map<string, Outcome>();
  private readonly losses = new Map<string, number>();

  /** Earlier figures count. An earlier failure does not, since its cause may have passed. */
  constructor(
    readonly work: WorkFolder,
    private readonly ids: ReadonlyMap<string, string>,
    private readonly retries: number,
    private readonly watchers: Watchers,
  ) {
    for (const key of ids.keys()) {
      const outcome = work.read(key, 'outcome');
      if (outcome && 'errors' in outcome) work.remove(key, 'outcome');
      else if (outcome) this.outcomes.set(key, outcome);
    }
    if (this.outcomes.size > 0) this.notice(`${this.outcomes.size} of ${ids.size} candidates are already finished.`);
  }

  get open(): string[] {
    return [...this.ids.keys()].filter((key) => !this.outcomes.has(key));
  }

  has(key: string): boolean {
    return this.ids.has(key);
  }

  notice(line: string): void {
    this.watchers.notice?.(line);
  }

  showProgress(step = 'Exploring'): void {
    this.watchers.progress?.(step, this.outcomes.size, this.ids.size);
  }

  /** Takes the task's outcome if its worker has left one, and tells whether it is settled. */
  collect(key: string): boolean {
    const outcome = this.outcomes.get(key) ?? this.work.read(key, 'outcome');
    if (outcome) this.outcomes.set(key, outcome);
    return outcome !== undefined;
  }

  /** For a worker that left no outcome. The task stays open until its retries are spent. */
  lose(key: string, ending: string): void {
    const attempts = (this.losses.get(key) ?? 0) + 1;
    this.losses.set(key, attempts);
    const retries = attempts <= this.retries;
    this.notice(`${this.ids.get(key)}: ${ending}; ${retries ? 'trying again' : 'giving up'}.`);
    if (retries) return;
    const log = this.work.text(key, 'log');
    const [, cause] = /^((?:FATAL ERROR|\w*Error)\b.{0,300})/m.exec(log ?? '') ?? [];
    const { diagnostics } = inputError(
      'CANDIDATE_LOST',
      { file: log ? relative(this.work.parent, this.work.file(key, 'log')) : undefined },
      `${ending} (attempt ${attempts} of ${attempts})${cause ? `: ${cause}` : ''}`,
      log === undefined
        ? 'It never started. Check that the output folder has the same path on every node, and run explore again.'
        : 'If it ran out of memory or time, give it more. Running explore again tries it anew.',
    );
    this.outcomes.set(key, { errors: diagnostics });
  }
}

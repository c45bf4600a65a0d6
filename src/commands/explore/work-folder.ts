import { randomUUID } from 'node:crypto';
import { lstatSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { EXPLORE_WORK, explainingFailure } from '../../output/output-folder.js';
import { inputError } from '../../support/diagnostics.js';
import { fingerprint } from './fingerprints.js';
import type { Outcome } from './outcome.js';

/** The fingerprints from which a task's key was made, for its worker to check. */
export interface Expected {
  readonly program: string;
  readonly inputs: readonly string[];
}

/** A Slurm job array: the task of each index, and the options that it was submitted with. */
export interface Batch {
  readonly keys: readonly string[];
  readonly options: readonly string[];
}

interface Records {
  expected: Expected;
  outcome: Outcome;
  batch: Batch;
}

const OWN_FILE = /^([0-9a-f]{24})\.(yaml|log|expected|outcome|batch|[0-9a-f-]{36})$/;

/**
 * What an exploration shares with its workers, and finds again after an interruption. Files are named by a key that
 * covers all that a result depends on. It lies as deep as `candidates`, so a description's paths hold in both.
 */
export class WorkFolder {
  /** The output folder, as an absolute path. */
  readonly parent: string;
  readonly path: string;

  constructor(parent: string) {
    this.parent = resolve(parent);
    this.path = join(this.parent, EXPLORE_WORK);
  }

  create(): void {
    if (lstatSync(this.path, { throwIfNoEntry: false })?.isDirectory() === false) {
      const cause = 'bistgen did not write this, and the exploration needs its place';
      throw inputError(
        'OUTPUT_CLASH',
        { file: this.path },
        cause,
        'Move it away, or choose another folder with --out.',
      );
    }
    explainingFailure(this.parent, () => mkdirSync(this.path, { recursive: true }));
  }

  file(key: string, kind: keyof Records | 'yaml' | 'log'): string {
    return join(this.path, `${key}.${kind}`);
  }

  addTask(key: string, description: string, expected: Expected): void {
    this.replace(key, 'yaml', description);
    this.write(key, 'expected', expected);
  }

  write<Kind extends keyof Records>(key: string, kind: Kind, record: Records[Kind]): void {
    const text = JSON.stringify(record);
    this.replace(key, kind, `${fingerprint(key, text)}\n${text}\n`);
  }

  /** Undefined unless it is there and whole: after a power cut even a renamed file may not be. */
  read<Kind extends keyof Records>(key: string, kind: Kind): Records[Kind] | undefined {
    const [check, text = ''] = this.text(key, kind)?.split('\n') ?? [];
    return check === fingerprint(key, text) ? JSON.parse(text) : undefined;
  }

  text(key: string, kind: keyof Records | 'log'): string | undefined {
    try {
      return readFileSync(this.file(key, kind), 'utf8');
    } catch {
      return undefined;
    }
  }

  remove(key: string, kind: keyof Records | 'log'): void {
    explainingFailure(this.parent, () => rmSync(this.file(key, kind), { force: true }));
  }

  /** Leaves only the outcomes of these tasks. */
  tidy(keys: ReadonlySet<string>): void {
    explainingFailure(this.parent, () => {
      for (const name of readdirSync(this.path)) {
        const [, key, kind] = OWN_FILE.exec(name) ?? [];
        if (keys.has(key) && kind !== 'outcome') rmSync(join(this.path, name), { force: true });
      }
    });
  }

  private replace(key: string, kind: keyof Records | 'yaml', text: string): void {
    const draft = join(this.path, `${key}.${randomUUID()}`);
    explainingFailure(this.parent, () => {
      writeFileSync(draft, text, { flag: 'wx' });
      renameSync(draft, this.file(key, kind));
    });
  }
}

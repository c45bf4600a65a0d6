/** A place in a user's file. Lines and columns count from 1. */
export interface Location {
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;
}

/** Finds a key of the user's description by its path, such as `['scan', 'style']`. */
export type Locate = (path: (string | number)[]) => Location;

export interface Diagnostic extends Location {
  readonly severity: 'error' | 'warning';
  /** Stable, in UPPER_SNAKE_CASE; docs/using/errors.md lists them all. */
  readonly code: string;
  /** The cause. */
  readonly message: string;
  /** What to do about it. */
  readonly remedy: string;
}

export function formatDiagnostic({ file, line, column, severity, code, message, remedy }: Diagnostic): string {
  const place = file === undefined ? '' : `${[file, line, column].filter((part) => part !== undefined).join(':')}: `;
  return `${place}${severity} ${code}: ${message}\n  ${remedy.replaceAll('\n', '\n  ')}`;
}

/** A mistake in the user's input or usage, as opposed to a fault in bistgen. */
export class InputError extends Error {
  override readonly name = 'InputError';

  constructor(readonly diagnostics: readonly Diagnostic[]) {
    super(diagnostics.map(formatDiagnostic).join('\n'));
  }
}

/** The input is sound, but it breaks a rule of self-test that has no safe repair. */
export class RuleError extends InputError {}

export function inputError(code: string, at: Location, message: string, remedy: string): InputError {
  return new InputError([diagnostic('error', code, at, message, remedy)]);
}

function diagnostic(
  severity: Diagnostic['severity'],
  code: string,
  { file, line, column }: Location,
  message: string,
  remedy: string,
): Diagnostic {
  return { severity, code, file, line, column, message, remedy };
}

/** More of one kind would only bury the other kinds. */
const MOST_PER_CODE = 25;

/** Collects the problems of one pass over the input, so that the user sees them all at once. */
export class Diagnostics {
  private readonly kept: Diagnostic[] = [];
  private readonly counts = new Map<string, number>();

  error(code: string, at: Location, message: string, remedy: string): void {
    this.add(diagnostic('error', code, at, message, remedy));
  }

  warn(code: string, at: Location, message: string, remedy: string): void {
    this.add(diagnostic('warning', code, at, message, remedy));
  }

  add(found: Diagnostic): void {
    const key = `${found.severity} ${found.code}`;
    const count = (this.counts.get(key) ?? 0) + 1;
    this.counts.set(key, count);
    if (count <= MOST_PER_CODE) this.kept.push(found);
    if (count === MOST_PER_CODE + 1) {
      this.kept.push({ ...found, message: `${found.message} (further problems of this kind are not listed)` });
    }
  }

  /** Runs a step that may throw an InputError, and keeps that error's diagnostics instead. */
  attempt<Result>(step: () => Result): Result | undefined {
    try {
      return step();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      for (const found of error.diagnostics) this.add(found);
      return undefined;
    }
  }

  get all(): readonly Diagnostic[] {
    return this.kept;
  }

  get hasErrors(): boolean {
    return this.kept.some(({ severity }) => severity === 'error');
  }

  throwIfErrors(): void {
    if (this.hasErrors) throw new InputError(this.kept);
  }
}

/** "a, b, c and 7 more", for messages that name instances or nets. */
export function listSome(names: readonly string[], most = 6): string {
  return names.length <= most ? names.join(', ') : `${names.slice(0, most).join(', ')} and ${names.length - most} more`;
}

/** The lines of a description that give a key under `design` these entries. */
export function yamlList(key: string, entries: readonly unknown[]): string {
  return `design:\n  ${key}: [${entries.map((entry) => JSON.stringify(entry)).join(', ')}]`;
}

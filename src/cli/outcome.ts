import type { Diagnostic } from '../support/diagnostics.js';
import type { Progress } from '../support/run-context.js';

/** What a command has to say, for people and for scripts. */
export interface Outcome {
  readonly text: string;
  readonly json: object;
  readonly warnings?: readonly Diagnostic[];
  /** Each way in which the result fails. */
  readonly failures?: readonly string[];
  /** What stopped a later step, after the results above were already made. */
  readonly error?: unknown;
}

/** A command with its arguments, ready to run. `notice` prints a line on standard error at once. */
export type Job = (progress?: Progress, notice?: (line: string) => void) => Promise<Outcome>;

import { type Diagnostic, formatDiagnostic, InputError, RuleError } from '../support/diagnostics.js';
import { parseArguments } from './arguments.js';
import { runWithLargerHeap, wantsLargerHeap } from './larger-heap.js';
import type { Outcome } from './outcome.js';

const EXIT = { done: 0, failed: 1, badInput: 2, internal: 70 } as const;

interface Streams {
  readonly stdout: NodeJS.WritableStream;
  readonly stderr: NodeJS.WritableStream & { readonly isTTY?: boolean };
}

/** Runs one command line and gives its exit status. */
export async function run(args: readonly string[], { stdout, stderr }: Streams): Promise<number> {
  const { job, json: asJson } = await parseArguments(args);
  const bar = stderr.isTTY ? (await import('./progress-bar.js')).progressBar(stderr) : undefined;
  const say = (message: string): void => {
    bar?.stop();
    stderr.write(`${printable(message)}\n`);
  };
  const outcome = await job(bar?.update, say).catch((error: unknown): Outcome => ({ text: '', json: {}, error }));
  bar?.stop();
  if (wantsLargerHeap(outcome.error)) return runWithLargerHeap(args);

  const { text, json, warnings = [], failures = [], error } = outcome;
  const { status, diagnostics } = judge(outcome);
  for (const found of [...warnings, ...diagnostics]) say(formatDiagnostic(found));
  const document = error === undefined ? json : { ...json, ...problemFields([...warnings, ...diagnostics]) };
  stdout.write(asJson ? `${JSON.stringify(document, null, 2)}\n` : printable(text));
  for (const failure of failures) say(failure);
  return status;
}

function judge({ error, failures = [] }: Outcome): { status: number; diagnostics: readonly Diagnostic[] } {
  if (error === undefined) return { status: failures.length > 0 ? EXIT.failed : EXIT.done, diagnostics: [] };
  if (error instanceof InputError)
    return { status: error instanceof RuleError ? EXIT.failed : EXIT.badInput, diagnostics: error.diagnostics };
  const trace = error instanceof Error ? error.stack : String(error);
  const internal: Diagnostic = {
    severity: 'error',
    code: 'INTERNAL',
    message: 'bistgen itself failed; this is not a mistake in your input',
    remedy: `Please report it, with the command and these lines:\n${trace}`,
  };
  return { status: EXIT.internal, diagnostics: [internal] };
}

function problemFields(diagnostics: readonly Diagnostic[]): object {
  return {
    errors: diagnostics.filter(({ severity }) => severity === 'error'),
    warnings: diagnostics.filter(({ severity }) => severity === 'warning'),
  };
}

/** Names from a user's files must not steer the terminal. */
function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

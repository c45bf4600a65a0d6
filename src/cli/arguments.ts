import { readFileSync } from 'node:fs';
import { inputError } from '../support/diagnostics.js';
import { packageFile } from '../support/package-files.js';
import type { Request } from './any-line.js';
import type { Job } from './outcome.js';
import { readPlainLine } from './plain-line.js';

/** A usage mistake, `--help` and `--version` become jobs too, so that all output takes one path. */
export async function parseArguments(args: readonly string[]): Promise<{ job: Job; json: boolean }> {
  const { call, text, mistake, json } = await readLine(args);
  if (mistake !== undefined) {
    const remedy = 'Run `bistgen --help`, or `bistgen COMMAND --help`, for the options and examples.';
    const error = inputError('USAGE', {}, mistake.replace(/\s*\n\s*/g, ' '), remedy);
    return { json, job: () => Promise.reject(error) };
  }
  if (call) return { json, job: call.command.job(call.operands, call.given) };
  return { json, job: async () => ({ text: `${text}\n`, json: { text } }) };
}

async function readLine(args: readonly string[]): Promise<Request> {
  const call = readPlainLine(args);
  if (call) return { call, json: call.given.json === true };
  const { version } = JSON.parse(readFileSync(packageFile('package.json'), 'utf8'));
  if (args.length === 1 && args[0] === '--version') return { text: version, json: false };
  return (await import('./any-line.js')).readAnyLine(args, version);
}

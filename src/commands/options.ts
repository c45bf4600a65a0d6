import { availableParallelism } from 'node:os';
import type { RunContext } from '../support/run-context.js';

export function runContext({ threads = availableParallelism(), progress }: Partial<RunContext>): RunContext {
  return { threads, progress };
}

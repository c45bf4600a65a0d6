import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants, totalmem } from 'node:os';
import { InputError } from '../support/diagnostics.js';
import { heapLimit, MEGABYTE } from '../support/heap.js';
import { packageFile } from '../support/package-files.js';

/** The rest is for the simulator's tables, which lie outside the heap. */
const SHARE_OF_MEMORY = 0.7;
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

const largestHeap = (): number => SHARE_OF_MEMORY * Math.min(totalmem(), process.constrainedMemory() || Infinity);

/** Whether the job stopped for want of heap, the machine has more, and nobody chose the present limit. */
export function wantsLargerHeap(error: unknown): boolean {
  const flags = [...process.execArgv, process.env.NODE_OPTIONS].join(' ');
  return (
    error instanceof InputError &&
    error.diagnostics.some(({ code }) => code === 'HEAP_TOO_SMALL') &&
    !/--max.old.space.size/.test(flags) &&
    largestHeap() > heapLimit()
  );
}

/** Runs the same command line in a new process, and gives its exit status. */
export async function runWithLargerHeap(args: readonly string[]): Promise<number> {
  const limit = `--max-old-space-size=${Math.floor(largestHeap() / MEGABYTE)}`;
  const child = spawn(process.execPath, [limit, packageFile('dist/cli/main.js'), ...args], { stdio: 'inherit' });
  for (const signal of SIGNALS) process.on(signal, () => child.kill(signal));
  const [status, signal] = (await once(child, 'exit')) as [number | null, NodeJS.Signals];
  return status ?? 128 + constants.signals[signal];
}

import { spawn } from 'node:child_process';
import { closeSync, openSync } from 'node:fs';
import { explainingFailure } from '../../output/output-folder.js';
import { type Executor, WORKER } from './tasks.js';
import type { WorkFolder } from './work-folder.js';

/** Gives each candidate a process of its own, so that a crash costs only that one. */
export function localExecutor(threads: number, jobs = threads): Executor {
  return async (tasks, signal) => {
    // Retries run one at a time, since the usual cause is that several together ran out of memory.
    for (let most = Math.min(jobs, threads); tasks.open.length > 0; most = 1) {
      const queue = tasks.open;
      const lanes = Math.min(most, queue.length);
      const lane = async (): Promise<void> => {
        for (let key = queue.shift(); key && !signal.aborted; key = queue.shift()) {
          const ending = await runWorker(tasks.work, key, Math.floor(threads / lanes), signal);
          if (!tasks.collect(key) && !signal.aborted) tasks.lose(key, ending);
          tasks.showProgress();
        }
      };
      const ended = await Promise.allSettled(Array.from({ length: lanes }, lane));
      for (const result of ended) if (result.status === 'rejected') throw result.reason;
      signal.throwIfAborted();
    }
  };
}

/** Tells how the process ended. */
function runWorker(work: WorkFolder, key: string, threads: number, signal: AbortSignal): Promise<string> {
  const heapLimits = process.execArgv.filter((option) => /^--max[-_]old[-_]space[-_]size=/.test(option));
  return new Promise((resolve) => {
    explainingFailure(work.parent, () => {
      const log = openSync(work.file(key, 'log'), 'w');
      const child = spawn(process.execPath, [...heapLimits, WORKER, key, String(threads), String(process.pid)], {
        cwd: work.parent,
        stdio: ['ignore', log, log],
        // Otherwise Ctrl-C could reach it first, and look like a crash.
        detached: true,
        windowsHide: true,
      });
      closeSync(log);
      const kill = (): boolean => child.kill('SIGKILL');
      const end = (ending: string): void => {
        signal.removeEventListener('abort', kill);
        resolve(ending);
      };
      signal.addEventListener('abort', kill);
      child.on('error', ({ message }) => end(`its process failed (${message})`));
      child.on('exit', (status, killer) => end(`its process ended with ${killer ?? `status ${status}`}`));
    });
  });
}

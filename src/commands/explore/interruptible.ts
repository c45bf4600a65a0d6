import { setMaxListeners } from 'node:events';

/** A hang-up is not among them: jobs on a cluster should outlive a lost terminal. */
const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/** Aborts the work on Ctrl-C or when `outer` aborts. The signal takes its usual effect once the work has cleaned up. */
export async function interruptible(work: (signal: AbortSignal) => Promise<void>, outer?: AbortSignal): Promise<void> {
  outer?.throwIfAborted();
  const controller = new AbortController();
  setMaxListeners(0, controller.signal);
  let received: NodeJS.Signals | undefined;
  const follow = (): void => controller.abort(outer?.reason);
  const release = (): void => {
    for (const name of SIGNALS) process.off(name, interrupt);
    outer?.removeEventListener('abort', follow);
  };
  const interrupt = (name: NodeJS.Signals): void => {
    received = name;
    controller.abort();
  };
  for (const name of SIGNALS) process.on(name, interrupt);
  outer?.addEventListener('abort', follow);
  try {
    await work(controller.signal);
  } finally {
    release();
    if (received && process.listenerCount(received) === 0) process.kill(process.pid, received);
  }
}

import { Worker } from 'node:worker_threads';

const running = new Set<Worker[]>();

/** Ends the threads of every pool, which frees their memory. Call it between jobs; a later job starts new ones. */
export function stopWorkers(): void {
  for (const workers of running) for (const worker of workers.splice(0)) void worker.terminate();
}

/** Threads that run one script. They start on demand, serve later jobs too, and never keep the process alive. */
export class WorkerPool<Job> {
  private readonly workers: Worker[] = [];

  constructor(private readonly script: string) {}

  /** Starting takes tens of milliseconds in the background, so it pays to call this early. */
  start(count: number): void {
    running.add(this.workers);
    while (this.workers.length < count) {
      const worker = new Worker(this.script, { execArgv: [] });
      worker.unref();
      this.workers.push(worker);
    }
  }

  /** Sends the same job to `count` threads, and does not wait for them. */
  broadcast(job: Job, count: number): void {
    this.start(count);
    for (const worker of this.workers.slice(0, count)) worker.postMessage(job);
  }
}

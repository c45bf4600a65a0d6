import { Worker } from 'node:worker_threads';

/** Threads that run one script. They start on demand, serve later jobs too, and never keep the process alive. */
export class WorkerPool<Job> {
  private readonly workers: Worker[] = [];

  constructor(private readonly script: string) {}

  /** Starting takes tens of milliseconds in the background, so it pays to call this early. */
  start(count: number): void {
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

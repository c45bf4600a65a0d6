// Ends a worker whose exploration was killed. It is a thread of its own, because a search never yields.
import { workerData as parent } from 'node:worker_threads';

setInterval(() => process.ppid === parent || process.kill(process.pid, 'SIGKILL'), 250);

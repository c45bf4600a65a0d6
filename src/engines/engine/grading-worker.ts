import { parentPort } from 'node:worker_threads';
import { InputError } from '../../support/diagnostics.js';
import { joinGrading, type Message } from './threaded-grading.js';

parentPort?.on('message', (message: Message) => {
  try {
    joinGrading(message);
  } catch (error) {
    // A design too large for the kernel fails before any task is taken, and the calling thread reports it.
    if (!(error instanceof InputError)) throw error;
  }
});

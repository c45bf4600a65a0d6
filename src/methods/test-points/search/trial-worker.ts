import { parentPort } from 'node:worker_threads';
import { joinTrials } from './threaded-trials.js';

parentPort?.on('message', joinTrials);

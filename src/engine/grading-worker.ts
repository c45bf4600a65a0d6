import { parentPort } from 'node:worker_threads';
import { joinGrading } from './threaded-grading.js';

parentPort?.on('message', joinGrading);

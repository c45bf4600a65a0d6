import { parentPort } from 'node:worker_threads';
import { joinRound } from './search-rounds.js';

parentPort?.on('message', joinRound);

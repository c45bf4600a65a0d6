// Yosys compiles its code as it first runs it, which is most of a small job, so its processes are kept for the next one.
// A thread looks after them, since the caller waits without an event loop.
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { packageFile } from '../package-files.js';

/** Jobs with the same command and build share a process. */
export interface Question {
  /** The arguments of Node.js. */
  readonly command: readonly string[];
  readonly build: string;
  readonly request: string;
}

/** The reply, or else what ended the process. */
export interface Answer {
  readonly reply?: string;
  readonly ended?: string;
}

export interface KeeperData {
  readonly port: MessagePort;
  /** Its one cell holds a `KeeperState`. */
  readonly state: Int32Array;
}

export enum KeeperState {
  Busy,
  Ready,
  Gone,
}

let keeper: KeeperData | undefined;

export function askProcess(question: Question): Answer {
  if (!keeper) process.once('exit', () => keeper && ask(keeper, undefined));
  if (!keeper || keeper.state[0] === KeeperState.Gone) keeper = startKeeper();
  return ask(keeper, question);
}

function startKeeper(): KeeperData {
  const { port1, port2 } = new MessageChannel();
  const state = new Int32Array(new SharedArrayBuffer(4)).fill(KeeperState.Ready);
  const workerData: KeeperData = { port: port2, state };
  const script = packageFile('dist/support/yosys/keeper-worker.js');
  // `ask` reports the failure of the thread.
  new Worker(script, { workerData, transferList: [port2], execArgv: [] }).on('error', () => {}).unref();
  return { port: port1, state };
}

/** No question asks it to end all processes, so that they count towards this one's time. */
function ask({ port, state }: KeeperData, question: Question | undefined): Answer {
  if (Atomics.compareExchange(state, 0, KeeperState.Ready, KeeperState.Busy) === KeeperState.Ready)
    port.postMessage(question);
  Atomics.wait(state, 0, KeeperState.Busy);
  return receiveMessageOnPort(port)?.message ?? { ended: 'the thread that started it' };
}

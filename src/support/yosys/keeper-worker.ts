import { type ChildProcess, spawn } from 'node:child_process';
import { workerData } from 'node:worker_threads';
import { type Answer, type KeeperData, KeeperState, type Question } from './keeper.js';

/** What a process sends back. One that has grown large, or whose Yosys has crashed, is not kept. */
export interface ProcessReply {
  readonly reply: string;
  readonly isSpent: boolean;
}

interface Kept {
  readonly child: ChildProcess;
  readonly ended: Promise<string>;
  idle?: NodeJS.Timeout;
}

const MOST_IDLE_MS = 60_000;
const { port, state }: KeeperData = workerData;
const kept = new Map<string, Kept>();

function start(key: string, command: readonly string[]): Kept {
  const child = spawn(process.execPath, command, {
    // Yosys opens no connection, and Node would read all those certificates as it starts.
    env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined },
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    serialization: 'advanced',
  });
  const ended = new Promise<string>((resolve) => {
    child.on('error', ({ message }) => resolve(message));
    child.on('exit', (status, signal) => resolve(signal ?? `status ${status}`));
  });
  const own: Kept = { child, ended };
  void ended.then(() => {
    // Its timer would end the next process of this key.
    clearTimeout(own.idle);
    if (kept.get(key) === own) kept.delete(key);
  });
  kept.set(key, own);
  return own;
}

async function end(key: string): Promise<void> {
  const own = kept.get(key);
  kept.delete(key);
  own?.child.kill('SIGKILL');
  await own?.ended;
}

async function answer({ command, build, request }: Question): Promise<Answer> {
  const key = JSON.stringify([command, build]);
  const own = kept.get(key) ?? start(key, command);
  clearTimeout(own.idle);
  const replied = new Promise<ProcessReply>((resolve) => own.child.once('message', resolve));
  // If the request cannot be sent, the process has ended, and that is the answer.
  own.child.send?.(request, () => {});
  const first = await Promise.race([replied, own.ended]);
  if (typeof first === 'string') return { ended: first };
  if (first.isSpent) await end(key);
  else own.idle = setTimeout(() => end(key), MOST_IDLE_MS);
  return { reply: first.reply };
}

function announce(next: KeeperState): void {
  Atomics.store(state, 0, next);
  Atomics.notify(state, 0);
}

process.on('exit', () => announce(KeeperState.Gone));
port.on('message', async (question?: Question) => {
  if (question) port.postMessage(await answer(question));
  else await Promise.all([...kept.keys()].map(end));
  announce(KeeperState.Ready);
});

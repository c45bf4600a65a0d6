// Runs one candidate, from the exploration's output folder: worker.js KEY THREADS [PARENT-PID]
import { join, relative } from 'node:path';
import { Worker } from 'node:worker_threads';
import { watchReads } from '../../formats/text-file.js';
import { InputError, inputError } from '../../support/diagnostics.js';
import { packageFile } from '../../support/package-files.js';
import { generate } from '../generate.js';
import { fingerprint, programFingerprint } from './fingerprints.js';
import { figuresOf, type Outcome } from './outcome.js';
import { WorkFolder } from './work-folder.js';

const [key, threads, parent] = process.argv.slice(2);
const work = new WorkFolder('.');
if (parent) new Worker(packageFile('dist/commands/explore/orphan-watch.js'), { workerData: Number(parent) }).unref();
if (!work.read(key, 'outcome')) work.write(key, 'outcome', await evaluate());

async function evaluate(): Promise<Outcome> {
  const config = relative('.', work.file(key, 'yaml'));
  const expected = work.read(key, 'expected');
  if (!expected) throw new Error(`${work.file(key, 'expected')} is missing or damaged`);
  let changed = expected.program === programFingerprint() ? undefined : packageFile('');
  watchReads((file, text) => {
    if (file !== config && !expected.inputs.includes(fingerprint(text))) changed ??= file;
  });
  const outcome = await generate(config, {
    out: join(work.path, key),
    fresh: true,
    check: true,
    threads: Number(threads),
  }).then(figuresOf, refusal);
  if (changed === undefined) return outcome;
  const remedy = 'Run explore again, and leave its inputs alone until it ends.';
  return refusal(inputError('INPUT_CHANGED', { file: changed }, 'this changed after the exploration began', remedy));
}

function refusal(error: unknown): Outcome {
  if (!(error instanceof InputError)) throw error;
  return { errors: error.diagnostics.filter(({ severity }) => severity === 'error') };
}

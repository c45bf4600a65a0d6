import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { packageFile } from '../package-files.js';
import { type CacheUse, remembered } from './cache.js';
import { isComplaint } from './failure.js';
import { askProcess } from './keeper.js';

/** Texts by file name. Yosys sees these and nothing else of the machine. */
export type YosysFiles = Readonly<Record<string, string>>;

export interface YosysRequest {
  /** The name of its package. */
  readonly build: string;
  readonly needsRewriting: boolean;
  readonly script: string;
  readonly files: YosysFiles;
}

export interface YosysReply {
  readonly written: YosysFiles;
  readonly failure?: string;
  readonly lastStep?: string;
}

export interface YosysOptions {
  /** The work is in proportion to the length of the files, as it is for netlists. */
  readonly growsWithText?: boolean;
  /** Take the later Yosys, which has `read_slang`. Its results differ, so it gets only what the usual one cannot read. */
  readonly withSlang?: boolean;
  /** Default: no cache. */
  readonly cache?: CacheUse;
}

const BUILDS = { usual: '@yowasp/yosys', withSlang: 'yosys-with-slang' } as const;
const PROCESS = packageFile('dist/support/yosys/process.js');
const BRIEF_TEXT = 100_000;
/** The bytes of WebAssembly that a function runs before it is optimised. By default much of Yosys would be, in any job. */
const HOT_CODE = 200_000_000;

/** Its message is Yosys's own error line, or else the reason that Yosys stopped. */
export class YosysError extends Error {
  override readonly name = 'YosysError';

  /** `lastStep` is the line of the log before the error, which may name what the error does not. */
  constructor(
    message: string,
    readonly lastStep = '',
    readonly written: YosysFiles = {},
  ) {
    super(message);
  }
}

const entryOf = (build: string): string => createRequire(import.meta.url).resolve(build);

/** Its package is optional. */
export function hasSlang(): boolean {
  try {
    return Boolean(entryOf(BUILDS.withSlang));
  } catch {
    return false;
  }
}

/**
 * Runs a script in the bundled Yosys, and gives the text files that it wrote. It runs in a child process, for which this one waits.
 * Write a large result to `-`, the standard output: the time to write any other file grows with the square of its size.
 */
export function runYosys(
  script: string,
  files: YosysFiles,
  { growsWithText = false, withSlang = false, cache }: YosysOptions = {},
): YosysFiles {
  const build = withSlang ? BUILDS.withSlang : BUILDS.usual;
  const request = JSON.stringify({ build, needsRewriting: withSlang, script, files } satisfies YosysRequest);
  // Optimising Yosys's WebAssembly would take as much CPU time as a brief job itself. Of RTL, the length tells nothing.
  const isBrief = growsWithText && Object.values(files).reduce((sum, { length }) => sum + length, 0) <= BRIEF_TEXT;
  const run = (): string => replyTo(build, request, isBrief);
  const { written, failure, lastStep }: YosysReply = JSON.parse(
    cache ? cachedReply(build, request, cache, run) : run(),
  );
  if (failure !== undefined) throw new YosysError(failure, lastStep, written);
  return written;
}

function cachedReply(build: string, request: string, use: CacheUse, run: () => string): string {
  const program = [PROCESS, join(entryOf(build), '../../package.json')].map((file) => readFileSync(file, 'utf8'));
  return remembered([...program, request], use, () => {
    const text = run();
    const { failure }: YosysReply = JSON.parse(text);
    return { text, isRepeatable: failure === undefined || isComplaint(failure) };
  });
}

function replyTo(build: string, request: string, isBrief: boolean): string {
  const tiering = isBrief ? ['--no-wasm-tier-up', '--no-wasm-dynamic-tiering'] : [`--wasm-tiering-budget=${HOT_CODE}`];
  const flags = [...tiering, '--wasm-lazy-validation'];
  const { reply, ended } = askProcess({ command: [...flags, PROCESS], build, request });
  if (reply === undefined) throw new YosysError(`its process ended with ${ended}`);
  return reply;
}

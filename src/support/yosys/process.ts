import { isComplaint } from './failure.js';
import type { ProcessReply } from './keeper-worker.js';
import { withLegacyExceptions } from './legacy-exceptions.js';
import type { YosysFiles, YosysReply, YosysRequest } from './run.js';

const SCRIPT = 'yosys.script';
const LOG = 'yosys.log';
const MOST_KEPT_BYTES = 500 * 2 ** 20;

async function run({ build, script, files, needsRewriting }: YosysRequest): Promise<YosysReply> {
  // The package compiles its own WebAssembly, and has no other way in.
  if (needsRewriting) {
    WebAssembly.compileStreaming = async (response) =>
      WebAssembly.compile(withLegacyExceptions(new Uint8Array(await (await response).arrayBuffer())));
  }
  const { Exit, runYosys }: typeof import('@yowasp/yosys') = await import(build);
  const given: YosysFiles = { ...files, [SCRIPT]: script };
  const newIn = (tree: object): YosysFiles =>
    Object.fromEntries(
      Object.entries(tree).filter(
        ([name, content]) => typeof content === 'string' && name !== LOG && content !== given[name],
      ),
    );
  const printed: Uint8Array[] = [];
  const stdout = (bytes: Uint8Array | null): void => {
    if (bytes) printed.push(bytes.slice());
  };
  // By default it would report its loading on the standard output.
  const options = { stdout, stderr: null, fetchProgress: (): void => {} };
  try {
    const tree = await runYosys(['-q', '-L', LOG, '-s', SCRIPT], given, options);
    return { written: { ...newIn(tree ?? {}), '-': Buffer.concat(printed).toString() } };
  } catch (error) {
    const tree = error instanceof Exit ? error.files : {};
    const lines = `${tree[LOG]}`.split('\n');
    const at = lines.findLastIndex((line) => line.includes('ERROR:'));
    return { written: newIn(tree), failure: lines[at] ?? `${error}`, lastStep: lines[at - 1] };
  }
}

process.on('message', async (request: string) => {
  const reply = await run(JSON.parse(request));
  const isSpent =
    process.memoryUsage.rss() > MOST_KEPT_BYTES || (reply.failure !== undefined && !isComplaint(reply.failure));
  process.send?.({ reply: JSON.stringify(reply), isSpent } satisfies ProcessReply);
});
// Node would otherwise wait for the WebAssembly that it is still optimising.
process.on('disconnect', () => process.exit());

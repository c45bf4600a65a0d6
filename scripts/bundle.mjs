// Node.js takes over a second to load the program file by file, and a fifth of that from a few large files.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { build } from 'rolldown';

/** At the depth of `dist/support`, from where `packageFile` counts. */
const CHUNKS = 'dist/chunks';

/** Replaces each compiled file that a process or a thread starts from. What a command imports late stays apart. */
export async function bundle() {
  const workers = readdirSync('src', { recursive: true }).filter((path) => path.endsWith('worker.ts'));
  const entries = ['index', 'cli/main', ...workers.map((path) => path.slice(0, -3).replaceAll('\\', '/'))];
  const { output } = await build({
    input: Object.fromEntries(entries.map((name) => [name, `dist/${name}.js`])),
    platform: 'node',
    // yargs reads files of its own, and linkedom asks for canvas only if it is there.
    external: ['yargs', 'canvas'],
    output: { dir: 'dist', chunkFileNames: 'chunks/[name].js' },
  });
  writeFileSync(`${CHUNKS}/LICENSES.txt`, licencesOf(output.flatMap(({ moduleIds = [] }) => moduleIds)));
}

function licencesOf(files) {
  const folders = new Set(files.flatMap((file) => /^.*node_modules.(?:@[^\\/]+.)?[^\\/]+/.exec(file)?.[0] ?? []));
  const noticeOf = (folder) => {
    const { name, version, license } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
    const texts = readdirSync(folder).filter((file) => /^licen[cs]e/i.test(file));
    return [`${name} ${version} (${license})`, ...texts.map((file) => readFileSync(`${folder}/${file}`, 'utf8'))];
  };
  return [...folders].sort().flatMap(noticeOf).join('\n\n');
}

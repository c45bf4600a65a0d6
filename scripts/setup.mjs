// Makes a fresh clone ready for `npm start`, `npm test`, `npm pack` and an install from a git URL.
import { execSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  statSync,
  unlinkSync,
} from 'node:fs';
import { join } from 'node:path';

// What these print must not mix with what npm itself does.
const run = (command) => execSync(command, { stdio: ['ignore', 2, 2] });

/**
 * To prepare a git URL, npm installs in a temporary clone. Under `--global` that step is global too: it removes the
 * dependencies while they are being unpacked, and leaves a link to the clone where the package is about to go.
 * Removes that link, and gives each dependency's folder here with the one that is left to fill.
 */
function unlinkGlobalInstall() {
  if (process.env.npm_config_global !== 'true' || !process.env._PACOTE_NO_PREPARE_) return [];
  const installed = join(execSync('npm root --global', { encoding: 'utf8' }).trim(), process.env.npm_package_name);
  const isLink = lstatSync(installed, { throwIfNoEntry: false })?.isSymbolicLink() && existsSync(installed);
  if (!isLink || realpathSync(installed) !== realpathSync('.')) return [];
  unlinkSync(installed);
  const { packages } = JSON.parse(readFileSync('package-lock.json', 'utf8'));
  const needed = Object.keys(packages).filter((path) => path && !packages[path].dev);
  for (const path of needed) mkdirSync(join(installed, path), { recursive: true });
  return needed.map((path) => [path, join(installed, path)]);
}

/** The build writes the schema last. A folder's own time tells when a file has left it. */
function isBuilt() {
  const changed = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const sources = readdirSync('src', { recursive: true }).map((path) => join('src', path));
  const inputs = ['src', ...sources, 'scripts/build.mjs', 'scripts/bundle.mjs', 'package-lock.json', 'tsconfig.json'];
  return Math.max(...inputs.map(changed)) < changed('dist/bistgen.schema.json');
}

const emptied = unlinkGlobalInstall();
if (!existsSync('node_modules/typescript')) run('npm ci --include=dev --ignore-scripts --global=false --dry-run=false');
if (!isBuilt()) run('node scripts/build.mjs');
for (const [here, there] of emptied) if (existsSync(here)) cpSync(here, there, { recursive: true });

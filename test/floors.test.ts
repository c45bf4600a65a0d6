import { readdirSync, readFileSync } from 'node:fs';
import { posix, sep } from 'node:path';
import { expect, test } from 'vitest';
import { packageFile } from '../src/support/package-files.js';

const FLOORS = ['support', 'design', 'formats', 'engines', 'methods', 'planning', 'output', 'commands', 'cli'];

const sources = readdirSync(packageFile('src'), { recursive: true })
  .map((path) => path.replaceAll(sep, '/'))
  .filter((path) => path.endsWith('.ts') && path !== 'index.ts');

/** Each as the folders of the importing file and of the imported one. Imports of types count too. */
const imports = sources.flatMap((file) =>
  Array.from(
    readFileSync(packageFile(`src/${file}`), 'utf8').matchAll(/(?:from |import ?\(?)'(\.[^']+)'/g),
    ([, path]) => {
      const target = posix.join(file, '..', path);
      const [from, to] = [file, target].map((name) => name.split('/').slice(0, -1));
      return { from, to, text: `${file} imports ${target}` };
    },
  ),
);

test('the source has nine floors and an index', () => {
  expect(readdirSync(packageFile('src')).sort()).toEqual([...FLOORS, 'index.ts'].sort());
  expect(imports.length).toBeGreaterThan(sources.length);
});

test('a file imports only from its own floor and those below', () => {
  const upward = imports.filter(({ from, to }) => to.length === 0 || FLOORS.indexOf(to[0]) > FLOORS.indexOf(from[0]));
  expect(upward.map(({ text }) => text)).toEqual([]);
});

test('no folders side by side import one another, directly or in a ring', () => {
  let links = imports.flatMap(({ from, to, text }) => {
    const depth = from.findIndex((name, at) => name !== to[at]);
    const [source, target] = [from, to].map((folders) => folders.slice(0, depth + 1).join('/'));
    return depth > 0 && depth < to.length ? { source, target, text } : [];
  });
  for (let before = Infinity; links.length < before; ) {
    const [importing, imported] = ['source', 'target'].map((end) => new Set(links.map((link) => link[end])));
    before = links.length;
    links = links.filter(({ source, target }) => imported.has(source) && importing.has(target));
  }
  expect(links.map(({ text }) => text)).toEqual([]);
});

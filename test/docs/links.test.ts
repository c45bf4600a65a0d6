import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { packageFile } from '../../src/support/package-files.js';

const DOCS = readdirSync(packageFile('docs'), { recursive: true, encoding: 'utf8' })
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);

const proseOf = (page) => readFileSync(packageFile(page), 'utf8').replace(/^```.*?^```/gms, '');

/** As GitHub makes them. */
const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );

function linksOf(page) {
  return [
    ...proseOf(page)
      .replace(/`[^`\n]*`/g, '')
      .matchAll(/\]\((?!\w+:)([^)#]*)(?:#([^)]*))?\)/g),
  ].map(([, path, anchor]) => ({ target: path ? join(dirname(page), path) : page, anchor }));
}

test.each(['README.md', ...DOCS])('the links of %s lead somewhere', (page) => {
  const isBroken = ({ target, anchor }) =>
    !existsSync(packageFile(target)) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
  expect(linksOf(page).filter(isBroken)).toEqual([]);
});

test.each(['README.md', ...DOCS])('the source files and scripts that %s names exist', (page) => {
  const text = readFileSync(packageFile(page), 'utf8');
  const { scripts } = JSON.parse(readFileSync(packageFile('package.json'), 'utf8'));
  const paths = text.match(/(?<=`)(src|test|bench|scripts|configs)\/[\w./-]*(?=`)/g) ?? [];
  expect(paths.filter((path) => !existsSync(packageFile(path)))).toEqual([]);
  expect((text.match(/(?<=npm run )[\w:-]*\w/g) ?? []).filter((name) => !scripts[name])).toEqual([]);
});

test('the README and the index of the manual lead to every page', () => {
  const linked = ['README.md', 'docs/README.md'].flatMap(linksOf).map(({ target }) => target);
  expect(DOCS.filter((page) => !linked.includes(page))).toEqual([]);
});

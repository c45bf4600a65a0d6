import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { packageFile } from '../../src/support/package-files.js';

const sections = readFileSync(packageFile('docs/results/papers.md'), 'utf8').split('\n## ');

test.each(readdirSync(packageFile('bench/papers')))('the table of %s has its own columns and rows', async (file) => {
  const { title, columns, rows } = (await import(packageFile(`bench/papers/${file}`))).default;
  const lines = sections.find((text) => text.startsWith(`${title}\n`)).match(/^\|.*/gm);
  const [head, , ...listed] = lines.map((line) =>
    line
      .split('|')
      .slice(1, -1)
      .map((cell) => cell.trim()),
  );
  expect(head.slice(4, -2)).toEqual(columns);
  expect(listed.length).toBeGreaterThan(0);
  const known = rows.map(({ method, source, circuit, paper }) => [method, source, circuit, paper]);
  for (const cells of listed) expect(known).toContainEqual(cells.slice(0, 4));
});

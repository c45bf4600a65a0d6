import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { referenceText } from '../../scripts/reference-text.mjs';
import { jsonSchema } from '../../src/config/json-schema.js';
import { GENERATOR_METHODS } from '../../src/generators/methods.js';
import { packageFile } from '../../src/package-files.js';
import { POINT_METHODS } from '../../src/test-points/methods.js';

const page = (name) => readFileSync(packageFile(`docs/using/${name}.md`), 'utf8');

test('docs/using/reference.md is current (renew it with `npm run build && npm run docs`)', () => {
  expect(page('reference')).toBe(referenceText(jsonSchema()));
});

test.each([
  ['testPoints', POINT_METHODS],
  ['generator', GENERATOR_METHODS],
])('every method under %s is in the guide, and its keys are in the reference', (section, methods) => {
  const [text] = page('reference').split(`\n## ${section}\n`)[1].split('\n## ');
  for (const [method, { options }] of Object.entries(methods)) {
    expect(page('choosing')).toContain(`\`${method}\``);
    for (const key of Object.keys(options)) expect(text).toContain(`| \`${key}\` `);
  }
});

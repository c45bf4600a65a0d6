import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { referenceText } from '../../scripts/reference-text.mjs';
import { GENERATOR_METHODS } from '../../src/methods/generators/methods.js';
import { POINT_METHODS } from '../../src/methods/test-points/methods.js';
import { jsonSchema } from '../../src/planning/config/json-schema.js';
import { packageFile } from '../../src/support/package-files.js';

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

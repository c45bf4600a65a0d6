// Writes docs/using/reference.md from the built schema.
import { writeFileSync } from 'node:fs';
import { jsonSchema } from '../dist/planning/config/json-schema.js';
import { referenceText } from './reference-text.mjs';

writeFileSync(new URL('../docs/using/reference.md', import.meta.url), referenceText(jsonSchema()));

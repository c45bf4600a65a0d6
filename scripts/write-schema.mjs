import { writeFileSync } from 'node:fs';
import { jsonSchema } from '../dist/config/json-schema.js';

writeFileSync('dist/bistgen.schema.json', `${JSON.stringify(jsonSchema(), null, 2)}\n`);

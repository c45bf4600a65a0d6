import { z } from 'zod';
import { POINT_METHODS } from '../test-points/methods.js';
import { commonPointKeys, DEFAULT_POINT_METHOD, descriptionSchema, pointsSchema } from './schema.js';

/** The JSON Schema of a description, for editors. */
export function jsonSchema(): Record<string, unknown> {
  const variants = Object.keys(POINT_METHODS).map((name) => {
    const method = z.literal(name).describe(commonPointKeys.method.description ?? '');
    return pointsSchema(name).extend({ method: name === DEFAULT_POINT_METHOD ? method.default(name) : method });
  });
  const schema = descriptionSchema(z.union(variants).optional()).meta({ title: 'bistgen description' });
  return z.toJSONSchema(schema, { io: 'input', target: 'draft-7' });
}

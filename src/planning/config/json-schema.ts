import { z } from 'zod';
import { GENERATOR_METHODS } from '../../methods/generators/methods.js';
import { PLAIN_METHOD } from '../../methods/generators/random/method.js';
import { POINT_METHODS } from '../../methods/test-points/methods.js';
import { DEFAULT_POINT_METHOD, descriptionSchema, generatorSchema, pointsSchema } from './schema.js';

/** A section with one variant for each method. */
function byMethod(methods: object, usual: string, schemaOf: (method: string) => z.ZodObject): z.ZodType {
  const variants = Object.keys(methods).map((name) => {
    const method = z.literal(name).describe(schemaOf(name).shape.method.description);
    return schemaOf(name).extend({ method: name === usual ? method.default(name) : method });
  });
  return z.union(variants).optional();
}

/** The JSON Schema of a description, for editors. */
export function jsonSchema(): Record<string, unknown> {
  const schema = descriptionSchema(
    byMethod(POINT_METHODS, DEFAULT_POINT_METHOD, pointsSchema),
    byMethod(GENERATOR_METHODS, PLAIN_METHOD, generatorSchema),
  ).meta({ title: 'bistgen description' });
  return z.toJSONSchema(schema, { io: 'input', target: 'draft-7' });
}

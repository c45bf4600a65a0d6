import { z } from 'zod';

export const natural = z.int().min(0);

export const hex = z.string().regex(/^[0-9a-f]+$/);

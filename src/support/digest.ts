import { createHash } from 'node:crypto';

export function digest(...parts: (Uint8Array | Int32Array | unknown[])[]): string {
  const hash = createHash('sha256');
  for (const part of parts) hash.update(Array.isArray(part) ? JSON.stringify(part) : part);
  return hash.digest('hex').slice(0, 16);
}

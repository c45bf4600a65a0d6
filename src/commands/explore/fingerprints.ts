import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { packageFile } from '../../support/package-files.js';

export function fingerprint(...parts: (string | Buffer)[]): string {
  const hash = createHash('sha256');
  for (const part of parts) hash.update(`${part.length}:`).update(part);
  return hash.digest('hex').slice(0, 24);
}

/** Covers the code too, since builds between two releases share a version number. */
export function programFingerprint(): string {
  const files = ['dist', 'templates'].flatMap((folder) =>
    readdirSync(packageFile(folder), { recursive: true, encoding: 'utf8' })
      .filter((path) => /\.(js|wasm|hbs)$/.test(path))
      .sort()
      .map((path) => readFileSync(packageFile(`${folder}/${path}`))),
  );
  return fingerprint(JSON.parse(readFileSync(packageFile('package.json'), 'utf8')).version, ...files);
}

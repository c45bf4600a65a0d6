import { fileURLToPath } from 'node:url';

/** The path of a file that ships with bistgen, given relative to the package root. */
export function packageFile(relative: string): string {
  return fileURLToPath(new URL(`../../${relative}`, import.meta.url));
}

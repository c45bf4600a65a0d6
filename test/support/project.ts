import { join } from 'node:path';
import { check } from '../../src/commands/check.js';
import { generate } from '../../src/commands/generate.js';
import { InputError } from '../../src/support/diagnostics.js';
import { scratchFolder } from './environment.js';
import { TINY_LIBRARY } from './tiny-library.js';

/** A scratch project over the tiny library. `settings` is YAML that follows the `design` keys. */
export function project(netlist, settings = '', file = 'design.v') {
  const folder = scratchFolder({
    [file]: netlist,
    'tiny.lib': TINY_LIBRARY,
    'bist.yaml': `design:\n  netlist: ${file}\n  liberty: [tiny.lib]\n${settings}\n`,
  });
  const out = join(folder, 'out');
  return {
    folder,
    out,
    check: () => check(join(folder, 'bist.yaml')),
    run: (options = {}) => generate(join(folder, 'bist.yaml'), { out, threads: 1, ...options }),
  };
}

export async function errorsOf(attempt) {
  const outcome = await attempt.catch((error) => error);
  if (!(outcome instanceof InputError)) throw new Error(`expected an InputError, got ${outcome?.stack ?? 'a result'}`);
  return outcome.diagnostics.filter(({ severity }) => severity === 'error');
}

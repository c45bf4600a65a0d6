import { inputError } from '../../../support/diagnostics.js';

export interface SlurmOptions {
  readonly partition?: string;
  /** The limit for one candidate, as sbatch takes it: minutes, or a form such as `2:00:00`. */
  readonly time?: string;
  /** For one candidate, such as `8G`. */
  readonly memory?: string;
  /** Further long options of sbatch, such as `--qos=high`. The dashes may be left out. */
  readonly sbatch?: readonly string[];
}

/** With these the array could not be followed, or would not run the candidates. */
const RESERVED = 'array job-name output error wrap wait clusters test-only parsable help usage version'.split(' ');

/** The arguments for sbatch that come from the user. */
export function sbatchOptions({ partition, time, memory, sbatch = [] }: SlurmOptions, threads: number): string[] {
  const named = Object.entries({ 'cpus-per-task': threads, partition, time, mem: memory });
  const further = sbatch.map((given) => {
    const [, name, value = ''] = /^(?:--)?([a-z][a-z-]+)(=.*)?$/s.exec(given) ?? [];
    const refuse = (cause: string, remedy: string): Error =>
      inputError('USAGE', {}, `--sbatch ${JSON.stringify(given)} ${cause}`, remedy);
    if (!name) throw refuse('is not one long option', 'Give each as --sbatch name=value, such as --sbatch qos=high.');
    // sbatch also takes the beginning of a name.
    if (RESERVED.some((reserved) => reserved.startsWith(name)))
      throw refuse('would keep bistgen from following its jobs', 'Leave it out.');
    return `--${name}${value}`;
  });
  return [...named.flatMap(([name, value]) => (value === undefined ? [] : `--${name}=${value}`)), ...further];
}

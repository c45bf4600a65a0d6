// Each kind checks and converts its value. What it throws is the usage error.

const LONGEST_RANGE = 10_000;

function once(name: string, value: string | string[]): string {
  if (Array.isArray(value)) throw new Error(`--${name} is given more than once`);
  if (typeof value !== 'string' || value === '') throw new Error(`--${name} needs a value`);
  return value;
}

export const textOption = (name: string, describe: string) =>
  ({ type: 'string', requiresArg: true, describe, coerce: (value: string) => once(name, value) }) as const;

export function wholeOption(name: string, least: number, most: number, describe: string) {
  const coerce = (given: string): number => {
    const value = /^\d+$/.test(once(name, given)) ? Number(given) : Number.NaN;
    if (value >= least && value <= most) return value;
    throw new Error(`--${name} must be a whole number from ${least} to ${most}, not "${given}"`);
  };
  return { requiresArg: true, describe, coerce } as const;
}

export function timeOption(name: string, describe: string) {
  const coerce = (given: string): number => {
    if (/^\d*\.?\d+$/.test(once(name, given)) && Number(given) > 0) return Number(given);
    throw new Error(`--${name} must be a time in ns above 0, such as 2.5, not "${given}"`);
  };
  return { type: 'string', requiresArg: true, describe, coerce } as const;
}

export function faultCountOption() {
  const coerce = (given: string): number | 'all' => {
    if (once('faults', given).toLowerCase() === 'all') return 'all';
    if (/^0*[1-9]\d{0,14}$/.test(given)) return Number(given);
    throw new Error(`--faults must be "all" or a whole number from 1, not "${given}"`);
  };
  const describe = 'Inject this many faults, or all, and compare with faults.csv';
  return { type: 'string', requiresArg: true, describe, coerce } as const;
}

/** Items are parted by commas, or given by repeating the option. */
function listOption<Item>(name: string, describe: string, itemsOf: (word: string) => Item[]) {
  const coerce = (given: string | string[]): Item[] =>
    [given].flat().flatMap((list) => list.split(',').flatMap((word) => itemsOf(once(name, word.trim()))));
  return { type: 'string', requiresArg: true, describe, coerce } as const;
}

export const wordsOption = (name: string, describe: string) =>
  listOption(name, describe, (word) => [word.toLowerCase()]);

export const numbersOption = (name: string, describe: string) =>
  listOption(name, describe, (word) => {
    const [, first, last = first] = /^(\d+)(?:-(\d+))?$/.exec(word) ?? [];
    const length = Number(last) - Number(first) + 1;
    // "32,000" would pass for two numbers.
    if (/^0\d/.test(word)) throw new Error(`--${name} parts its numbers by commas, so none can be "${word}"`);
    if (length >= 1 && length <= LONGEST_RANGE) return Array.from({ length }, (_, index) => Number(first) + index);
    throw new Error(`--${name} takes whole numbers and short ranges, such as 1-4,8, not "${word}"`);
  });

export const choiceOption = <const Choice extends string>(name: string, choices: Choice[], describe: string) =>
  ({ choices, requiresArg: true, describe, coerce: (value: string) => once(name, value) as Choice }) as const;

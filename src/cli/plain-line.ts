import { COMMANDS, COMMON_OPTIONS, type Command, type OptionTable } from './command-table.js';

/** A command with its operands, and its options by their names in camel case. */
export interface Call {
  readonly command: Command;
  readonly operands: readonly string[];
  readonly given: Record<string, unknown>;
}

/** yargs gives a meaning of its own to dashes, quotes and these words. */
const isPlain = (word = ''): boolean => /^[^-'"]/.test(word) && !/^(true|false|help)$/.test(word);

const camelCase = (name: string): string => name.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());

/**
 * Reads a faultless line of a command, operands, `--flag` and `--option VALUE`, and leaves all others to yargs, which
 * takes longer to start than a small job takes to run.
 */
export function readPlainLine([name, ...words]: readonly string[]): Call | undefined {
  const command = COMMANDS.find((known) => known.name === name);
  if (!command) return undefined;
  const options: OptionTable = { ...COMMON_OPTIONS, ...command.options };
  const operands: string[] = [];
  const given: Call['given'] = {};
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    if (isPlain(word)) {
      operands.push(word);
      continue;
    }
    if (!word.startsWith('--') || !Object.hasOwn(options, word.slice(2))) return undefined;
    const { type, array, choices, coerce } = options[word.slice(2)];
    const key = camelCase(word.slice(2));
    if (key in given && !array) return undefined;
    if (type === 'boolean') {
      given[key] = true;
      continue;
    }
    const value = words.shift() as string;
    if (!isPlain(value) || choices?.includes(value) === false) return undefined;
    try {
      given[key] = array ? [...((given[key] ?? []) as string[]), value] : (coerce?.(value) ?? value);
    } catch {
      return undefined;
    }
  }
  const isWhole =
    (command.operand.repeats ? operands.length > 0 : operands.length === 1) &&
    Object.entries(options).every(([option, { demandOption }]) => !demandOption || camelCase(option) in given);
  return isWhole ? { command, operands, given } : undefined;
}

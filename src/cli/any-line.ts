import yargs, { type Argv } from 'yargs';
import { COMMANDS, COMMON_OPTIONS } from './command-table.js';
import type { Call } from './plain-line.js';

/** What a command line asks for: a call, or else the text of `--help` or `--version`, unless it has a mistake. */
export interface Request {
  readonly call?: Call;
  readonly text?: string;
  readonly mistake?: string;
  readonly json: boolean;
}

export function readAnyLine(args: readonly string[], version: string): Request {
  let call: Call | undefined;
  let mistake: string | undefined;
  let text = '';
  const parser = commandLine(version, (chosen) => {
    call = chosen;
  });
  // Later complaints follow from the first.
  parser.fail((message) => {
    mistake ??= message;
  });
  parser.parseSync([...args], {}, (_error, _given, output) => {
    text = output;
  });
  // Read apart from the rest, because a command line with a mistake must still be answered in JSON.
  const { json } = yargs([...args])
    .help(false)
    .version(false)
    .option('json', { type: 'boolean', default: false })
    .parseSync();
  return { call, text, mistake, json };
}

function commandLine(version: string, choose: (call: Call) => void): Argv<unknown> {
  const parser = yargs()
    .scriptName('bistgen')
    .locale('en')
    .parserConfiguration({ 'greedy-arrays': false, 'parse-numbers': false, 'dot-notation': false })
    .usage('Adds logic built-in self-test to a netlist.\n\nUsage: $0 <command> [options]')
    .options(COMMON_OPTIONS);
  for (const command of COMMANDS) {
    const { name, describe, repeats } = command.operand;
    parser.command(
      `${command.name} <${name}${repeats ? '..' : ''}>`,
      command.summary,
      (own) =>
        own
          .positional(name, { type: 'string', describe, demandOption: true, ...(repeats && { array: true }) })
          .options(command.options)
          .example(command.examples.map((example) => [`$0 ${command.name} ${example}`, ''])),
      (given) => choose({ command, operands: [given[name]].flat() as string[], given }),
    );
  }
  return parser
    .example('$0 init cpu.v --liberty cells.lib --out cpu.yaml', '')
    .example('$0 generate cpu.yaml --verify', '')
    .example('$0 verify generated/cpu --simulator icarus --patterns 64', '')
    .example('$0 faultsim s38417.bench --random 32768', '')
    .epilogue('Exit status: 0 done, 1 the result fails, 2 bad input or usage, 70 a fault in bistgen.')
    .demandCommand(1, 'No command is given')
    .recommendCommands()
    .strict()
    .version(version)
    .alias('help', 'h')
    .wrap(Math.min(100, process.stdout.columns || 100));
}

import type { InferredOptionTypes, Options } from 'yargs';
import { atpgJob, checkJob, diagnoseJob, exploreJob, faultsimJob, generateJob, initJob, verifyJob } from './jobs.js';
import {
  choiceOption,
  faultCountOption,
  numbersOption,
  textOption,
  timeOption,
  wholeOption,
  wordsOption,
} from './option-kinds.js';
import type { Job } from './outcome.js';

const MOST_PATTERNS = 2 ** 31 - 1;
const MOST_THREADS = 256;

export type OptionTable = Readonly<Record<string, Options>>;

type CamelCase<Name> = Name extends `${infer First}-${infer Rest}` ? `${First}${Capitalize<CamelCase<Rest>>}` : Name;
type Given<Table extends OptionTable> = {
  [Name in keyof Table as CamelCase<Name>]: InferredOptionTypes<Table>[Name];
};

export interface Command<Table extends OptionTable = OptionTable> {
  readonly name: string;
  readonly summary: string;
  readonly operand: { readonly name: string; readonly describe: string; readonly repeats?: boolean };
  readonly options: Table;
  /** What follows the command's name. */
  readonly examples: readonly string[];
  job(operands: readonly string[], given: Given<Table>): Job;
}

const command = <const Table extends OptionTable>(entry: Command<Table>): Command => entry as unknown as Command;

export const COMMON_OPTIONS = {
  json: { type: 'boolean', describe: 'Print one JSON document on standard output' },
  threads: wholeOption('threads', 1, MOST_THREADS, 'How many threads to use (default: every core)'),
} as const;

const DESIGN_OPTIONS = {
  liberty: { type: 'string', array: true, requiresArg: true, describe: 'A Liberty file; repeat for several' },
  top: textOption('top', 'The top module, where there is a choice'),
} as const;

const FAULT_OPTIONS = {
  faults: choiceOption('faults', ['stuck-at', 'transition', 'gate-exhaustive'], 'The fault model (default: stuck-at)'),
  launch: choiceOption('launch', ['capture', 'shift'], 'The edge that launches a transition (default: capture)'),
  blocks: choiceOption('blocks', ['cells', 'subcircuits'], 'What gate-exhaustive faults treat as one gate'),
} as const;

export const COMMANDS: readonly Command[] = [
  command({
    name: 'init',
    summary: 'Write a description that works as it is',
    operand: { name: 'netlist', describe: 'The netlist files, or .f lists of them', repeats: true },
    options: {
      ...DESIGN_OPTIONS,
      define: {
        alias: 'D',
        type: 'string',
        array: true,
        requiresArg: true,
        describe: 'A Verilog macro, as NAME or NAME=VALUE; repeat for several',
      },
      'include-dir': {
        alias: 'I',
        type: 'string',
        array: true,
        requiresArg: true,
        describe: 'A folder to search for included files; repeat for several',
      },
      out: textOption('out', 'The file to create (default: standard output)'),
    },
    examples: ['c880.bench', 'cpu.v --liberty cells.lib --out cpu.yaml'],
    job: (netlists, given) => initJob(netlists, given),
  }),
  command({
    name: 'check',
    summary: 'List what would break self-test, and the repairs',
    operand: { name: 'config', describe: 'The YAML description' },
    options: {},
    examples: ['cpu.yaml'],
    job: ([config]) => checkJob(config),
  }),
  command({
    name: 'generate',
    summary: 'Write the design with self-test, its testbench and its reports',
    operand: { name: 'config', describe: 'The YAML description' },
    options: {
      out: textOption('out', 'The output folder (default: generated/<name>)'),
      fresh: { type: 'boolean', describe: "Ignore the decisions in the folder's lock file" },
      frozen: { type: 'boolean', describe: 'Fail unless only the expected signature changes' },
      check: { type: 'boolean', describe: 'Write nothing; exit with 1 if the output is stale' },
      force: { type: 'boolean', describe: 'Overwrite generated files that were edited by hand' },
      verify: { type: 'boolean', describe: 'Simulate the result afterwards' },
    },
    examples: ['cpu.yaml --verify', 'cpu.yaml --out build/bist --fresh --json'],
    job: ([config], given) => generateJob(config, given),
  }),
  command({
    name: 'explore',
    summary: 'Compare methods, budgets and seeds, and mark the best trade-offs',
    operand: { name: 'config', describe: 'The YAML description' },
    options: {
      out: textOption('out', 'The output folder (default: generated/<name>-explore)'),
      'test-points': wordsOption('test-points', 'Test-point methods, such as none,hybrid'),
      'max-points': numbersOption('max-points', 'Budgets of test points, such as 8,16,32'),
      generators: wordsOption('generators', 'Generator methods, such as random,reseeding'),
      patterns: numbersOption('patterns', 'Budgets of patterns, such as 8000,32000'),
      seeds: numbersOption('seeds', 'Seeds, such as 1-4'),
      force: { type: 'boolean', describe: 'Overwrite results that were edited by hand' },
      executor: choiceOption('executor', ['local', 'slurm'], 'Where candidates run (default: local)'),
      jobs: wholeOption('jobs', 1, MOST_PATTERNS, 'The most candidates that run at a time'),
      retries: wholeOption('retries', 0, 100, 'How often a killed candidate starts again (default: 2)'),
      partition: textOption('partition', 'The Slurm partition'),
      time: textOption('time', "Slurm's time limit for a candidate, such as 2:00:00"),
      memory: textOption('memory', "Slurm's memory for a candidate, such as 8G"),
      sbatch: { type: 'string', array: true, requiresArg: true, describe: 'An sbatch option, such as qos=high' },
    },
    examples: [
      'cpu.yaml',
      'cpu.yaml --test-points hybrid,npat --max-points 8,16 --seeds 1-4',
      'cpu.yaml --executor slurm --partition batch --memory 8G',
    ],
    job: ([config], given) => exploreJob(config, given),
  }),
  command({
    name: 'verify',
    summary: 'Simulate the emitted Verilog and compare it with the prediction',
    operand: { name: 'folder', describe: 'An output folder of generate' },
    options: {
      simulator: choiceOption('simulator', ['icarus', 'verilator', 'bundled'], 'The back end'),
      patterns: wholeOption('patterns', 1, MOST_PATTERNS, 'Check only the beginning of the test'),
      faults: faultCountOption(),
    },
    examples: ['generated/cpu', 'generated/cpu --simulator icarus --patterns 64', 'generated/cpu --faults 500'],
    job: ([folder], given) => verifyJob(folder, given),
  }),
  command({
    name: 'diagnose',
    summary: "From a failing chip's signatures to ranked fault candidates",
    operand: { name: 'folder', describe: 'An output folder of generate' },
    options: {
      signatures: {
        ...textOption('signatures', 'A file with a pattern count and a signature a line'),
        demandOption: true,
      },
    },
    examples: ['generated/cpu --signatures chip17.txt'],
    job: ([folder], given) => diagnoseJob(folder, given),
  }),
  command({
    name: 'faultsim',
    summary: 'Grade patterns on the full-scan view',
    operand: { name: 'netlist', describe: 'The netlist file' },
    options: {
      patterns: textOption('patterns', 'A pattern file: a pattern a line, a 0 or 1 per input'),
      random: wholeOption('random', 1, MOST_PATTERNS, 'Apply this many random patterns'),
      seed: wholeOption('seed', 0, Number.MAX_SAFE_INTEGER, 'The seed of the random patterns (default: 1)'),
      ...FAULT_OPTIONS,
      ...DESIGN_OPTIONS,
    },
    examples: ['s38417.bench --random 32768', 'cpu.v --liberty cells.lib --patterns tests.txt'],
    job: ([netlist], given) => faultsimJob(netlist, given),
  }),
  command({
    name: 'atpg',
    summary: 'Make compact tests, and prove the other faults redundant',
    operand: { name: 'netlist', describe: 'The netlist file' },
    options: {
      out: textOption('out', 'The pattern file to write; STIL if it ends in .stil'),
      lock: textOption('lock', 'An output folder: make transition tests for its chains and scan-path points'),
      'test-period': timeOption('test-period', 'The time from launch to capture in STIL, in ns (default 10)'),
      compact: { type: 'boolean', describe: 'With --no-compact, only decide the faults' },
      conflicts: wholeOption('conflicts', 0, MOST_PATTERNS, 'The most SAT conflicts for one fault'),
      ...FAULT_OPTIONS,
      ...DESIGN_OPTIONS,
    },
    examples: ['s5378.bench --out s5378.pat', 'cpu.v --liberty cells.lib --faults transition --out cpu.stil'],
    job: ([netlist], given) => atpgJob(netlist, given),
  }),
];

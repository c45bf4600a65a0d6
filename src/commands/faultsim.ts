import { existsSync, statSync } from 'node:fs';
import { collapseStuckAt } from '../design/faults/collapse.js';
import { countFaults, type FaultCounts } from '../design/faults/counts.js';
import { type FaultSettings, type PlacedFaults, testerFaults } from '../design/faults/models.js';
import { listedPatterns } from '../engines/engine/pattern-source.js';
import { randomPatterns } from '../engines/engine/random-patterns.js';
import { Simulator } from '../engines/engine/simulator.js';
import { prepareGrading } from '../engines/engine/threaded-grading.js';
import { readBenchCircuit } from '../formats/scalar/bench-circuit.js';
import { readPatterns } from '../formats/tester/patterns.js';
import { readText } from '../formats/text-file.js';
import { type Diagnostic, Diagnostics, inputError } from '../support/diagnostics.js';
import type { RunContext } from '../support/run-context.js';
import { runContext } from './options.js';

export interface FaultsimOptions extends Partial<RunContext>, FaultSettings {
  /** A pattern file. Give this or `random`. */
  readonly patterns?: string;
  /** How many random patterns to apply. */
  readonly random?: number;
  readonly seed?: number;
  readonly liberty?: readonly string[];
  readonly top?: string;
}

export interface FaultsimResult {
  readonly faults: FaultCounts;
  readonly patterns: number;
  /** Making the patterns and simulating them. */
  readonly simulationSeconds: number;
  /** Reading the files, collapsing the faults and loading the engine. */
  readonly setupSeconds: number;
  readonly warnings: readonly Diagnostic[];
}

/** In a netlist file. */
const MOST_BYTES_PER_NODE = 150;

/** 0 for a pipe, and for what the reader will refuse. */
const sizeOfFile = (path: string): number => (existsSync(path) && statSync(path).isFile() ? statSync(path).size : 0);

/** Grades patterns against the collapsed faults of a netlist's full-scan view. */
export async function faultsim(netlist: string, options: FaultsimOptions): Promise<FaultsimResult> {
  const { patterns, random = 0, seed = 1 } = options;
  const countIsValid = Number.isInteger(random) && random > 0 && random < 2 ** 31;
  if (patterns === undefined ? !countIsValid : options.random !== undefined) {
    const remedy = 'Give either --patterns FILE or --random N, with N a whole number from 1 to 2147483647.';
    throw inputError('USAGE', {}, 'faultsim needs one source of patterns', remedy);
  }
  const started = performance.now();
  const context = runContext(options);
  prepareGrading(sizeOfFile(netlist) / MOST_BYTES_PER_NODE, context.threads);
  const diagnostics = new Diagnostics();
  const { circuit, faults } = await readFaults(netlist, options, diagnostics);
  const width = circuit.inputs.length;
  const source = patterns ? listedPatterns(readPatterns(patterns, width)) : randomPatterns(width, random, seed);
  const simulator = new Simulator(circuit, context);
  const ready = performance.now();
  const firstDetection = simulator.grade(faults, source);
  const finished = performance.now();
  simulator.dispose();
  return {
    faults: countFaults(firstDetection),
    patterns: source.count,
    simulationSeconds: (finished - ready) / 1000,
    setupSeconds: (ready - started) / 1000,
    warnings: diagnostics.all,
  };
}

async function readFaults(
  netlist: string,
  options: FaultsimOptions,
  diagnostics: Diagnostics,
): Promise<Pick<PlacedFaults, 'circuit' | 'faults'>> {
  const { liberty = [], top, faults = 'stuck-at' } = options;
  const needsNoNames = faults === 'stuck-at' && liberty.length === 0 && top === undefined;
  // A pipe could not be read a second time.
  const isBench = /\.bench(\.gz)?$/i.test(netlist) && sizeOfFile(netlist) > 0;
  const plain = needsNoNames && isBench ? readBenchCircuit(readText(netlist)) : undefined;
  if (plain) return { circuit: plain.circuit, faults: collapseStuckAt(plain.circuit, plain.sites).faults };
  const { loadView } = await import('../formats/load.js');
  return testerFaults(loadView({ netlist: [netlist], liberty, top }, diagnostics), options);
}

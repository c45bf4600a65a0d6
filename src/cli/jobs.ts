// Each job imports its command when it runs, so that no command pays for loading the others.

import { setImmediate } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import type { AtpgOptions } from '../commands/atpg.js';
import type { DiagnoseOptions } from '../commands/diagnose.js';
import type { ExploreOptions } from '../commands/explore.js';
import type { FaultsimOptions } from '../commands/faultsim.js';
import type { GenerateOptions } from '../commands/generate.js';
import type { InitOptions } from '../commands/init.js';
import type { VerifyOptions } from '../commands/verify.js';
import { listSome } from '../support/diagnostics.js';
import type { Job } from './outcome.js';
import { atpgSummary } from './summaries/atpg.js';
import { checkSummary } from './summaries/check.js';
import { diagnoseSummary } from './summaries/diagnose.js';
import { faultsimSummary } from './summaries/faultsim.js';
import { initSummary } from './summaries/init.js';
import { verifySummary } from './summaries/verify.js';

/**
 * The V8 of Node.js 20 optimises a function after so few calls that a third of a small design's time goes to compiling
 * code that has already done its work. Later ones have a cheaper compiler for that, and not this flag.
 */
export function optimiseLater(): void {
  if (process.versions.v8.startsWith('11.')) setFlagsFromString('--interrupt-budget=500000');
}

export function initJob(netlists: readonly string[], options: InitOptions): Job {
  return async (progress) => {
    const { init } = await import('../commands/init.js');
    optimiseLater();
    const result = await init(netlists, { ...options, progress });
    const text = result.file === undefined ? result.description : initSummary(result);
    return { text, json: result, warnings: result.warnings };
  };
}

export function checkJob(config: string): Job {
  return async (progress) => {
    const { check } = await import('../commands/check.js');
    const result = await check(config, { progress });
    const failures = result.passed ? [] : ['Some rules are broken and have no repair.'];
    return { text: checkSummary(result), json: result, failures, warnings: result.warnings };
  };
}

export function generateJob(config: string, options: GenerateOptions & { readonly verify?: boolean }): Job {
  return async (progress) => {
    const { generate } = await import('../commands/generate.js');
    const { generateSummary } = await import('./summaries/generate.js');
    optimiseLater();
    const result = await generate(config, { ...options, progress });
    const { report, ...rest } = result;
    const text = generateSummary(result);
    const json = { ...report, ...rest };
    const failures = result.shortfall === undefined ? [] : [result.shortfall];
    if (result.stale?.length) failures.push(`The output is stale: ${listSome(result.stale)}. Run generate.`);
    const generated = { text, json, failures, warnings: result.warnings };
    if (!options.verify) return generated;
    // Lets a Ctrl-C that was held back while the folder was written take effect.
    await setImmediate();
    try {
      const verified = await verifyJob(result.folder, { threads: options.threads })(progress);
      return {
        ...generated,
        text: text + verified.text,
        json: { ...json, verify: verified.json },
        failures: failures.concat(verified.failures ?? []),
      };
    } catch (error) {
      return { ...generated, error };
    }
  };
}

export function exploreJob(config: string, options: ExploreOptions): Job {
  return async (progress, notice) => {
    const { explore } = await import('../commands/explore.js');
    const { exploreSummary } = await import('./summaries/explore.js');
    const result = await explore(config, { ...options, progress, notice });
    const failures = result.shortfall === undefined ? [] : [result.shortfall];
    return { text: exploreSummary(result), json: result, failures, warnings: result.warnings };
  };
}

export function verifyJob(folder: string, options: VerifyOptions): Job {
  return async (progress) => {
    const { verify } = await import('../commands/verify.js');
    const result = await verify(folder, { ...options, progress });
    return { text: verifySummary(result), json: result, failures: result.passed ? [] : result.problems };
  };
}

export function diagnoseJob(folder: string, options: DiagnoseOptions): Job {
  return async (progress) => {
    const { diagnose } = await import('../commands/diagnose.js');
    const result = await diagnose(folder, { ...options, progress });
    return { text: diagnoseSummary(result), json: result };
  };
}

export function atpgJob(netlist: string, options: AtpgOptions): Job {
  return async (progress) => {
    const { atpg } = await import('../commands/atpg.js');
    const result = await atpg(netlist, { ...options, progress });
    return { text: atpgSummary(result), json: result, warnings: result.warnings };
  };
}

export function faultsimJob(netlist: string, options: FaultsimOptions): Job {
  return async (progress) => {
    const { faultsim } = await import('../commands/faultsim.js');
    const result = await faultsim(netlist, { ...options, progress });
    return { text: faultsimSummary(result), json: result, warnings: result.warnings };
  };
}

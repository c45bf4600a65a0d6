export { type AtpgOptions, type AtpgResult, atpg } from './commands/atpg.js';
export { type CheckResult, check } from './commands/check.js';
export { type DiagnoseOptions, type DiagnoseResult, diagnose } from './commands/diagnose.js';
export { type ExploreOptions, type ExploreResult, explore } from './commands/explore.js';
export { type FaultsimOptions, type FaultsimResult, faultsim } from './commands/faultsim.js';
export { type GenerateOptions, type GenerateResult, generate } from './commands/generate.js';
export { type InitOptions, type InitResult, init } from './commands/init.js';
export { type VerifyOptions, type VerifyResult, verify } from './commands/verify.js';
export { type Diagnostic, InputError } from './support/diagnostics.js';

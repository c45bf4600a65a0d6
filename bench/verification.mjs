// The CPU time of `verify --simulator bundled` on a whole test of 32,000 patterns, with 32 chains and with the fewer and
// longer chains that `auto` fits to the design.
//   node bench/verification.mjs [NAME...] [--release OTHER_BUILD]
// The other build verifies its own output, with 32 chains.
import { parseArgs } from 'node:util';
import { designOf } from './measure.mjs';
import { ownBuild, printHeading, printRow, withGenerated } from './whole-command.mjs';

const { values, positionals } = parseArgs({ allowPositionals: true, options: { release: { type: 'string' } } });

const HARDWARE = {
  '32 chains': {},
  fitted: { testPoints: { method: 'auto' }, generator: { method: 'auto' }, effort: 'low' },
};

const verified = (build, name, settings) =>
  withGenerated(build, { design: designOf(name), test: { patterns: 32_000 }, ...settings }, ({ cycles }, _, timed) => ({
    cycles,
    seconds: timed('verify', '--simulator', 'bundled'),
  }));

printHeading('design', 'hardware', 'cycles', 'seconds', ...(values.release ? ['seconds, release', 'ratio'] : []));
for (const name of positionals.length > 0 ? positionals : ['s38417', 'nangate45_aes']) {
  const other = values.release && verified(values.release, name, {});
  for (const [hardware, settings] of Object.entries(HARDWARE)) {
    const { cycles, seconds } = verified(ownBuild, name, settings);
    const beside = other ? [other.seconds.toFixed(1), (seconds / other.seconds).toFixed(2)] : [];
    printRow(name, hardware, cycles, seconds.toFixed(1), ...beside);
  }
}

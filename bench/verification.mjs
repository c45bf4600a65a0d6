// The CPU time of `verify --simulator bundled` on a whole test of 32,000 patterns, with the default hardware.
//   node bench/verification.mjs [NAME...] [--release OTHER_BUILD]
// Each build verifies its own output.
import { parseArgs } from 'node:util';
import { designOf } from './measure.mjs';
import { ownBuild, printHeading, printRow, withGenerated } from './whole-command.mjs';

const { values, positionals } = parseArgs({ allowPositionals: true, options: { release: { type: 'string' } } });

const verified = (build, name) =>
  withGenerated(build, { design: designOf(name), test: { patterns: 32_000 } }, ({ cycles }, _, timed) => ({
    cycles,
    seconds: timed('verify', '--simulator', 'bundled'),
  }));

printHeading(
  'design',
  'cycles',
  'seconds',
  ...(values.release ? ['cycles, release', 'seconds, release', 'ratio'] : []),
);
for (const name of positionals.length > 0 ? positionals : ['s38417', 'nangate45_aes']) {
  const own = verified(ownBuild, name);
  const other = values.release && verified(values.release, name);
  const beside = other ? [other.cycles, other.seconds.toFixed(1), (own.seconds / other.seconds).toFixed(2)] : [];
  printRow(name, own.cycles, own.seconds.toFixed(1), ...beside);
}

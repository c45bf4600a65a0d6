// The CPU time of `generate`, with no test points, on designs whose redundancy proofs would take very long.
//   node bench/proofs.mjs [NAME...] [--release OTHER_BUILD]
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { libertyOf } from './measure.mjs';
import { ownBuild, printHeading, printRow, withGenerated } from './whole-command.mjs';

const MOST_SECONDS = 90;
const { values, positionals } = parseArgs({ allowPositionals: true, options: { release: { type: 'string' } } });

const multipliers = (effort) => ({
  name: 'multipliers',
  effort,
  design: { netlist: join(ownBuild, 'test/fixtures/multipliers/gates.v.gz'), liberty: [libertyOf('sky130hd')] },
  patterns: 2000,
});

function wideGate(width) {
  const inputs = Array.from({ length: width }, (_, index) => `i${index}`);
  const text = `${inputs.map((name) => `INPUT(${name})\n`).join('')}OUTPUT(y)\ny = AND(${inputs})\n`;
  return {
    name: `and${width}`,
    effort: 'low',
    design: { netlist: 'd.bench' },
    patterns: 32,
    files: { 'd.bench': text },
  };
}

const generated = (build, { effort, design, patterns, files }) =>
  withGenerated(
    build,
    { design, effort, test: { patterns }, testPoints: { method: 'none' } },
    ({ faults, undetected }, seconds) => {
      const undecided = undetected.byReason.find(({ reason }) => reason === 'undecided')?.faults ?? 0;
      return { ...faults, undecided, seconds };
    },
    { files, mostSeconds: MOST_SECONDS },
  );

const timeOf = (result) => result?.seconds.toFixed(1) ?? `over ${MOST_SECONDS}`;

printHeading(
  'design',
  'effort',
  'faults',
  'redundant',
  'undecided',
  'seconds',
  ...(values.release ? ['seconds, release'] : []),
);
for (const run of [multipliers('low'), multipliers('normal'), ...[300, 1000, 3000, 10_000].map(wideGate)]) {
  if (positionals.length > 0 && !positionals.includes(run.name)) continue;
  const own = generated(ownBuild, run);
  const beside = values.release ? [timeOf(generated(values.release, run))] : [];
  printRow(run.name, run.effort, own?.total, own?.redundant, own?.undecided, timeOf(own), ...beside);
}

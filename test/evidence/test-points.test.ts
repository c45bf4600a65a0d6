import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ONLY_ON_X, OPPOSED, WATCHER } from '../methods/test-points/small-design.js';
import { describeEvidence } from '../support/evidence.js';

function netlist(folder) {
  writeFileSync(join(folder, 'watcher.bench'), WATCHER);
  return join(folder, 'watcher.bench');
}

for (const { scan, ...testPoints } of [
  { method: 'gradient', search: 'paper' },
  { method: 'accelerated', drivers: 'functional', observationsPerCell: 3 },
  { method: 'multi-phase', phases: 2, avoid: ['m*', 'q*'], max: 6 },
  { method: 'npat', max: 2 },
  { method: 'compact-atpg', search: 'paper', max: 2 },
  { method: 'conflict', search: 'paper', drivers: 'functional' },
  { method: 'hybrid', scan: { style: 'partial' } },
]) {
  const settings = { scan, test: { patterns: 40 }, testPoints: { max: 5, ...testPoints } };
  describeEvidence(JSON.stringify({ ...testPoints, ...scan }), { netlist, top: 'watcher', settings });
}

describeEvidence('a transparent scan flip-flop on a branch', {
  netlist(folder) {
    writeFileSync(join(folder, 'opposed.bench'), OPPOSED);
    return join(folder, 'opposed.bench');
  },
  settings: { test: { patterns: 512 }, testPoints: { method: 'npat', search: 'paper', ...ONLY_ON_X } },
});

// The wide gate, which keeps some faults undetected, lies off the scan path.
const LINKED = `${[...'abcdefghij'].map((name) => `INPUT(${name})`).join('\n')}
OUTPUT(y)\nOUTPUT(z)\ny = AND(c, d, e, f, g, h, i, j)\nz = XOR(p, r)
p = DFF(u)\nq = DFF(v)\nr = DFF(w)\nu = NAND(x, b)\nx = NAND(r, p, a)\nv = NAND(p, a)\nw = NAND(q, a)\n`;

for (const goal of ['area', 'delay']) {
  describeEvidence(`scan through logic for ${goal}`, {
    netlist(folder) {
      writeFileSync(join(folder, 'linked.bench'), LINKED);
      return join(folder, 'linked.bench');
    },
    settings: {
      scan: { style: 'through-logic', goal, chains: 1 },
      testPoints: { method: 'none' },
      test: { patterns: 60 },
    },
  });
}

describeEvidence('scan-path points', {
  netlist,
  top: 'watcher',
  settings: {
    scan: { chains: 1 },
    test: { patterns: 40, faults: 'transition', launch: 'shift' },
    testPoints: { method: 'scan-path', order: 'netlist' },
  },
});

describeEvidence('restructured logic', {
  netlist,
  top: 'watcher',
  settings: {
    test: { patterns: 12 },
    testPoints: { method: 'none' },
    synthesis: { method: 'rp-syn', minDetectionLog2: -6, effort: 0.1 },
  },
});

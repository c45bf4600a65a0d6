import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeEvidence } from '../support/evidence.js';
import { WATCHER } from '../test-points/small-design.js';

function netlist(folder) {
  writeFileSync(join(folder, 'watcher.bench'), WATCHER);
  return join(folder, 'watcher.bench');
}

for (const { scan, ...testPoints } of [
  { method: 'gradient', search: 'paper' },
  { method: 'accelerated', drivers: 'functional', observationsPerCell: 3 },
  { method: 'multi-phase', phases: 2, avoid: ['m*', 'q*'], max: 6 },
  { method: 'npat', max: 2 },
  { method: 'hybrid', scan: { style: 'partial' } },
]) {
  const settings = { scan, test: { patterns: 40 }, testPoints: { max: 5, ...testPoints } };
  describeEvidence(JSON.stringify({ ...testPoints, ...scan }), { netlist, top: 'watcher', settings });
}

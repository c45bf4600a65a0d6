import { accelerated } from './accelerated/select.js';
import { auto } from './auto/select.js';
import { compactAtpg } from './compact-atpg/select.js';
import { conflict } from './conflict/select.js';
import { gradient } from './gradient/select.js';
import { hybrid } from './hybrid/select.js';
import type { PointMethod } from './method.js';
import { multiPhase } from './multi-phase/select.js';
import { npat } from './npat/select.js';
import { scanPath } from './scan-path/select.js';

const none: PointMethod = { options: {}, addsNone: true, select: ({ seed }) => ({ points: [], seed }) };

export const POINT_METHODS: Readonly<Record<string, PointMethod>> = {
  none,
  auto,
  hybrid,
  gradient,
  accelerated,
  'multi-phase': multiPhase,
  npat,
  'compact-atpg': compactAtpg,
  conflict,
  'scan-path': scanPath,
};

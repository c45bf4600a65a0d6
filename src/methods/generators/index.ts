export { predictCheckpoints } from './registers/checkpoints.js';
export { planCompactor } from './registers/compactor.js';
export type { CellPosition, ScanLayout } from './registers/layout.js';
export { planSource } from './registers/plan-source.js';
export { scanPatterns } from './registers/scan-patterns.js';

export { predictCheckpoints } from './checkpoints.js';
export { planCompactor } from './compactor.js';
export type { CellPosition, ScanLayout } from './layout.js';
export { scanPatterns } from './scan-patterns.js';
export { planSource } from './source.js';

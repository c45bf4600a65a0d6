import { BLOCK_PATTERNS, BLOCK_WORDS, type Planes } from '../../engines/engine/pattern-source.js';
import { type Point, phaseLength } from './point.js';

/** Writes, as plane number `plane`, what the phase decoder gives a point during one block of a test of `patterns`. */
export function fillPhases(
  point: Omit<Point, 'node'>,
  patterns: number,
  block: number,
  planes: Planes,
  plane: number,
): void {
  const { kind, phases = '' } = point;
  const length = phaseLength(patterns, phases.length);
  for (let word = 0; word < BLOCK_WORDS; word++) {
    const first = block * BLOCK_PATTERNS + 32 * word;
    let forced = 0;
    for (let bit = 0; bit < 32; ) {
      const phase = Math.floor((first + bit) / length);
      forced = phases[phase] === '1' ? forced | (-1 << bit) : forced & ~(-1 << bit);
      bit = (phase + 1) * length - first;
    }
    planes[plane * BLOCK_WORDS + word] = kind === 'or' ? forced : ~forced;
  }
}

import { z } from 'zod';
import { BLOCK_PATTERNS, BLOCK_WORDS } from '../../../engines/engine/pattern-source.js';
import { natural } from '../../../support/schemas.js';
import type { Generator, Loader } from '../method.js';
import { ChannelBits, laneMask } from '../parts/channels.js';
import type { CellPosition } from '../registers/layout.js';

/** It lasts for `shifts` clocks of the source. With no `taps`, the chains get the phase shifter's bits. */
const configuration = z.object({ shifts: z.int().min(1), taps: z.array(natural).optional() });
export type Configuration = z.output<typeof configuration>;

export const networkSchema = z.object({ interleaved: z.boolean(), configurations: z.array(configuration).min(1) });
export type Network = z.output<typeof networkSchema>;

/** The network's output that feeds a cell. The interleaver turns the outputs one chain on at each shift. */
export function outputFor(
  { chain, depth }: CellPosition,
  chains: number,
  shiftCycles: number,
  interleaved: boolean,
): number {
  return interleaved ? (chain + chains - ((shiftCycles - 1 - depth) % chains)) % chains : chain;
}

export const everyStage = (width: number): number[][] => Array.from({ length: width }, (_, stage) => [stage]);

/** The last configuration stays to the end. */
export function networkLoader(
  { source, data }: Generator<Network>,
  shiftCycles: number,
  cells: readonly CellPosition[],
): Loader {
  const { configurations, interleaved } = data;
  const chains = source.taps.length;
  const bits = new ChannelBits(source, [...everyStage(source.width), ...source.taps], shiftCycles);
  return (firstLoad, planes) => {
    const words = cells.length > 0 ? bits.load(firstLoad) : planes;
    planes.fill(0, 0, cells.length * BLOCK_WORDS);
    let start = -firstLoad * shiftCycles;
    for (const [number, { shifts, taps }] of configurations.entries()) {
      const end = number + 1 < configurations.length ? start + shifts : Infinity;
      for (const [index, cell] of end > 0 && start < BLOCK_PATTERNS * shiftCycles ? cells.entries() : []) {
        const shift = shiftCycles - 1 - cell.depth;
        const output = outputFor(cell, chains, shiftCycles, interleaved);
        const from = bits.at(taps ? taps[output] : source.width + output, shift);
        const [first, last] = [start, end].map((clock) => Math.ceil((clock - shift) / shiftCycles));
        for (let word = Math.max(0, first >> 5); word < BLOCK_WORDS && 32 * word < last; word++) {
          planes[index * BLOCK_WORDS + word] |= words[from + word] & laneMask(word, first, last);
        }
      }
      start = end;
    }
  };
}

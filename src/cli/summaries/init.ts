import type { InitResult } from '../../commands/init.js';
import { counted } from '../../support/counted.js';
import { table } from './table.js';

export function initSummary({ top, cells, flipFlops, clocks, resets, file = '' }: InitResult): string {
  return table([
    ['Design', `${top}: ${counted(cells, 'cell')}, ${counted(flipFlops, 'flip-flop')}`],
    ['Clocks', clocks.join(', ') || 'none'],
    ['Resets', resets.map(({ name, active }) => `${name} (active ${active})`).join(', ') || 'none'],
    ['Written to', file],
  ]);
}

import type { Parameter } from '../../design/netlist/design.js';

/** A string, an escaped name, or any one character. */
const PIECE = /"(?:[^"\\]|\\.)*"|\\\S+|./gs;

/** Parts the text inside an instance's `#( )`. A value that is given by position gets a name that tells its place. */
export function readOverrides(text = ''): Parameter[] {
  const items = [''];
  let depth = 0;
  for (const [piece] of text.matchAll(PIECE)) {
    depth += Number('({'.includes(piece)) - Number(')}'.includes(piece));
    if (piece === ',' && depth === 0) items.push('');
    else items[items.length - 1] += piece;
  }
  return items.flatMap((item, index) => {
    const [, escaped, plain, value = item] = /^\s*\.(?:\\(\S+)|([\w$]+))\s*\((.*)\)\s*$/s.exec(item) ?? [];
    return item.trim() ? { name: escaped ?? plain ?? positionName(index), value: value.trim() } : [];
  });
}

export const positionName = (index: number): string => `POSITION_${index + 1}`;

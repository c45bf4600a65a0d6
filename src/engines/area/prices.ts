import { roleOf } from '../../design/netlist/cell-roles.js';
import type { CellType, Library } from '../../design/netlist/cell-type.js';
import { type Expression, evaluate, settings } from '../../design/netlist/expression.js';
import type { Cell } from '../../design/netlist/flat-netlist.js';
import { scanStyleOf } from '../../design/netlist/scan-cells.js';
import { cached } from '../../support/collections.js';
import { usableCells } from './usable-cells.js';

/** In gate equivalents, and the truth table by which to find the library's own. */
const PIECES = {
  not: [0.5, '10'],
  gate: [1, '1110'],
  xor: [2.5, '0110'],
  mux: [2.5, '01010011'],
  flipFlop: [5, ''],
  resetFlipFlop: [6, 'reset'],
} as const;

export type Prices = Record<keyof typeof PIECES, number>;

function keyOf(type: CellType): string | undefined {
  const inputs = type.pins.filter(({ direction }) => direction === 'input').map(({ name }) => name);
  if (roleOf({ type }) === 'flip-flop') return type.storage?.clear ? 'reset' : '';
  const [output, other] = type.pins.filter(({ direction }) => direction === 'output');
  if (roleOf({ type }) !== 'logic' || other || output.threeState || inputs.length > 3) return undefined;
  return settings(inputs)
    .map((levels) => Number(evaluate(output.function as Expression, (name) => levels.get(name) as boolean)))
    .join('');
}

export function pricesIn(library: Library): { prices: Prices; hasAreas: boolean } {
  const cells = usableCells(library)
    .filter(({ area }) => area > 0)
    .map((type) => ({ key: keyOf(type), area: type.area }));
  const smallest = (wanted: string): number | undefined => cells.find(({ key }) => key === wanted)?.area;
  const unit = smallest('1110') ?? smallest('0001');
  const prices = Object.entries(PIECES).map(([piece, [gates, key]]) => [
    piece,
    (unit && smallest(key)) ?? gates * (unit ?? 1),
  ]);
  return { prices: Object.fromEntries(prices), hasAreas: unit !== undefined };
}

export function areaOf({ type }: Cell, prices: Prices): number {
  const inputs = type.pins.filter(({ direction }) => direction === 'input').length;
  const hasMux = type.pins.some(({ name }) => name === 'SE');
  if (type.origin === 'builtin' && !type.storage) return prices.mux;
  if (type.origin === 'builtin')
    return (
      (type.storage?.clear || type.storage?.preset ? prices.resetFlipFlop : prices.flipFlop) + (hasMux ? prices.mux : 0)
    );
  if (type.origin !== 'primitive') return type.area;
  return inputs === 1 ? prices.not : (inputs - 1) * (type.name.startsWith('x') ? prices.xor : prices.gate);
}

/** By flip-flop: what making it scan would add, in AND or OR gates. With no library a multiplexer counts as two. */
export function scanSavings(cells: readonly Cell[], library: Library): number[] {
  const { prices, hasAreas } = pricesIn(library);
  const gate = usableCells(library).find((type) => type.area > 0 && keyOf(type) === '0111')?.area ?? prices.gate;
  const byType = new Map<CellType, number>();
  return cells.map(({ type }) =>
    cached(byType, type, () => {
      const style = scanStyleOf(type, library);
      if (style?.kind === 'reuse') return 0;
      return hasAreas ? (style?.kind === 'replace' ? style.type.area - type.area : prices.mux) / gate : 2;
    }),
  );
}

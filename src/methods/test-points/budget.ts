/** One point per hundred cells, from 4 to 48; beyond that, one per thousand. */
export function usualPointBudget(cells: number): number {
  return Math.ceil(Math.max(4, Math.min(48, cells / 100), cells / 1000));
}

/** Points that add no scan cell are a sixth of the size, so there may be more, and more again where a target needs them. */
export function borrowingPointBudget(cells: number, hasTarget: boolean): number {
  const forTarget = hasTarget ? Math.max(Math.min(cells / 10, 3000), cells / 100) : 0;
  return Math.ceil(Math.max(32, 4 * usualPointBudget(cells), forTarget));
}

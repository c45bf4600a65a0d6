/** One point per hundred cells, from 4 to 48; beyond that, one per thousand. */
export function usualPointBudget(cells: number): number {
  return Math.ceil(Math.max(4, Math.min(48, cells / 100), cells / 1000));
}

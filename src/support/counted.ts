/** `2,000`. Whole numbers do without `toLocaleString`, whose first call takes as long as a small job. */
export const grouped = (amount: number): string =>
  Number.isSafeInteger(amount) ? `${amount}`.replace(/\B(?=(\d{3})+$)/g, ',') : amount.toLocaleString('en-US');

/** An amount with its noun, such as `1 chain` or `2,000 patterns`. */
export const counted = (amount: number, noun: string): string => `${grouped(amount)} ${noun}${amount === 1 ? '' : 's'}`;

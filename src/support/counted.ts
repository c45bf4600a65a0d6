/** An amount with its noun, such as `1 chain` or `2,000 patterns`. */
export const counted = (amount: number, noun: string): string =>
  `${amount.toLocaleString('en-US')} ${noun}${amount === 1 ? '' : 's'}`;

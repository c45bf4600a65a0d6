const range = (count) => Array.from({ length: count }, (_, index) => index);

/**
 * Three wide gates over the same signals, which random patterns seldom exercise, and one redundant gate. `flipFlops`
 * of the signals are flip-flops, and the others inputs.
 */
export function resistantBench({ width = 14, flipFlops = 3 } = {}) {
  const signals = range(width).map((index) => `x${index}`);
  const mixed = signals.map((name, index) => (index % 2 ? name : `n${index}`));
  return [
    ...signals.slice(flipFlops).map((name) => `INPUT(${name})`),
    ...['all', 'none', 'mixed', 'same'].map((name) => `OUTPUT(${name})`),
    ...range(flipFlops).flatMap((index) => [`x${index} = DFF(d${index})`, `d${index} = XOR(x${index + 1}, same)`]),
    ...range(width).flatMap((index) => (index % 2 ? [] : `n${index} = NOT(x${index})`)),
    `all = AND(${signals})`,
    `none = NOR(${signals})`,
    `mixed = NAND(${mixed})`,
    `both = AND(${signals.slice(-2)})`,
    `same = OR(${signals.at(-1)}, both)`,
    '',
  ].join('\n');
}

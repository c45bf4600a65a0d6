import { KNOWN_PRIMES } from './known-primes.js';

const TRIAL_LIMIT = 2 ** 22;
const WITNESSES = [2n, 3n, 5n, 7n, 11n, 13n, 17n, 19n, 23n, 29n, 31n, 37n, 41n];

/** Miller and Rabin's test. */
function isPrime(value: bigint): boolean {
  if (WITNESSES.some((small) => value % small === 0n)) return WITNESSES.includes(value);
  const bits = (value - 1n).toString(2);
  const odd = bits.replace(/0+$/, '');
  return WITNESSES.every((witness) => {
    let power = 1n;
    for (const bit of odd) power = (power * power * (bit === '1' ? witness : 1n)) % value;
    if (power === 1n) return true;
    for (let twos = odd.length; twos < bits.length; twos++, power = (power * power) % value) {
      if (power === value - 1n) return true;
    }
    return false;
  });
}

const factored = new Map<number, bigint[] | undefined>([[1, []]]);

/** The primes that divide 2^width - 1, or undefined where they cannot all be found. */
export function periodPrimes(width: number): bigint[] | undefined {
  if (!factored.has(width)) factored.set(width, factor(width));
  return factored.get(width);
}

function factor(width: number): bigint[] | undefined {
  const primes: bigint[] = [];
  let rest = (1n << BigInt(width)) - 1n;
  const divide = (candidate: bigint): void => {
    if (rest % candidate !== 0n || !isPrime(candidate)) return;
    primes.push(candidate);
    while (rest % candidate === 0n) rest /= candidate;
  };
  for (let divisor = 2; divisor < width; divisor++) {
    const inherited = width % divisor === 0 ? periodPrimes(divisor) : [];
    if (!inherited) return undefined;
    inherited.forEach(divide);
  }
  KNOWN_PRIMES.forEach(divide);
  if (rest > 1n) divide(rest);
  // A prime that divides no shorter period is 1 more than a multiple of the width.
  for (let trial = width + 1; trial < TRIAL_LIMIT && BigInt(trial) ** 2n <= rest; trial += width) divide(BigInt(trial));
  if (rest > 1n) divide(rest);
  return rest === 1n ? primes : undefined;
}

export interface Factor {
  readonly prime: number;
  /** The highest power of `prime` that divides the number. */
  readonly primePower: number;
}

/** By trial division, which is quick for the periods in use: none has a prime factor above 65,537. */
export function factorsOf(value: number): Factor[] {
  const factors: Factor[] = [];
  let rest = value;
  for (let prime = 2; prime * prime <= rest; prime++) {
    let primePower = 1;
    for (; rest % prime === 0; rest /= prime) primePower *= prime;
    if (primePower > 1) factors.push({ prime, primePower });
  }
  if (rest > 1) factors.push({ prime: rest, primePower: rest });
  return factors;
}

import { controllingValue, type Gate, inverts } from '../../../design/netlist/circuit.js';

/** Bit `2 * a + b` is the value of a two-input gate. */
export function truthTable(gate: Gate): number {
  const controlling = controllingValue(gate);
  const table = controlling === 0 ? 0b1000 : controlling === 1 ? 0b1110 : 0b0110;
  return inverts(gate) ? table ^ 0b1111 : table;
}

/**
 * The paper's Tables 2 and 3 in one: a gate's inputs have the `joint` chances, by `2 * a + b`, and each flips on its
 * own. `flips` has the chance that a flips if it is 0, and if it is 1, then the same for b. Writes to `out` the joint
 * chances afterwards, then the chance that the output goes from 0 to 1, and from 1 to 0.
 */
export function flipInputs(table: number, joint: ArrayLike<number>, flips: ArrayLike<number>, out: Float64Array): void {
  out.fill(0);
  for (let from = 0; from < 4; from++) {
    const [a, b] = [flips[from >> 1], flips[2 + (from & 1)]];
    for (let change = 0; change < 4; change++) {
      const chance = joint[from] * (change & 2 ? a : 1 - a) * (change & 1 ? b : 1 - b);
      const before = (table >> from) & 1;
      out[from ^ change] += chance;
      if (before !== ((table >> (from ^ change)) & 1)) out[4 + before] += chance;
    }
  }
}

import { type Circuit, controllingValue, Gate, inverts } from '../../design/netlist/circuit.js';

/** Goldstein's SCOAP measures: roughly how many lines must be set. */
export interface Scoap {
  /** By `2 * node + value`. */
  readonly control: Float64Array;
  readonly observe: Float64Array;
}

/** Reconvergence makes the sums grow exponentially with depth. */
export const CEILING = 1e30;

export function scoap({ size, gate, faninStart, fanin }: Circuit): Scoap {
  const control = new Float64Array(2 * size);
  for (let node = 0; node < size; node++) {
    const controlling = controllingValue(gate[node]);
    const cost = gate[node] === Gate.Input ? [0, 0] : [CEILING, CEILING];
    if (gate[node] !== Gate.Input) cost[controlling === 0 || gate[node] === Gate.One ? 1 : 0] = 0;
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
      const at = 2 * fanin[edge];
      if (controlling >= 0) {
        cost[controlling] = Math.min(cost[controlling], control[at + controlling]);
        cost[1 - controlling] += control[at + 1 - controlling];
      } else {
        const [even, odd] = cost;
        cost[0] = Math.min(even + control[at], odd + control[at + 1]);
        cost[1] = Math.min(even + control[at + 1], odd + control[at]);
      }
    }
    const flip = Number(inverts(gate[node]));
    const own = faninStart[node + 1] - faninStart[node] === 1 ? 0 : 1;
    for (const value of [0, 1]) control[2 * node + (value ^ flip)] = Math.min(CEILING, cost[value] + own);
  }

  const observe = new Float64Array(size).fill(CEILING);
  for (let node = size - 1; node >= 0; node--) {
    if (gate[node] === Gate.Output) observe[node] = 0;
    const controlling = controllingValue(gate[node]);
    const passing = (edge: number): number =>
      controlling >= 0
        ? control[2 * fanin[edge] + 1 - controlling]
        : Math.min(control[2 * fanin[edge]], control[2 * fanin[edge] + 1]);
    let all = 0;
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) all += passing(edge);
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
      observe[fanin[edge]] = Math.min(observe[fanin[edge]], observe[node] + (all - passing(edge)) + 1);
    }
  }
  return { control, observe };
}

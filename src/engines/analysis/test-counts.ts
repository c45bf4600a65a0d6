import { type Circuit, controllingValue, Gate, inverts, lineCount } from '../../design/netlist/circuit.js';
import type { Scoap } from './scoap.js';

/** By `2 * line + value`: in how many tests the line must have the value and be observed, and have it at all. */
export interface TestCounts {
  readonly essential: Float64Array;
  readonly total: Float64Array;
}

/** Hayes and Friedman's test counts. A stem shares its tests among its branches by how easily each is observed. */
export function testCounts(circuit: Circuit, { observe }: Scoap): TestCounts {
  const { size, gate, faninStart, fanin, fanoutStart, fanout, sink } = circuit;
  const essential = new Float64Array(2 * lineCount(circuit)).fill(1);
  const at = (edge: number): number => 2 * (size + edge);
  const ease = (edge: number): number => 1 / (1 + observe[sink[edge]]);
  for (let node = 0; node < size; node++) {
    const [controlling, flip] = [controllingValue(gate[node]), Number(inverts(gate[node]))];
    const isXor = controlling < 0 && faninStart[node + 1] - faninStart[node] > 1;
    for (let value = 0; value < 2 && faninStart[node + 1] > faninStart[node]; value++) {
      let count = 0;
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
        const own = essential[at(edge) + value];
        count = value === controlling ? count + own : Math.max(count, own, isXor ? essential[at(edge) + 1 - value] : 0);
      }
      essential[2 * node + (value ^ flip)] = count;
    }
    let sum = 0;
    for (let out = fanoutStart[node]; out < fanoutStart[node + 1]; out++) sum += ease(fanout[out]);
    for (let out = fanoutStart[node]; out < fanoutStart[node + 1]; out++) {
      for (let value = 0; value < 2; value++)
        essential[at(fanout[out]) + value] = Math.max(1, (essential[2 * node + value] * ease(fanout[out])) / sum);
    }
  }

  const total = essential.slice();
  for (let node = size - 1; node >= 0; node--) {
    const [controlling, flip] = [controllingValue(gate[node]), Number(inverts(gate[node]))];
    const isXor = gate[node] === Gate.Xor || gate[node] === Gate.Xnor;
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
      for (let value = 0; value < 2; value++) {
        const own = at(edge) + value;
        // While another pin's controlling value is tested, this one must let it through.
        const others =
          controlling < 0 ? 0 : essential[2 * node + (controlling ^ flip)] - essential[at(edge) + controlling];
        const wanted = isXor ? (total[2 * node] + total[2 * node + 1]) / 2 : total[2 * node + (value ^ flip)] + others;
        if (value !== controlling) total[own] = Math.max(total[own], wanted);
        total[2 * fanin[edge] + value] = Math.max(total[2 * fanin[edge] + value], total[own]);
      }
    }
  }
  return { essential, total };
}

import type { FaultSet } from '../../design/faults/fault-set.js';
import {
  type Circuit,
  controllingValue,
  driverOf,
  faninsOf,
  fanoutCount,
  Gate,
  inverts,
} from '../../design/netlist/circuit.js';
import { Bdd, FALSE, type Fn, TRUE, withinLimit } from './bdd.js';

const MOST_NODES = 8e6;
const MOST_INPUTS = 500;

/**
 * By fault: the exact share of all patterns that detect it, as the good circuit XOR the faulty one. The paper's union of
 * two-level detecting sets can fall short of that. Gives undefined if the circuit is too large for it.
 */
export function detectionChances(circuit: Circuit, faults: FaultSet): Float64Array | undefined {
  if (circuit.inputs.length > MOST_INPUTS) return undefined;
  return withinLimit(() => {
    const { size, gate, faninStart, fanin, fanout, fanoutStart, sink } = circuit;
    const bdd = new Bdd(MOST_NODES);
    const evaluate = (node: number, values: readonly Fn[]): Fn => {
      const controlling = controllingValue(gate[node]);
      const operands = Array.from(faninsOf(circuit, node), (from) => values[from]);
      const result =
        controlling < 0
          ? operands.reduce((a, b) => bdd.xor(a, b), FALSE)
          : operands.reduce((a, b) => bdd.and(a, b ^ controlling), TRUE) ^ controlling;
      return result ^ Number(inverts(gate[node]) || gate[node] === Gate.One);
    };
    const good: Fn[] = [];
    const variables = inputOrder(circuit);
    for (let node = 0; node < size; node++)
      good[node] =
        gate[node] === Gate.Input ? bdd.variable(variables.get(node) ?? variables.size) : evaluate(node, good);

    const observeStem = (stem: number): Fn => {
      const [values, differences] = [good.with(stem, good[stem] ^ 1), new Map([[stem, TRUE]])];
      let seen = FALSE;
      for (let node = stem + 1; node < size; node++) {
        const changes = [...faninsOf(circuit, node)].flatMap((from) => differences.get(from) ?? []);
        if (changes.length === 0) continue;
        // A parity tree is large as a function, but its change is only that of its inputs.
        const isLinear = controllingValue(gate[node]) < 0;
        if (!isLinear) {
          for (const from of faninsOf(circuit, node))
            if (values[from] < 0) values[from] = bdd.xor(good[from], differences.get(from) as Fn);
        }
        values[node] = isLinear ? -1 : evaluate(node, values);
        const difference = isLinear ? changes.reduce((a, b) => bdd.xor(a, b)) : bdd.xor(values[node], good[node]);
        if (difference === FALSE) values[node] = good[node];
        else differences.set(node, difference);
        if (gate[node] === Gate.Output) seen = bdd.or(seen, difference);
      }
      return seen;
    };
    const observed: Fn[] = [];
    for (let node = size - 1; node >= 0; node--) {
      observed[node] =
        gate[node] === Gate.Output
          ? TRUE
          : fanoutCount(circuit, node) === 1
            ? observed[size + fanout[fanoutStart[node]]]
            : observeStem(node);
      const controlling = controllingValue(gate[node]);
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
        observed[size + edge] = observed[sink[edge]];
        for (let other = faninStart[node]; controlling >= 0 && other < faninStart[node + 1]; other++)
          if (other !== edge) observed[size + edge] = bdd.and(observed[size + edge], good[fanin[other]] ^ controlling);
      }
    }
    return Float64Array.from(faults.line, (line, fault) =>
      bdd.chance(bdd.and(observed[line], good[driverOf(circuit, line)] ^ faults.stuck[fault])),
    );
  });
}

/** The inputs as a depth-first walk from the outputs meets them. */
function inputOrder(circuit: Circuit): Map<number, number> {
  const seen = new Set<number>();
  for (const stack = [...circuit.outputs].reverse(); stack.length > 0; ) {
    const node = stack.pop() as number;
    if (seen.size < seen.add(node).size) stack.push(...faninsOf(circuit, node));
  }
  return new Map([...seen].filter((node) => circuit.gate[node] === Gate.Input).map((node, place) => [node, place]));
}

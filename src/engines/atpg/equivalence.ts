import { FaultSetBuilder } from '../../design/faults/fault-set.js';
import { type Circuit, controllingValue, faninsOf, Gate, inverts } from '../../design/netlist/circuit.js';
import { CircuitBuilder } from '../../design/netlist/circuit-builder.js';
import { CONFLICT_LIMIT } from './classify.js';
import type { Cube } from './implication.js';
import { TestGenerator } from './test-generator.js';

/**
 * The first pair of nodes that is not proven equal under the given inputs, or -1. Gates of the same structure are merged
 * first, so that SAT meets only what differs.
 */
export function firstDifference(
  circuit: Circuit,
  pairs: readonly (readonly [number, number])[],
  given: Cube = [],
): number {
  const builder = new CircuitBuilder();
  const levels = new Map(given.map((literal) => [literal >> 1, literal & 1]));
  builder.add(Gate.Zero);
  const known = new Map<string, number>();
  const shared = (gate: Gate, fanins: readonly number[]): number => {
    const key = `${gate} ${fanins}`;
    if (!known.has(key)) known.set(key, builder.add(gate, fanins));
    return known.get(key) as number;
  };
  // A literal is `2 * node + inverted`, so 0 and 1 are the constants.
  const nodeOf = (literal: number): number => (literal & 1 ? shared(Gate.Not, [literal >> 1]) : literal >> 1);
  const sorted = (literals: readonly number[]): number[] => literals.toSorted((a, b) => a - b);
  const and = (literals: readonly number[]): number => {
    const open = sorted([...new Set(literals)]).filter((literal) => literal !== 1);
    return open.length < 2 || open[0] === 0 ? (open[0] ?? 1) : 2 * shared(Gate.And, open.map(nodeOf));
  };
  const xor = (literals: readonly number[]): number => {
    const odd = new Set<number>();
    for (const literal of literals) if (literal > 1 && !odd.delete(literal >> 1)) odd.add(literal >> 1);
    const node = odd.size < 2 ? ([...odd][0] ?? 0) : shared(Gate.Xor, sorted([...odd]));
    return literals.reduce((sum, literal) => sum ^ (literal & 1), 2 * node);
  };
  const literals: number[] = [];
  for (const [node, gate] of circuit.gate.entries()) {
    const fanins = Array.from(faninsOf(circuit, node), (fanin) => literals[fanin]);
    const controlling = controllingValue(gate);
    if (gate === Gate.Input) literals[node] = levels.get(node) ?? 2 * builder.add(Gate.Input);
    else if (controlling < 0) literals[node] = xor(fanins) ^ Number(inverts(gate) || gate === Gate.One);
    else literals[node] = and(fanins.map((literal) => literal ^ controlling)) ^ controlling ^ Number(inverts(gate));
  }
  const differences = pairs.map(([a, b]) => xor([literals[a], literals[b]]));
  const faults = new FaultSetBuilder();
  const asked = differences.map((literal) =>
    literal === 0 ? -1 : faults.add(builder.add(Gate.Output, [nodeOf(literal)]), 0),
  );
  const generator = new TestGenerator(builder.build(), faults.build());
  return asked.findIndex(
    (fault) => fault >= 0 && generator.search(fault, { backtracks: 0, conflicts: CONFLICT_LIMIT }) !== 'none',
  );
}

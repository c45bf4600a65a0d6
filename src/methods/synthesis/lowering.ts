import { type FaultSet, FaultSetBuilder } from '../../design/faults/fault-set.js';
import { type Circuit, edgeLine, Gate } from '../../design/netlist/circuit.js';
import { CircuitBuilder } from '../../design/netlist/circuit-builder.js';
import type { Random } from '../../support/random.js';
import type { Literal, Network } from './network.js';

/** Where a test point could go: on a node, or on some of its fan-ins, taken as one signal. */
export interface Site {
  readonly node: number;
  readonly fanins?: readonly Literal[];
}

export interface Lowered {
  readonly circuit: Circuit;
  /** In an order that depends on the network alone. */
  readonly faults: FaultSet;
  /** By fault: a name that lasts through most edits. */
  readonly keys: readonly string[];
  /** By fault: the node of the network that it sits on, or -1 on the test output. */
  readonly owners: readonly number[];
  /** By node of the network. */
  readonly nodeMap: readonly number[];
  /** By node of the circuit. */
  readonly sites: ReadonlyMap<number, Site>;
}

/** The network as a circuit. With `random`, each editable gate becomes a random tree, every part of which is a site. */
export function lower(network: Network, random?: Random): Lowered {
  const builder = new CircuitBuilder();
  const [nodeMap, inverses] = [[] as number[], [] as number[]];
  const sites = new Map<number, Site>();
  const places: { key: string; owner: number; node: number; pin?: number; stuck: number }[] = [];
  const signal = (literal: Literal): number => {
    if (literal & 1) inverses[literal >> 1] ??= builder.add(Gate.Not, [nodeMap[literal >> 1]]);
    return (literal & 1 ? inverses : nodeMap)[literal >> 1];
  };
  // Every input keeps its place, so that two networks get the same patterns.
  for (const [node, { kind }] of network.nodes.entries()) if (kind === 'input') nodeMap[node] = builder.add(Gate.Input);
  for (const node of network.order()) {
    const { kind, fanins, editable } = network.nodes[node];
    const gate = kind === 'xor' ? Gate.Xor : fanins.length > 0 ? Gate.And : Gate.One;
    let parts = fanins.map((literal) => ({ node: signal(literal), fanins: [literal] }));
    const isSplit = random !== undefined && editable && fanins.length > 1;
    if (isSplit) parts = parts.map((part) => ({ ...part, node: builder.add(Gate.Buf, [part.node]) }));
    const pins = parts.map((part) => part.node);
    for (const part of isSplit ? parts : []) sites.set(part.node, { node, fanins: part.fanins });
    while (isSplit && parts.length > 2) {
      // Small parts join first, so that the tree has halves.
      const [a, b] = [0, 1].map(() => parts.splice(random.below(Math.ceil(parts.length * 0.7)), 1)[0]);
      const joined = { node: builder.add(Gate.And, [a.node, b.node]), fanins: [...a.fanins, ...b.fanins] };
      sites.set(joined.node, { node, fanins: joined.fanins });
      parts.push(joined);
    }
    nodeMap[node] ??= builder.add(
      gate,
      parts.map((part) => part.node),
    );
    if (editable && fanins.length > 1) sites.set(nodeMap[node], { node });
    if (gate === Gate.One && kind !== 'input') continue;
    // No test point could reveal a constant output that is stuck at its own value.
    const copied = fanins.length === 1 ? network.nodes[fanins[0] >> 1] : undefined;
    const isConstant = copied?.kind === 'and' && copied.fanins.length === 0;
    for (const stuck of isConstant ? [fanins[0] & 1] : [0, 1])
      places.push({ key: `${node}/${stuck}`, owner: node, node: nodeMap[node], stuck });
    for (const [pin, literal] of fanins.length > 1 ? fanins.entries() : []) {
      for (const stuck of kind === 'xor' ? [0, 1] : [1])
        places.push({
          key: `${node} ${literal}/${stuck}`,
          owner: node,
          stuck,
          ...(isSplit ? { node: pins[pin] } : { node: nodeMap[node], pin }),
        });
    }
  }
  for (const literal of network.outputs) builder.add(Gate.Output, [signal(literal)]);
  const condenser = network.legs.length > 0 ? builder.add(Gate.Xor, network.legs.map(signal)) : -1;
  for (const [pin, leg] of network.legs.entries())
    for (const stuck of [0, 1]) places.push({ key: `leg ${leg}/${stuck}`, owner: -1, node: condenser, pin, stuck });
  if (condenser >= 0) builder.add(Gate.Output, [condenser]);
  const circuit = builder.build();
  const faults = new FaultSetBuilder();
  for (const { node, pin, stuck } of places) faults.add(pin === undefined ? node : edgeLine(circuit, node, pin), stuck);
  return {
    circuit,
    faults: faults.build(),
    keys: places.map(({ key }) => key),
    owners: places.map(({ owner }) => owner),
    nodeMap,
    sites,
  };
}

import type { Site } from './lowering.js';
import type { Literal, Network } from './network.js';

/** The site's signal, which gets a gate of its own if it is part of one. */
function isolate(network: Network, { node, fanins }: Site): Literal {
  if (!fanins || fanins.length === 1) return fanins?.[0] ?? 2 * node;
  const part = network.add(fanins);
  network.set(node, [...network.nodes[node].fanins.filter((literal) => !fanins.includes(literal)), part]);
  return part;
}

/**
 * Observes the site. Signals that seldom leave their `usual` value share an AND gate, at one literal each, and `leg`
 * names the gate to join. Without it the signal gets its own input of the XOR that makes the test output.
 */
export function withObservation(start: Network, site: Site, usual: number, leg?: number): Network {
  const network = start.clone();
  const quiet = isolate(network, site) ^ (1 - usual);
  network.legs =
    leg === undefined ? [...network.legs, quiet] : network.legs.with(leg, network.add([network.legs[leg], quiet]));
  return network.tidy();
}

/**
 * No observation helps a gate that is too seldom 1. This rewrites each `R·(AB)'` that reads it as `R·A' + R·B'`, with
 * the site as A, and observes both terms. Undefined unless only ANDs of its complement read it.
 */
export function withDistribution(start: Network, { node, fanins: half = [] }: Site): Network | undefined {
  const readers = start.order().filter((reader) => start.nodes[reader].fanins.some((literal) => literal >> 1 === node));
  if (readers.some((reader) => !start.nodes[reader].editable || start.nodes[reader].fanins.includes(2 * node)))
    return undefined;
  const network = start.clone();
  const halves = [half, start.nodes[node].fanins.filter((literal) => !half.includes(literal))].map((part) =>
    network.add(part),
  );
  const isFunctional = new Set(start.order(start.outputs));
  network.legs = network.legs.filter((leg) => leg >> 1 !== node);
  for (const reader of readers) {
    const rest = start.nodes[reader].fanins.filter((literal) => literal >> 1 !== node);
    if (!isFunctional.has(reader)) {
      network.set(reader, rest);
      continue;
    }
    const shared = network.add(rest);
    const terms = halves.map((part) => network.add([shared, part ^ 1]));
    network.set(reader, [network.or(terms)]);
    network.legs = [...network.legs, ...terms];
  }
  return network.tidy();
}

/** Forces the site to `level` while test input number `input` is 1. The next free number makes a new input. */
export function withControl(start: Network, site: Site, level: number, input: number): Network {
  const network = start.clone();
  if (input === network.testInputs.length) network.testInputs = [...network.testInputs, network.add([], 'input') >> 1];
  const idle = 2 * network.testInputs[input] + 1;
  const forced = (literal: Literal): Literal => network.add([literal ^ level, idle]) ^ level;
  const { fanins } = network.nodes[site.node];
  const part = site.fanins ?? fanins;
  network.set(site.node, [...fanins.filter((literal) => !part.includes(literal)), forced(network.add(part))]);
  return network.tidy();
}

/** Each way to take one point out, or to move a signal from its own input of the XOR to an AND. */
export function* withFewerPoints(start: Network): Generator<() => Network> {
  const edited = (edit: (network: Network) => void) => (): Network => {
    const network = start.clone();
    edit(network);
    return network.tidy();
  };
  const order = start.order();
  const isFunctional = new Set(start.order(start.outputs));
  for (const [leg, literal] of start.legs.entries()) {
    yield edited((network) => {
      network.legs = start.legs.toSpliced(leg, 1);
    });
    for (const other of [...start.legs.keys()].slice(0, leg)) {
      yield edited((network) => {
        network.legs = start.legs.with(other, network.add([start.legs[other], literal])).toSpliced(leg, 1);
      });
    }
  }
  for (const node of order.filter((gate) => start.nodes[gate].editable)) {
    const { fanins } = start.nodes[node];
    for (const [pin, literal] of fanins.entries()) {
      // An idle test input is a 1 at its gate, so the gate does the same without it.
      const isIdle = literal & 1 && start.testInputs.includes(literal >> 1);
      if (isIdle || !isFunctional.has(node)) yield edited((network) => network.set(node, fanins.toSpliced(pin, 1)));
    }
  }
}

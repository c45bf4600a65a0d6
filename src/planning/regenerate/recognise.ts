import { outputNets } from '../../design/netlist/cell-roles.js';
import { type Net, netName, pinName } from '../../design/netlist/flat-netlist.js';
import { nodesByNetName } from '../../design/netlist/full-scan-view.js';
import type { ChainCell, DesignCell, Plan, PointPlan } from '../../design/plan/plan.js';
import type { Guest } from '../../design/plan/port-sharing.js';
import { pinsOfEdges, type TestView } from '../../design/test-view/test-view.js';
import { groupBy } from '../../support/collections.js';
import { type Fingerprint, Fingerprints, parsePrint, printText } from './fingerprints.js';

/** A lock file's plan in the names of the present netlist. What could not be found is left out. */
export interface Recognised {
  readonly plan: Plan;
  /** The lock file's own plan, and by point of `plan` its index there. */
  readonly original: Plan;
  readonly origins: readonly number[];
}

/** By flip-flop: the net that it drives. Synthesis numbers instances anew, but keeps the names of registers' nets. */
function flipFlopNets({ repairs, flipFlops }: TestView): Map<string, string> {
  return new Map(
    repairs.scanned.map((cell, index) => [flipFlops[index], outputNets(cell).map(netName)[0] ?? flipFlops[index]]),
  );
}

function fingerprintsOf(test: TestView, labels: ReadonlyMap<string, string>): Fingerprints {
  const flipFlops = test.flipFlops.map((name) => `flip-flop ${labels.get(name)}`);
  return new Fingerprints(
    test.circuit,
    [...test.inputs, ...test.selectors, ...flipFlops],
    [...test.outputs, ...flipFlops],
  );
}

/** By the name of each pin on the node's net: the fingerprint of the gate behind it. */
function readersOf(test: TestView, node: number, prints: Fingerprints): Map<string, Fingerprint> {
  return new Map([...pinsOfEdges(test, node)].map(([edge, pin]) => [pinName(pin), prints.of(test.circuit.sink[edge])]));
}

/** Adds what a later run needs to find the plan's flip-flops and points under other names. */
export function withLandmarks(
  test: TestView,
  { chains, points }: Pick<Plan, 'chains' | 'points'>,
): Pick<Plan, 'chains' | 'points'> {
  const nets = flipFlopNets(test);
  const mark = (cell: ChainCell): ChainCell =>
    cell.kind === 'design' ? { ...cell, net: nets.get(cell.instance) } : cell;
  return { chains: chains.map((chain) => chain.map(mark)), points: withPrints(test, points, nets) };
}

function withPrints(test: TestView, points: Plan['points'], nets: ReturnType<typeof flipFlopNets>): Plan['points'] {
  if (points.length === 0) return points;
  const nodes = nodesByNetName(test);
  const prints = fingerprintsOf(test, nets);
  const marked = points.map((point) => {
    const node = nodes.get(point.net) as number;
    const readers = point.pins && readersOf(test, node, prints);
    const pinPrints = readers && point.pins?.map((pin) => printText(readers.get(pin) as Fingerprint));
    return { ...point, print: printText(prints.of(node)), ...(pinPrints && { pinPrints }) };
  });
  prints.dispose();
  return marked;
}

export function recognise(test: TestView, original: Plan): Recognised {
  const nets = flipFlopNets(test);
  const renamed = matchFlipFlops(original, nets);
  const labels = new Map(nets);
  for (const [cell, instance] of renamed) labels.set(instance, cell.net ?? (nets.get(instance) as string));
  const found = findPoints(test, original.points, labels);
  const newNames = new Map(found.map(({ index, point }) => [original.points[index].net, point.net]));
  for (const [{ net }, instance] of renamed) if (net) newNames.set(net, nets.get(instance) as string);
  const rename = (net: string): string => newNames.get(net) ?? net;
  const points = found.map(({ point }) => ({
    ...point,
    driver: point.driver && { ...point.driver, net: rename(point.driver.net) },
    sharesWith: point.sharesWith && rename(point.sharesWith),
  }));
  const instances = new Map(Array.from(renamed, ([cell, instance]) => [cell.instance, instance]));
  const portSharing = original.portSharing && {
    ...original.portSharing,
    guests: original.portSharing.guests.flatMap((guest): Guest[] => {
      if (!('flipFlop' in guest)) return [guest];
      const flipFlop = instances.get(guest.flipFlop);
      return flipFlop === undefined ? [] : [{ ...guest, flipFlop }];
    }),
  };
  const origins = found.map(({ index }) => index);
  const translate = (cell: ChainCell): ChainCell[] => {
    if (cell.kind === 'point')
      return origins.includes(cell.point) ? [{ ...cell, point: origins.indexOf(cell.point) }] : [];
    if (cell.kind !== 'design') return [cell];
    return renamed.has(cell) ? [{ ...cell, instance: renamed.get(cell) as string }] : [];
  };
  return {
    plan: { ...original, points, portSharing, chains: original.chains.map((chain) => chain.flatMap(translate)) },
    original,
    origins,
  };
}

/** A net whose name synthesis made up says less than the instance's name. */
const MADE_UP = /(^|\.)(_\d+_|n(et)?\d+)$/;

function matchFlipFlops({ chains }: Plan, nets: ReadonlyMap<string, string>): Map<DesignCell, string> {
  const byNet = new Map([...nets].map(([instance, net]) => [net, instance]));
  const free = new Set(nets.keys());
  const matches = new Map<DesignCell, string>();
  const guesses = [
    ({ instance, net }: DesignCell) => nets.get(instance) === net && instance,
    ({ net = '' }: DesignCell) => !MADE_UP.test(net) && byNet.get(net),
    ({ instance }: DesignCell) => instance,
    ({ net = '' }: DesignCell) => byNet.get(net),
  ];
  for (const guess of guesses) {
    for (const cell of chains.flat()) {
      const instance = cell.kind === 'design' && !matches.has(cell) && guess(cell);
      if (instance && free.delete(instance)) matches.set(cell, instance);
    }
  }
  return matches;
}

const PARTS = ['before', 'after', 'values'] as const;

const partsInCommon = (own: Fingerprint, other?: Fingerprint): number =>
  PARTS.filter((part) => own[part] === other?.[part]).length;

/** The point's pins among the `readers` of its net, found as nets are. One that is not found is left out. */
function findPins(
  { pins = [], pinPrints }: PointPlan,
  readers: Map<string, Fingerprint>,
  namesHold: boolean,
): string[] {
  return pins.flatMap((pin, index) => {
    const print = pinPrints?.[index] === undefined ? undefined : parsePrint(pinPrints[index]);
    const [best] = [...readers]
      .map(([name, own]) => ({
        name,
        score: partsInCommon(own, print) + (name === pin && (namesHold || !print) ? 1.5 : 0),
      }))
      .filter(({ score }) => score >= 1)
      .sort((a, b) => b.score - a.score);
    if (best) readers.delete(best.name);
    return best?.name ?? [];
  });
}

/**
 * Each point goes to the net that agrees with most parts of its fingerprint. A name alone counts only while names still
 * mean what they did, since resynthesis gives the old numbers to other nets.
 */
function findPoints(
  test: TestView,
  points: readonly PointPlan[],
  labels: ReadonlyMap<string, string>,
): { index: number; point: PointPlan }[] {
  if (points.length === 0) return [];
  const nodes = nodesByNetName(test);
  const prints = fingerprintsOf(test, labels);
  const wanted = points.map(({ print }) => (print ? parsePrint(print) : undefined));
  const agreement = (node: number | undefined, print: Fingerprint | undefined): number =>
    node === undefined ? 0 : partsInCommon(prints.of(node), print);
  const inPlace = points.map(({ net }, index) => agreement(nodes.get(net), wanted[index]));
  const namesHold =
    wanted.includes(undefined) ||
    2 * inPlace.filter(Boolean).length >= points.filter(({ net }) => nodes.has(net)).length;
  const everyNet = inPlace.every((parts) => parts > 1)
    ? []
    : [...nodes.values()].map((node) => ({ node, print: prints.of(node) }));
  const byPart = PARTS.map((part) => groupBy(everyNet, ({ print }) => print[part]));

  const taken = new Set<string>();
  const found = points.flatMap((point, index) => {
    const [print, namesake] = [wanted[index], nodes.get(point.net)];
    const alike = print ? PARTS.flatMap((part, at) => byPart[at].get(print[part]) ?? []).map(({ node }) => node) : [];
    const score = (node: number): number => agreement(node, print) + (node === namesake && namesHold ? 1.5 : 0);
    const role = point.kind === 'observe' ? 'observe' : 'control';
    const [best] = [...new Set([...(namesake === undefined ? [] : [namesake]), ...alike])]
      .map((node) => ({ node, score: score(node) }))
      .filter(({ node, score }) => score >= 1 && !taken.has(`${role} ${node}`))
      .sort((a, b) => b.score - a.score);
    if (!best) return [];
    taken.add(`${role} ${best.node}`);
    const own = prints.of(best.node);
    const isInverted = own.values === print?.values && own.polarity !== print.polarity;
    const kind = isInverted && point.kind === 'and' ? 'or' : isInverted && point.kind === 'or' ? 'and' : point.kind;
    const pins = point.pins && findPins(point, readersOf(test, best.node, prints), namesHold);
    return { index, point: { ...point, kind, net: netName(test.netOfNode[best.node] as Net), ...(pins && { pins }) } };
  });
  prints.dispose();
  return found;
}

import { driverCells } from '../../design/netlist/cell-roles.js';
import { clockPinOf, constantOf } from '../../design/netlist/control-networks.js';
import { type Cell, type Net, netName } from '../../design/netlist/flat-netlist.js';
import type { FullScanView } from '../../design/netlist/full-scan-view.js';
import type { Clocking, Domain } from '../../design/test-view/repairs.js';
import { groupBy } from '../../support/collections.js';
import type { Findings } from './findings.js';

export function findDomains(
  { networks }: FullScanView,
  scanned: readonly Cell[],
  declared: readonly string[] = [],
): Clocking {
  const traced = scanned.map((cell) => {
    const pin = clockPinOf(cell) as NonNullable<ReturnType<typeof clockPinOf>>;
    const { root, inverted } = networks.trace(pin);
    const runs = root && constantOf(root) === undefined;
    return { cell, root: runs ? root : undefined, falling: !!runs && inverted !== pin.inverted };
  });
  const byRoot = groupBy(traced, ({ root }) => root);
  const rank = (net: Net): number =>
    netName(net) === declared[0] ? scanned.length + 1 : (byRoot.get(net)?.length ?? 0);
  const ports = [...networks.clocks].sort((a, b) => rank(b) - rank(a));
  const domains = [...byRoot].flatMap(([root, members]) =>
    [...groupBy(members, ({ falling }) => falling)].map(([falling, part]) => ({
      root,
      falling,
      flipFlops: part.map(({ cell }) => cell),
    })),
  );
  const isMain = ({ root, falling }: Domain): boolean => !root || (root === ports[0] && !falling);
  const main = {
    root: ports[0],
    falling: false,
    flipFlops: domains.filter(isMain).flatMap(({ flipFlops }) => flipFlops),
  };
  return { ports, domains: [main, ...domains.filter((domain) => !isMain(domain))] };
}

export function domainName({ root, falling }: Domain, testClock: string): string {
  return `${root ? netName(root) : testClock} ${falling ? 'falling' : 'rising'}`;
}

export function reportDomains({ networks }: FullScanView, { ports, domains }: Clocking, findings: Findings): void {
  const own = 'in a domain of their own, with lock-up flip-flops where a chain enters and leaves it';
  for (const { root, falling, flipFlops } of domains.slice(1)) {
    const clock = `"${netName(root as Net)}"`;
    const [maker] = driverCells(root as Net);
    if (maker || !networks.clocks.has(root as Net)) {
      const source = maker?.type.storage ? 'divided' : 'made by logic or by a black box';
      findings.repaired(
        'CLOCK_GENERATED',
        flipFlops,
        `flip-flops on ${clock}, a clock that is ${source}`,
        `A multiplexer gives them the test clock, ${own}.`,
      );
    } else if (root !== ports[0]) {
      findings.repaired(
        'CLOCK_DOMAIN',
        flipFlops,
        `flip-flops on a second clock, ${clock}`,
        `They take the test clock, "${netName(ports[0])}", ${own}.`,
      );
    }
    if (falling) {
      findings.repaired(
        'CLOCK_FALLING_EDGE',
        flipFlops,
        `flip-flops on the falling edge of ${clock}`,
        `Their clock is inverted in the test, ${own}.`,
      );
    }
  }
  const gates = [...networks.gates.keys()].filter(({ excluded }) => !excluded);
  findings.repaired(
    'CLOCK_GATED',
    gates,
    'clock gates could stop the chains',
    'They are held open in the test, and their enables are observed.',
  );
}

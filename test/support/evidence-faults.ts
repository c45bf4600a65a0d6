import { linesOf } from './evidence-tools.js';

const SAMPLES_PER_KIND = 3;

/** The rows of faults.csv. */
export function readFaults(folder) {
  return linesOf(folder, 'faults.csv')
    .slice(1)
    .map((line) => {
      const fields = [...`${line},`.matchAll(/(?:"((?:[^"]|"")*)"|([^,]*)),/g)];
      const [site, net, fault, status, pattern] = fields.map(
        ([, quoted, bare]) => bare ?? quoted.replaceAll('""', '"'),
      );
      return { site, net, value: fault.at(-1), detected: status === 'detected', pattern, onPin: site !== net };
    });
}

function spread(rows) {
  const count = Math.min(SAMPLES_PER_KIND, rows.length);
  return Array.from({ length: count }, (_, index) => rows[Math.floor(((index + 0.5) * rows.length) / count)]);
}

/**
 * Detected and undetected faults, on nets and on pins, spread over the list; and the one detected last, which a
 * prediction that is a pattern out of step would get wrong.
 */
export function sampleFaults({ folder, lock }, netlist) {
  const flipFlops = new Set(lock.chains.flat().flatMap(({ instance }) => instance ?? []));
  const shiftingNets = new Set([...flipFlops].flatMap((name) => netlist.outputsOf(name)));
  const isOnScanPath = ({ site, onPin }) =>
    onPin ? flipFlops.has(site.slice(0, site.lastIndexOf('/'))) : shiftingNets.has(netlist.reference(site));
  // The branch of a net into an output port has no pin to plant a fault on.
  const rows = readFaults(folder).filter(({ site }) => !site.endsWith('/port'));
  const detected = rows.filter((row) => row.detected);
  // A fault on a clock stops the chains too, and one that leaves a bus floating puts an X in the signature.
  const disruptive = new Set(
    linesOf(folder, 'undetected.csv').flatMap((line) =>
      /,(clock-or-reset|three-state)$/.test(line) ? line.split(',')[0] : [],
    ),
  );
  const undetected = rows.filter((row) => !row.detected && !isOnScanPath(row) && !disruptive.has(row.site));
  const kinds = [detected, undetected].flatMap((list) => [
    list.filter(({ onPin }) => onPin),
    list.filter(({ onPin }) => !onPin),
  ]);
  return [...kinds.flatMap(spread), detected.toSorted((a, b) => a.pattern - b.pattern).at(-1)];
}

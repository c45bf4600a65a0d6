import { resynthesise } from '../resynthesise.mjs';

const plain = { test: { patterns: 1024 }, testPoints: { method: 'none' } };
const row = (source, circuit, paper, scan) => {
  const run = { ...plain, scan: { style: 'through-logic', ...scan } };
  return {
    method: 'through-logic',
    source,
    circuit,
    paper,
    runs: { bistgen: run, 'after ABC': scan.goal ? undefined : { ...run, prepare: resynthesise } },
  };
};

const leastArea = Object.entries({
  s5378: 32.6,
  s9234: 29.6,
  s13207: 30.2,
  s15850: 32.7,
  s35932: 83.3,
  s38417: 22.5,
  s38584: 81.3,
}).map(([circuit, saving]) => row('Lin 1996, TPGREED', circuit, `${saving}%`, { chains: 1 }));
const noDelay = Object.entries({ s5378: 29, s9234: 24, s13207: 42, s15850: 91, s35932: 306 }).map(
  ([circuit, scanned]) => row('Lin 1996, TPTIME', circuit, `${scanned} scanned, no added delay`, { goal: 'delay' }),
);
const inLibraries = ['nangate45_aes', 'sky130hd_ibex'].map((circuit) => ({
  ...row('library area', circuit, 'none', {}),
  runs: { bistgen: { ...plain, scan: { style: 'through-logic' } }, 'full scan': plain },
}));

export default {
  title: 'Scan through logic',
  columns: ['bistgen', 'after ABC', 'full scan'],
  rows: [...leastArea, ...noDelay, ...inLibraries],
  figure({ report: { scan, delay, area } }, { source }) {
    const { constants, onPorts, movedMultiplexers, saving } = scan.throughLogic ?? {};
    const links = scan.throughLogic
      ? `${scan.logicLinks} links of ${scan.scanned}, ${constants} constants`
      : 'no links';
    if (source === 'library area') return `scan adds ${area.parts.scan} µm²: ${links}`;
    if (source.endsWith('TPGREED')) return `${saving}%: ${links}, ${onPorts} on ports`;
    return `${scan.scanned} scanned, ${delay.before} to ${delay.withScan} gates: ${movedMultiplexers} multiplexers moved, ${constants} constants`;
  },
};

import { RESYNTHESISED, withCauses } from '../rows.mjs';

const plain = { test: { patterns: 1024 }, testPoints: { method: 'none' } };
const run = (circuit, scan) => ({ circuit, settings: { ...plain, scan: { style: 'through-logic', ...scan } } });
const linksText = ({ links, scanned, constants }) => `${links} links of ${scanned}, ${constants} constants`;
// A sweep leaves about the paper's flip-flops: 163, 138 and 453 for its 163, 135 and 453 on the first three circuits.
const published = { method: 'through-logic', paper: 'Lin 1996', netlist: { ...RESYNTHESISED, abc: 'swept' } };

const SAVINGS = { s5378: 32.6, s9234: 29.6, s13207: 30.2, s15850: 32.7, s35932: 83.3, s38417: 22.5, s38584: 81.3 };
const leastArea = Object.entries(SAVINGS).map(([circuit, saving]) => ({
  ...{ ...published, source: 'Lin 1996, TPGREED', circuit, claim: `${saving}%` },
  runs: [run(circuit, { chains: 1 })],
  goal: [-saving],
  costs: ([ours]) => [-ours.saving],
  describe: ([ours]) => `${ours.saving}%: ${linksText(ours)}, ${ours.onPorts} on ports`,
}));

const SCANNED = { s5378: 29, s9234: 24, s13207: 42, s15850: 91, s35932: 306 };
const noDelay = Object.entries(SCANNED).map(([circuit, scanned]) => ({
  ...{ ...published, source: 'Lin 1996, TPTIME', circuit, claim: `${scanned} scanned, +0 delay` },
  runs: [run(circuit, { goal: 'delay' })],
  goal: [scanned, 0],
  costs: ([ours]) => [ours.scanned, ours.addedDelay],
  describe: ([{ scanned, addedDelay, moved, constants }]) =>
    `${scanned} scanned, +${addedDelay} gates: ${moved} multiplexers moved, ${constants} constants`,
}));

const inLibraries = ['nangate45_aes', 'sky130hd_ibex'].map((circuit) => ({
  ...{ method: 'through-logic', source: 'library area', circuit },
  runs: [run(circuit), { circuit, settings: plain }],
  costs: ([ours]) => [ours.area],
  describe: ([ours, full]) => `scan adds ${ours.area} µm², where full scan adds ${full.area}: ${linksText(ours)}`,
}));

export default {
  figures({ report: { scan, delay, area } }) {
    const { constants, onPorts, movedMultiplexers: moved, saving } = scan.throughLogic ?? {};
    const addedDelay = scan.throughLogic && delay.withScan - delay.before;
    return {
      scanned: scan.scanned,
      links: scan.logicLinks,
      constants,
      onPorts,
      moved,
      saving,
      addedDelay,
      area: area.parts.scan,
    };
  },
  rows: [
    ...withCauses(leastArea, {
      s35932:
        'Three constants open 1,440 links, as in the paper, but nine of them close rings, which no chain can use.',
    }),
    ...withCauses(noDelay, {
      all: "Our netlists have more cycles. With no limit on delay, the best of 30 cuts after ABC has 27 flip-flops on s9234 and 42 on s13207, where the paper's has 24 and 41.",
    }),
    ...inLibraries,
  ],
};

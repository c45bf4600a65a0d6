import { collapseStuckAt } from '../../design/faults/collapse.js';
import { Verdict } from '../../design/faults/verdict.js';
import { nodeOfLine } from '../../design/netlist/circuit.js';
import { type Net, netName } from '../../design/netlist/flat-netlist.js';
import { type FullScanView, siteName } from '../../design/netlist/full-scan-view.js';
import type { Rebuilt } from '../../design/plan/rebuilt.js';
import { classifyQuickly } from '../../engines/atpg/classify.js';
import { randomPatterns } from '../../engines/engine/random-patterns.js';
import { Simulator } from '../../engines/engine/simulator.js';
import { type DesignFiles, type LoadedDesign, viewOfDesign } from '../../formats/load.js';
import type { Locate } from '../../support/diagnostics.js';
import { Diagnostics, listSome } from '../../support/diagnostics.js';
import { digest } from '../../support/digest.js';
import type { RunContext } from '../../support/run-context.js';
import { conesAround, conesWithPoints, wholeBlock } from './blocks.js';
import { detectionChances } from './exact.js';
import { Network } from './network.js';
import { isEquivalent } from './proof.js';
import { describeRebuilt } from './rebuilt.js';
import { withRebuiltLogic } from './rebuilt-edits.js';
import { RpSyn, type SynthesisSettings } from './rp-syn.js';

export interface SynthesisFigures {
  /** Of the fault that is hardest to detect, which is `hardest`. Redundant faults are left out. */
  readonly minDetectionLog2: number;
  readonly hardest: string;
  /** False if it was counted in simulation. A fault that no pattern hit then counts as half a hit. */
  readonly exact: boolean;
  readonly literals: number;
  readonly testInputs: number;
  readonly testOutputs: number;
  readonly replacedCells: number;
}

export interface RestructuringJob {
  readonly settings: SynthesisSettings;
  readonly seed: number;
  /** How the design was read, so that the result can be read alike. */
  readonly files: DesignFiles;
  readonly locate: Locate;
}

export interface Restructured {
  /** The design as it was read. */
  readonly original: LoadedDesign;
  readonly design: LoadedDesign;
  readonly rebuilt: Rebuilt;
  readonly figures: SynthesisFigures;
}

/** In nodes times patterns. */
const MOST_SIMULATED = 4e9;
const [HITS_AT_FLOOR, QUICK_PROOF] = [128, 20_000];
/** Beyond this many nodes, exact probabilities are not tried. */
const MOST_EXACT = 5000;

/** The design with its resistant logic rebuilt. An `earlier` result stays while it is proven equivalent to this netlist. */
export function restructure(
  original: LoadedDesign,
  { settings, seed, files, locate }: RestructuringJob,
  earlier: Rebuilt | undefined,
  diagnostics: Diagnostics,
  context: RunContext,
): Restructured {
  const floor = 2 ** settings.minDetectionLog2;
  const basis = digest([settings, seed]);
  const apply = (rebuilt: Rebuilt): Omit<Restructured, 'figures'> | undefined => {
    const edited = withRebuiltLogic(original, rebuilt);
    if (!edited) return undefined;
    const modules = new Map([
      ...original.design.modules,
      ...edited.modules.map((module) => [module.name, module] as const),
    ]);
    const [top, problems] = [original.netlist.scopes[0].module.name, new Diagnostics()];
    const design = problems.attempt(() => viewOfDesign({ modules }, original.library, { ...files, top }, problems));
    const testPorts = new Set([...edited.inputs, ...edited.outputs]);
    return design && isEquivalent(original, design, rebuilt, edited.inputs)
      ? { original, design: { ...design, testPorts }, rebuilt }
      : undefined;
  };
  const result =
    (earlier?.basis === basis && apply(earlier)) || apply({ basis, ...synthesise(original, settings, seed, context) });
  if (!result) throw new Error('the restructured logic is not proven equivalent to the original');

  const { design, rebuilt } = result;
  if (rebuilt.skipped.length > 0) {
    const cause = `the logic before ${listSome(rebuilt.skipped)} is too large to collapse, and is left as it is`;
    diagnostics.warn(
      'CONE_TOO_LARGE',
      locate(['synthesis']),
      cause,
      'Let testPoints or a generator method take its faults.',
    );
  }
  const { faults, chances, exact } = measure(design, floor, wholeBlock(design) !== undefined, context);
  const hardest = chances.reduce((best, chance, fault) => (chance < chances[best] ? fault : best), 0);
  const figures = {
    minDetectionLog2: Math.floor(100 * Math.log2(chances[hardest])) / 100,
    hardest: `${siteName(design, faults.line[hardest])} sa${faults.stuck[hardest]}`,
    exact,
    literals: rebuilt.literals,
    testInputs: rebuilt.testInputs,
    testOutputs: Number(rebuilt.legs.length > 0),
    replacedCells: rebuilt.removed.length,
  };
  return { ...result, figures };
}

function synthesise(
  view: FullScanView,
  settings: SynthesisSettings,
  seed: number,
  context: RunContext,
): Omit<Rebuilt, 'basis'> {
  const floor = 2 ** settings.minDetectionLog2;
  const method = new RpSyn(settings, seed, context);
  const network = Network.of(view.circuit);
  const whole = wholeBlock(view);
  const isCover = /\.(pla|blif)(\.gz)?$/i.test(view.netlist.scopes[0].module.file);
  const rebuilt = whole && isCover && method.rebuildWhole(network, whole);
  if (rebuilt) return { ...describeRebuilt(view, rebuilt, [whole]), skipped: [] };

  const { faults, chances } = measure(view, floor, false, context);
  const resistant = [...chances.keys()]
    .filter((fault) => chances[fault] < floor)
    .map((fault) => nodeOfLine(view.circuit, faults.line[fault]));
  const cones = conesAround(view, resistant);

  const original = network.clone();
  const collapsed = cones.filter((cone) => method.refactor(network, cone));
  const cured = collapsed.length > 0 ? method.cureInPlace(network) : network;

  const skipped = cones
    .filter((cone) => !collapsed.includes(cone))
    .map(({ roots }) => netName(view.netOfNode[roots[0]] as Net));

  // A cone that got no test point is hardly better than it was, and its cells were chosen for area and timing.
  const needed = new Set(conesWithPoints(cured, collapsed));
  for (const {
    roots: [root],
  } of collapsed.filter((cone) => !needed.has(cone)))
    cured.nodes[root] = original.nodes[root];
  return { ...describeRebuilt(view, cured, [...needed]), skipped };
}

/** Each collapsed fault's detection probability, with 1 for a redundant one. */
function measure({ circuit, sites }: FullScanView, floor: number, exactly: boolean, context: RunContext) {
  const { faults } = collapseStuckAt(circuit, sites);
  const exact = exactly && circuit.size <= MOST_EXACT && detectionChances(circuit, faults);
  // A diagram's chance is 0 only for the empty function, which proves the fault redundant.
  if (exact) return { faults, exact: true, chances: exact.map((chance) => chance || 1) };
  const patterns = Math.ceil(Math.min(HITS_AT_FLOOR / floor, MOST_SIMULATED / circuit.size));
  const { verdicts } = classifyQuickly(circuit, faults, context, QUICK_PROOF);
  const simulator = new Simulator(circuit);
  const hits = simulator.count(faults, randomPatterns(circuit.inputs.length, patterns, 2), 2 * HITS_AT_FLOOR);
  simulator.dispose();
  return {
    faults,
    exact: false,
    chances: hits.map((count, fault) => (verdicts[fault] === Verdict.Redundant ? 1 : (count || 0.5) / patterns)),
  };
}

import type { Library } from '../../design/netlist/cell-type.js';
import { GENERIC_FLIP_FLOP } from '../../design/netlist/design.js';
import { type Cell, cellName, type FlatNetlist } from '../../design/netlist/flat-netlist.js';
import { countBits, hasSettingRegisters } from '../../design/plan/access.js';
import { outermostModule, wrapperPath } from '../../design/plan/drop-in.js';
import type { Plan } from '../../design/plan/plan.js';
import type { Sequence } from '../../design/plan/sequence.js';
import type { TestView } from '../../design/test-view/test-view.js';
import type { Prices } from '../../engines/area/prices.js';
import { areaOf, pricesIn } from '../../engines/area/prices.js';
import { counterWidth } from '../../methods/generators/registers/counters.js';
import { isOutside } from '../../methods/scan/chains.js';
import { drivenInputs } from '../../planning/points/port-logic.js';
import { restsCells } from '../emit/cells-module.js';
import { controllerView } from '../emit/controller.js';
import { lockupsOf } from '../emit/lockups.js';
import { PARTS, type Part, partInDesign, partInWrapper } from './parts.js';

export interface Area {
  readonly before: number;
  readonly after: number;
  /** All that was added, in % of `before`. */
  readonly addedPercent: number;
  /** That of the Liberty file, or else one two-input NAND. */
  readonly unit: 'library' | 'gate equivalents';
  /** True if every cell is the library's. Otherwise the added logic is estimated from its gates and flip-flops. */
  readonly mapped: boolean;
  readonly parts: Readonly<Record<Part, number>>;
}

/** `emitted` is the whole output if it is mapped, and otherwise only the modified design. */
export function describeArea(
  test: TestView,
  plan: Plan,
  library: Library,
  emitted: Pick<FlatNetlist, 'scopes' | 'cells'>,
  generatorGates: number,
): Area {
  const { prices, hasAreas } = pricesIn(library);
  const mapped = emitted.scopes[0].module.name === outermostModule(plan);
  const parts = Object.fromEntries(PARTS.map((part) => [part, 0])) as Record<Part, number>;
  const own = new Map(test.view.netlist.cells.map((cell) => [cellName(cell), cell]));
  // Mapping makes a module of each generic cell. It is the design's, but for what a flip-flop gains by its scan input.
  const isOpened = ({ type }: Cell): boolean =>
    mapped && (type.origin === 'primitive' || (type.origin === 'builtin' && type.name !== GENERIC_FLIP_FLOP));
  for (const cell of own.values()) if (!isOpened(cell)) parts.design += areaOf(cell, prices);
  parts.scan = -parts.design;
  const partInCut = (path: string): Part => {
    if (own.has(path)) return 'scan';
    const owner = own.get(path.slice(0, path.lastIndexOf('.')));
    return owner && isOpened(owner) ? 'design' : partInDesign(path);
  };
  const within = mapped ? wrapperPath(plan, '.') : '';
  for (const cell of emitted.cells) {
    const path = cellName(cell).slice(within && cell.scope.prefix.startsWith(within) ? within.length : 0);
    const inCut = mapped ? /^u_cut\.(.*)/s.exec(path)?.[1] : path;
    parts[inCut === undefined ? partInWrapper(path) : partInCut(inCut)] += areaOf(cell, prices);
  }
  if (!mapped) addEstimates(parts, test, plan, prices, generatorGates);
  if (!mapped && plan.sequence) parts.scan += lockupArea(test, plan, prices);
  // The added cells of ports and of points stand together, and so do the gates that merge points into the former.
  const pointCells =
    plan.chains.flat().filter(({ kind }) => kind === 'point' || kind === 'enable').length * prices.scanFlipFlop +
    mergedPoints(plan) * prices.xor;
  parts.testPoints += Math.min(pointCells, parts.boundary);
  parts.boundary -= Math.min(pointCells, parts.boundary);
  const round = (area: number): number => Number(area.toFixed(1));
  const after = Object.values(parts).reduce((sum, area) => sum + area);
  return {
    before: round(parts.design),
    after: round(after),
    // A design of wires alone is taken for one gate.
    addedPercent: Number(((100 * (after - parts.design)) / (parts.design || prices.gate)).toFixed(2)),
    unit: hasAreas ? 'library' : 'gate equivalents',
    mapped,
    parts: Object.fromEntries(PARTS.map((part) => [part, round(parts[part])])) as Area['parts'],
  };
}

/** They share an inverter for the clock, and scan enable passes an AND gate. */
function lockupArea(test: TestView, plan: Plan, { flipFlop, not, gate }: Prices): number {
  const lockups = lockupsOf(test, plan, '');
  if (!lockups) return 0;
  const locked = lockups.ends.reduce((sum, { lastLocked }) => sum + lastLocked + 1, 0);
  return locked * flipFlop + not + (lockups.scanEnable ? flipFlop + gate + not : 0);
}

/** The controller's flip-flops for the rest, the pulse and the recovery. */
const RESET_TEST_FLAGS = 3;

const [APB_FLAGS, POWER_ON_FLAGS] = [4, 3];

const mergedPoints = ({ points }: Plan): number => points.filter(({ into }) => into !== undefined).length;

/** A constant output takes about half a gate of a wide OR or AND. */
function foldArea({ portSharing }: Plan, { xor, gate }: Prices): number {
  return (portSharing?.folds ?? []).reduce(
    (sum, { outputs, low, high }) =>
      sum +
      (outputs.length - 1 + Math.sign(low.length) + Math.sign(high.length)) * xor +
      ((low.length + high.length) * gate) / 2,
    0,
  );
}

/** The flip-flops of the synchroniser, the stages and the results; and the gates before the source, the MISR and the design. */
const [SEQUENCE_FLAGS, CLOCK_GATES] = [12, 3];

/** Without the comparator of the signature. */
function sequencedController(plan: Plan, sequence: Sequence, { gate, xor, flipFlop, resetFlipFlop }: Prices): number {
  const { counted, pace, timer } = controllerView(plan, sequence);
  return (
    (SEQUENCE_FLAGS + (plan.resetTest ? RESET_TEST_FLAGS : 0)) * (resetFlipFlop + 3 * gate) +
    CLOCK_GATES * flipFlop +
    timer.width * (flipFlop + 2 * gate) +
    ((counted?.width ?? 0) + (pace?.width ?? 0)) * (resetFlipFlop + xor + 2 * gate) +
    (counted ? 0 : (plan.source.width * gate) / 2)
  );
}

/** The same for lock format 1. */
function plainController(plan: Plan, { gate, xor, resetFlipFlop }: Prices): number {
  const patternBits = hasSettingRegisters(plan.access) ? countBits(plan) : counterWidth(plan.patterns);
  const bits = patternBits + counterWidth(plan.shiftCycles) + (plan.captureCycles > 1 ? 4 : 0);
  return (bits + 4) * (resetFlipFlop + xor + 2 * gate);
}

function addEstimates(
  parts: Record<Part, number>,
  test: TestView,
  plan: Plan,
  prices: Prices,
  generatorGates: number,
): void {
  const { gate, xor, mux, flipFlop, resetFlipFlop } = prices;
  const { source, compactor, chains, access, sequence } = plan;
  // With a gated clock a stage needs no gates to hold or to clear it.
  const stage = resetFlipFlop + (sequence ? 0 : mux + gate);
  const register = ({ width, polynomial, taps }: Plan['compactor'], xorsSaved: number): number =>
    width * stage + (polynomial.length - 2 + taps.flat().length - xorsSaved) * xor;
  const hasJtag = access?.idcode !== undefined;
  parts.generator = register(source, chains.length) + (generatorGates + (plan.resetTest ? chains.length : 0)) * gate;
  parts.signature = register(compactor, 0);
  parts.controller =
    (sequence ? sequencedController(plan, sequence, prices) : plainController(plan, prices)) +
    compactor.width * (hasSettingRegisters(access) ? xor + gate / 2 : gate / 2) +
    3 * (test.groups.length - 1) * gate;
  const added = chains.flat().filter(isOutside).length;
  parts.boundary =
    added * prices.scanFlipFlop +
    mergedPoints(plan) * xor +
    foldArea(plan, prices) +
    (sequence?.safe.length ?? 0) * gate +
    (restsCells(plan) ? test.outputs.length * mux : 0) +
    (drivenInputs(test).size - test.standIns.size + (access?.externalScan ? chains.length : 0)) * mux;
  const settingBits = countBits(plan) + source.width + compactor.width;
  const shiftBits = Math.max(source.width, compactor.width + 2);
  parts.jtag = hasJtag ? (settingBits + 18) * (resetFlipFlop + mux + gate) + shiftBits * (flipFlop + 4 * mux) : 0;
  // Each bit is held, and has a share of the read multiplexer.
  parts.apb = access?.apb ? (settingBits + compactor.width + APB_FLAGS) * (resetFlipFlop + mux + gate / 2) : 0;
  if (access?.dropIn) {
    parts.controller += (access.dropIn.resets.length + access.dropIn.start.length) * gate;
    parts.boundary += 2 * mux;
  }
  parts.controller += access?.powerOn ? POWER_ON_FLAGS * (resetFlipFlop + gate) : 0;
}

import { roleOf } from '../../design/netlist/cell-roles.js';
import { type Cell, type FlatNetlist, netName } from '../../design/netlist/flat-netlist.js';
import type { DropIn } from '../../design/plan/drop-in.js';
import type { LoadedDesign } from '../../formats/load.js';
import { Diagnostics, listSome, RuleError } from '../../support/diagnostics.js';
import type { RunContext } from '../../support/run-context.js';
import { compareCells, type Sides, storesState } from './compare-cells.js';
import { comparePorts, wrapperInputs } from './compare-ports.js';
import { Correspondence } from './correspondence.js';
import { type Bindings, EmittedValues } from './emitted-values.js';
import { Idle } from './idle.js';
import { FALSE, LogicGraph, TRUE } from './logic-graph.js';
import { OriginalValues } from './original-values.js';
import { pairCells } from './pair-cells.js';
import { Prover } from './prover.js';
import type { EmittedNetlist } from './read-back/emitted-netlist.js';
import { readBack } from './read-back/read-back.js';
import { type Unproven, Verdicts } from './verdicts.js';

export interface Equivalence {
  /** True if `unproven` is empty. */
  readonly proven: boolean;
  /** What was compared: bits of output and inout ports; flip-flops, latches and clock gates; and other instances. */
  readonly outputs: number;
  readonly storageCells: number;
  readonly boxes: number;
  readonly unproven: readonly Unproven[];
}

/** The wrapper's name, the design's instance in it, and its clocks. */
export interface Wrapper {
  readonly top: string;
  readonly cut: string;
  readonly clocks: readonly string[];
  readonly dropIn?: DropIn;
}

export interface ProofOptions extends Pick<RunContext, 'progress'> {
  /** The SAT solver's steps for matching nets, and as many again for what is left. The default grows with the design. */
  readonly workLimit?: number;
}

export const PROOF_STEP = 'proving normal operation';

const WORK = { base: 12e6, perCell: 1200 };

/**
 * Proves that the Verilog in `files`, with the self-test idle, does what the design does. It is a combinational check
 * with storage paired by path, in the manner of Kuehlmann and Krohm (1997): both sides go into one hashed graph, and nets of
 * the same name are merged as soon as they are proven equal. Throws if the two differ.
 */
export function proveEquivalence(
  design: Pick<LoadedDesign, 'library' | 'netlist' | 'chip'>,
  files: ReadonlyMap<string, string>,
  wrapper: Wrapper,
  { progress, workLimit = WORK.base + WORK.perCell * design.netlist.cells.length }: ProofOptions = {},
): Equivalence {
  const { chip = design.netlist } = design;
  const { cells, ports, scopes } = chip;
  const { replaced = new Set<string>() } = design.netlist.scopes[0].module.ring ?? {};
  progress?.(PROOF_STEP, 0, 1);
  const special = cells.filter((cell) => roleOf(cell) !== 'logic');
  const boxes = special.filter((cell) => !storesState(cell));
  const netlist = readBack(files, wrapper.top, design.library, boxes, `${wrapper.cut}.`);
  const { differences, unproven } = netlist?.scopes[0].module.isRead
    ? compareWithDesign(chip, special, replaced, netlist, wrapper, workLimit)
    : { differences: [], unproven: [{ what: `module ${wrapper.top}`, reason: 'unreadable' as const }] };
  progress?.(PROOF_STEP, 1, 1);
  if (differences.length > 0) {
    const problems = new Diagnostics();
    problems.error(
      'NOT_EQUIVALENT',
      { file: scopes[0].module.file },
      `with the self-test idle, the Verilog would not do what the design does: ${listSome(differences)}`,
      'Nothing was written. This is a fault in bistgen: please report it, with the description and the design.',
    );
    throw new RuleError(problems.all);
  }
  return {
    proven: unproven.length === 0,
    outputs: ports.filter(({ signal }) => signal.direction !== 'input').length,
    storageCells: special.length - boxes.length,
    boxes: boxes.length,
    unproven,
  };
}

/** `special` are the design's cells that are more than logic, and `replaced` the ports at which it was cut. */
function compareWithDesign(
  design: FlatNetlist,
  special: readonly Cell[],
  replaced: ReadonlySet<string>,
  netlist: EmittedNetlist,
  { cut, clocks: [clock], dropIn }: Wrapper,
  workLimit: number,
): { differences: string[]; unproven: Unproven[] } {
  const graph = new LogicGraph();
  const [matcher, prover] = [new Prover(graph, workLimit), new Prover(graph, workLimit)];
  const original = new OriginalValues(graph, design, special, `${cut}.`);
  const correspondence = new Correspondence(original, netlist, replaced);
  const { pairs, states, missing, unproven } = pairCells(graph, special, original, netlist, correspondence);
  // Whether the self-test rests is a small question, and must not fail for want of work that the design took.
  const idle = new Idle(graph, netlist, new Prover(graph, WORK.base));
  const inputs = wrapperInputs(original, netlist, idle);
  const impliedClock = inputs.byName.get(clock) ?? graph.variable('missing clock');
  const powerOnStart = idle.powerOnStart();
  const request = dropIn && idle.dropInRequest();
  const askedFor = (dropIn ? [...dropIn.resets, ...dropIn.start] : []).reduce(
    (all, { port, level }) => graph.and(all, (inputs.byName.get(port) ?? FALSE) ^ level ^ 1),
    TRUE,
  );
  const bindings: Bindings = {
    inputs: inputs.byNet,
    states,
    addedState: (cell, read) => idle.stateOf(cell, read),
    settle: (net, driven) => {
      if (net === powerOnStart) return FALSE;
      // Normal operation is whenever the pins do not ask for the test, so the net must mean exactly that.
      if (net === request && prover.compare(askedFor, driven(net)) === 'equal') return FALSE;
      const twin = correspondence.originalNets[net];
      if (!twin) return driven(net);
      if (original.isCut(twin)) return original.valueOf(twin);
      const value = driven(net);
      const expected = original.valueOf(twin);
      return matcher.compare(expected, value) === 'equal' ? expected : value;
    },
  };
  for (;;) {
    const emitted = new EmittedValues(graph, netlist, bindings);
    const verdicts = new Verdicts(prover);
    const sides: Sides = { graph, original, netlist, emitted, impliedClock, verdicts };
    comparePorts(sides);
    for (const pair of pairs) compareCells(pair, sides);
    for (const [net, twin] of correspondence.cuts) {
      // A net that nothing in the design drives has no value to keep.
      if (!net.driver && !net.isInout) continue;
      verdicts.compareDrives(() => `what drives net ${netName(net)}`, original.driveOf(net), emitted.driveOf(twin));
    }
    if (idle.confirm(emitted)) {
      const open = Array.from(verdicts.unproven, ([what, reason]) => ({ what, reason }));
      return { differences: [...missing, ...verdicts.differences], unproven: [...unproven, ...open] };
    }
  }
}

import { type Line, mapLine } from '../netlist/circuit.js';
import type { SequentialCircuit } from '../netlist/feedback.js';
import type { Net, Pin } from '../netlist/flat-netlist.js';
import type { FullScanView } from '../netlist/full-scan-view.js';
import type { PortSharing } from '../plan/port-sharing.js';
import type { BusGuard, GuardInput, Override, Repairs } from './repairs.js';

/** A flip-flop that stays out of the chains. Its clock rests while they shift. */
export interface Unscanned {
  readonly clock: Pin;
  /** Present if it feeds itself, so that the warm-up must clear it. */
  readonly data?: Pin;
}

/** What keeps the paths that cannot settle from being captured. */
export interface Masks {
  /** Those of the repairs' overrides that cut such paths, and the nets that no added cell captures because of them. */
  readonly overrides: readonly Override[];
  readonly unobserved: ReadonlySet<Net>;
  /** By line of the full-scan view: 1 where a mask leaves it constant or unobserved. */
  readonly lost: Uint8Array;
  /** A test point on one of these would launch or capture such a path again. */
  readonly untimed: ReadonlySet<Net>;
}

/** What became of the ports' scan cells. */
export interface SharedPorts {
  readonly sharing: PortSharing;
  /** The view in which each has its own, and by its nodes the same ones here. */
  readonly own: TestView;
  readonly nodeMap: Int32Array;
}

/** The design, repaired, in a capture cycle of the self-test. Every input is a scan cell, and so is every output. */
export interface TestView {
  readonly view: FullScanView;
  readonly repairs: Repairs;
  readonly circuit: SequentialCircuit;
  /** By node of the full-scan view: the same node here. */
  readonly nodeMap: Int32Array;
  readonly netOfNode: readonly (Net | undefined)[];
  /**
   * The names behind the circuit's inputs (`inputs`, `selectors`, `flipFlops`) and outputs (`outputs`, `flipFlops`).
   * Ports come first; what lies inside the design has a space in its name.
   */
  readonly inputs: readonly string[];
  readonly selectors: readonly string[];
  readonly outputs: readonly string[];
  readonly flipFlops: readonly string[];
  /** The overrides and the nets behind those of `inputs` and `outputs` that are no ports. */
  readonly standIns: ReadonlyMap<Override, string>;
  readonly taps: ReadonlyMap<Net, string>;
  /** The domain of each of `flipFlops`, and the capture group of each domain. */
  readonly domains: readonly number[];
  readonly groups: readonly number[];
  readonly guards: readonly BusGuard[];
  readonly guardInputs: readonly GuardInput[];
  /** The nodes that tell whether each bus has a definite value. */
  readonly busValid: readonly number[];
  /** By node, from three-valued simulation: 0, 1, UNKNOWN or KNOWN. */
  readonly values: Uint8Array;
  /** By node: 1 where a control point would undo a repair. */
  readonly fixed: Uint8Array;
  /** The cycles that the slowest path to a scan cell needs, where the capture can wait for it. */
  readonly captureWait?: number;
  /** The period of the design's slowest clock, in those of the test clock, if it is known. */
  readonly slowestClockPeriods?: number;
  /** Where ports share cells. `inputs` and `outputs` then list only those that the cells are named after. */
  readonly shared?: SharedPorts;
  /** Under partial scan: those of `flipFlops` that are in no chain. */
  readonly unscanned?: ReadonlyMap<string, Unscanned>;
  readonly masks?: Masks;
}

/** The same line in the test view. */
export function testLine({ view, circuit, nodeMap }: TestView, line: Line): Line {
  return mapLine(view.circuit, circuit, nodeMap, line);
}

/** By edge of the test view: the cell pin that it is. Repairs may have given a pin another driver. */
export function pinsOfEdges(test: TestView, node: number): Map<number, Pin> {
  const { circuit, nodeOfNet, sinkOfEdge } = test.view;
  const own = nodeOfNet.get(test.netOfNode[node] as Net) as number;
  const pins = new Map<number, Pin>();
  for (const edge of circuit.fanout.subarray(circuit.fanoutStart[own], circuit.fanoutStart[own + 1])) {
    const sink = sinkOfEdge[edge];
    if (sink && 'cell' in sink) pins.set(testLine(test, circuit.size + edge) - test.circuit.size, sink);
  }
  return pins;
}

import type { Diagnostics } from '../diagnostics.js';
import { type Circuit, controllingValue, faninsOf, Gate, inverts } from '../netlist/circuit.js';
import { netName, portName } from '../netlist/flat-netlist.js';
import { type DesignFiles, loadView } from '../netlist/load.js';
import { findTestControls } from '../scan/test-controls.js';

export interface InferredDesign {
  readonly top: string;
  readonly clocks: string[];
  readonly resets: { name: string; active: 'low' | 'high' }[];
  readonly cells: number;
  readonly flipFlops: number;
}

/**
 * An asynchronous reset is known from the pins that it reaches. A synchronous one is plain logic, so it is an input
 * named like a reset, active at the level that forces more flip-flops to a constant.
 */
export function inferDesign(files: DesignFiles, diagnostics: Diagnostics): InferredDesign {
  const view = loadView(files, diagnostics);
  const { clock, heldResets } = findTestControls(view, diagnostics);
  diagnostics.throwIfErrors();
  const { circuit, netlist } = view;
  const captured = circuit.outputs.subarray(view.outputs.length);
  const resets: InferredDesign['resets'] = [];
  view.inputs.forEach((port, index) => {
    const name = portName(port);
    const off = heldResets.get(port.net);
    if (off !== undefined) resets.push({ name, active: off ? 'low' : 'high' });
    else if (/(^|[^a-z])[a-z]?(rst|reset)/i.test(name)) {
      const [low, high] = [0, 1].map((level) => countForced(circuit, circuit.inputs[index], level, captured));
      if (low !== high) resets.push({ name, active: low > high ? 'low' : 'high' });
    }
  });
  return {
    top: netlist.scopes[0].module.name,
    clocks: clock ? [netName(clock)] : [],
    resets,
    cells: netlist.cells.length,
    flipFlops: view.flipFlops.length,
  };
}

const UNKNOWN = 2;

/** How many of `watched` are constant while one input is at `level` and the others are unknown. */
function countForced(circuit: Circuit, input: number, level: number, watched: Int32Array): number {
  const values = new Uint8Array(circuit.size).fill(UNKNOWN);
  values[input] = level;
  for (let node = 0; node < circuit.size; node++) {
    const gate = circuit.gate[node];
    if (gate === Gate.Input) continue;
    const operands = faninsOf(circuit, node).map((fanin) => values[fanin]);
    const controlling = controllingValue(gate);
    const flip = Number(inverts(gate) || gate === Gate.One);
    if (operands.includes(controlling)) values[node] = controlling ^ flip;
    else if (operands.includes(UNKNOWN)) continue;
    else values[node] = (controlling < 0 ? operands.reduce((odd, value) => odd ^ value, 0) : 1 - controlling) ^ flip;
  }
  return watched.filter((node) => values[node] !== UNKNOWN).length;
}

import { type Bit, bitName, bitsOf, type Signal, widthOf } from '../netlist/design.js';
import { type PortBit, portName } from '../netlist/flat-netlist.js';
import type { FullScanView } from '../netlist/full-scan-view.js';
import type { Checkpoint, Plan, PortPlan } from '../plan/plan.js';
import type { TestControls } from '../scan/test-controls.js';
import type { TestPorts } from './modified-design.js';
import { render } from './render.js';
import { bitsText, identifier } from './verilog-names.js';

/** What templates/top.v.hbs declares beside the design's ports. */
export const WRAPPER_NAME =
  /^(bist_(rst_n|start|done|pass|signature|test_mode|scan_en|compact|stimulus|link|response|drive|capture|hold|gated_clk)|u_cut|u_bist_(controller|lfsr|cells|misr))$/;

interface AddedCells {
  readonly cells: { name: string; shiftIn: string }[];
  readonly chainEnds: string[];
  readonly captures: { cell: string; what: string }[];
  readonly drives: { value: string; what: string }[];
  /** The bit of `bist_drive` or `bist_capture` for an input, an output or a test point. */
  readonly inputBits: Map<string, number>;
  readonly outputBits: Map<string, number>;
  readonly pointBits: number[];
}

/** The top module, and the module of added scan cells. */
export function wrapperModules(
  view: FullScanView,
  controls: TestControls,
  testPorts: TestPorts,
  plan: Plan,
): Map<string, string> {
  const { module } = view.netlist.scopes[0];
  const added = layOutCells(plan);
  const text = (bits: readonly Bit[]): string => bitsText(module.signals, bits);
  const clock = controls.clock ? text([controls.clock.bit]) : plan.clocks[0];
  const atSpeed = plan.captureCycles > 1;
  const scanClock = atSpeed ? 'bist_gated_clk' : clock;
  const portAt = new Map(view.netlist.ports.map((port) => [port.bit, port]));

  const normalValue = (bit: Bit): string => (portAt.get(bit)?.net === controls.clock ? scanClock : text([bit]));
  const testValue = (bit: Bit): number | string => {
    const port = portAt.get(bit) as PortBit;
    const held = controls.heldResets.get(port.net);
    return held === undefined ? (added.inputBits.get(portName(port)) ?? normalValue(bit)) : `1'b${held}`;
  };
  const isolate = (port: Signal): string => {
    const bits = bitsOf(port);
    if (port.direction !== 'input') return text(bits);
    const [inTest, normal] = [bits.map(testValue), bits.map(normalValue)].map(driveText);
    const otherwise = normal.includes('bist_gated_clk') ? normal : text(bits);
    return inTest === normal ? otherwise : `bist_test_mode ? ${inTest} : ${otherwise}`;
  };

  const connections = module.ports.map((port) => [port.name, isolate(port)]);
  if (testPorts.clock) connections.push([testPorts.clock, scanClock]);
  if (testPorts.scanEnable) connections.push([testPorts.scanEnable, 'bist_scan_en']);
  const assigns: string[] = [];
  for (const chain of plan.chains.keys()) {
    const ports = testPorts.chains[chain];
    if (ports) connections.push([ports.input, `bist_stimulus[${chain}]`], [ports.output, `bist_link[${chain}]`]);
    else assigns.push(`bist_link[${chain}] = bist_stimulus[${chain}]`);
  }
  plan.points.forEach(({ kind }, point) => {
    const bus = kind === 'observe' ? 'bist_capture' : 'bist_drive';
    connections.push([testPorts.points[point], `${bus}[${added.pointBits[point]}]`]);
  });
  for (const port of view.outputs) {
    assigns.push(`bist_capture[${added.outputBits.get(portName(port))}] = ${text([port.bit])}`);
  }

  const { cycles, signature } = plan.checkpoints.at(-1) as Checkpoint;
  const shared = {
    ...added,
    name: plan.name,
    lastChain: plan.chains.length - 1,
    lastCapture: added.captures.length - 1,
    lastDrive: added.drives.length - 1,
    drivesLeftFirst: added.drives.toReversed(),
  };
  const top = render('top.v', {
    ...shared,
    top: plan.top,
    design: identifier(module.name),
    patterns: plan.patterns,
    chains: plan.chains.length,
    cycles,
    signature,
    signatureMsb: plan.compactor.width - 1,
    clock,
    scanClock,
    atSpeed,
    ports: plan.ports.map(declaration),
    connections: connections.map(([port, value]) => `.${identifier(port)}(${value})`),
    assigns,
  });
  return new Map([
    [`${plan.name}_bist_cells`, render('scan_cells.v', shared)],
    [plan.top, top],
  ]);
}

function declaration({ name, direction, range }: PortPlan): string {
  return `${direction.padEnd(6)} wire ${range ? `[${range.left}:${range.right}] ` : ''}${identifier(name)}`;
}

/** Numbers stand for bits of `bist_drive`; a falling run of them becomes a slice. */
function driveText(values: readonly (number | string)[]): string {
  const parts: string[] = [];
  for (let start = 0, end = 0; start < values.length; start = ++end) {
    const first = values[start];
    while (typeof first === 'number' && values[end + 1] === first - (end + 1 - start)) end++;
    parts.push(typeof first === 'string' ? first : `bist_drive[${end > start ? `${first}:${values[end]}` : first}]`);
  }
  return parts.length > 1 ? `{${parts.join(', ')}}` : parts[0];
}

function layOutCells({ chains, points, ports }: Plan): AddedCells {
  const added: AddedCells = {
    cells: [],
    chainEnds: [],
    captures: [],
    drives: [],
    inputBits: new Map(),
    outputBits: new Map(),
    pointBits: [],
  };
  const inputCells = new Map<string, string>();
  const outputCells = new Map<string, string>();
  const pointCells: string[] = [];
  chains.forEach((cells, chain) => {
    let previous = `chains_i[${chain}]`;
    cells.forEach((cell, depth) => {
      if (cell.kind === 'design') return;
      const name = `chain${chain}_${depth}_q`;
      added.cells.push({ name, shiftIn: previous });
      previous = name;
      if (cell.kind === 'point') pointCells[cell.point] = name;
      if (cell.kind === 'boundary' && cell.input !== undefined) inputCells.set(cell.input, name);
      if (cell.kind === 'boundary' && cell.output !== undefined) outputCells.set(cell.output, name);
    });
    added.chainEnds.push(previous);
  });
  for (const port of ports) {
    // Right bit first, so that a bus maps to a slice.
    for (let offset = widthOf(port) - 1; offset >= 0; offset--) {
      const name = bitName({ ...port, firstBit: 0, line: 0 }, offset);
      const [value, cell] = [inputCells.get(name), outputCells.get(name)];
      if (value) added.inputBits.set(name, added.drives.push({ value, what: `input ${name}` }) - 1);
      if (cell) added.outputBits.set(name, added.captures.push({ cell, what: `output ${name}` }) - 1);
    }
  }
  points.forEach(({ kind, net }, point) => {
    const cell = pointCells[point];
    const value = kind === 'or' ? `${cell} & test_mode_i` : `${cell} | ~test_mode_i`;
    const count =
      kind === 'observe'
        ? added.captures.push({ cell, what: `observation point at ${net}` })
        : added.drives.push({ value, what: `${kind.toUpperCase()} control point at ${net}` });
    added.pointBits.push(count - 1);
  });
  return added;
}

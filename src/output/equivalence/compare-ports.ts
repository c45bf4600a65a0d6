import { bitName, bitsOf } from '../../design/netlist/design.js';
import { portName } from '../../design/netlist/flat-netlist.js';
import type { Sides } from './compare-cells.js';
import type { Idle } from './idle.js';
import type { Literal } from './logic-graph.js';
import type { OriginalValues } from './original-values.js';
import type { EmittedNetlist } from './read-back/emitted-netlist.js';

/** What the wrapper's inputs bring, by net and by name: the design's own are shared with it, and the others are idle. */
export function wrapperInputs(
  original: OriginalValues,
  netlist: EmittedNetlist,
  idle: Idle,
): { byNet: Map<number, Literal>; byName: Map<string, Literal> } {
  const [top] = netlist.scopes;
  const own = new Map(original.netlist.ports.map((port) => [portName(port), port.net]));
  const inputs = { byNet: new Map<number, Literal>(), byName: new Map<string, Literal>() };
  for (const port of top.module.ports.filter(({ direction }) => direction === 'input')) {
    for (const bit of bitsOf(port)) {
      const [name, net] = [bitName(port, bit), netlist.netAt(top, bit)];
      const shared = own.get(name);
      inputs.byName.set(name, shared ? original.inputOn(shared) : idle.input(name));
      inputs.byNet.set(net, inputs.byNet.has(net) ? idle.input(`short ${net}`) : (inputs.byName.get(name) as Literal));
    }
  }
  return inputs;
}

/** The wrapper must have each port as the design has it, with the same value, and floating at the same times. */
export function comparePorts({ original, netlist, emitted, verdicts }: Sides): void {
  const [top] = netlist.scopes;
  for (const port of original.netlist.ports) {
    const { signal, bit, net } = port;
    const { direction, range } = signal;
    const twin = top.module.signal(signal.name);
    const what = (): string => `${direction} ${portName(port)}`;
    if (
      !twin ||
      twin.direction !== direction ||
      twin.range?.left !== range?.left ||
      twin.range?.right !== range?.right
    ) {
      verdicts.differences.add(`${what()} is missing`);
    } else if (direction !== 'input') {
      const twinNet = netlist.netAt(top, twin.firstBit + bit - signal.firstBit);
      verdicts.compare(what, original.valueOf(net), emitted.valueOf(twinNet));
      if (original.mayFloat(net)) verdicts.compareDrives(what, original.driveOf(net), emitted.driveOf(twinNet));
    }
  }
}

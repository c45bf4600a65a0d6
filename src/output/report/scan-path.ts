import { portName } from '../../design/netlist/flat-netlist.js';
import type { Plan } from '../../design/plan/plan.js';
import type { TestView } from '../../design/test-view/test-view.js';
import { signalCount } from '../../methods/scan/chains.js';
import type { Report } from './report.js';

export interface LaunchPoints {
  /** The links that have gates or a dummy flip-flop. */
  readonly points: number;
  readonly dummies: number;
  /** Beside the launch strobe. */
  readonly enables: number;
}

export function countLaunchPoints({ chains }: Plan): LaunchPoints {
  const dummies = chains.flat().filter(({ kind }) => kind === 'dummy').length;
  const gated = chains.flat().filter((cell) => cell.kind === 'design' && cell.launch).length;
  return { points: gated + dummies, dummies, enables: Math.max(0, signalCount(chains) - 1) };
}

export function countLinks(
  { view }: TestView,
  { chains, forces }: Plan,
): Pick<Report['scan'], 'logicLinks' | 'throughLogic'> {
  const cells = chains.flat().flatMap((cell) => (cell.kind === 'design' ? cell : []));
  const logicLinks = cells.filter(({ link }) => link === 'logic').length;
  if (!forces) return { logicLinks };
  const ports = new Set(view.inputs.map(portName));
  const onPorts = forces.filter(({ net, pin }) => pin === undefined && ports.has(net)).length;
  const saving = (2 * logicLinks - forces.length + onPorts) / (2 * cells.length || 1);
  const movedMultiplexers = cells.filter(({ link }) => typeof link === 'object').length;
  return {
    logicLinks,
    throughLogic: { constants: forces.length, onPorts, movedMultiplexers, saving: Math.floor(1000 * saving) / 10 },
  };
}

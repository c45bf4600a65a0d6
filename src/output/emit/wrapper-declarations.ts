// The views of templates/rtl/top/ports.v.hbs and wires.v.hbs.

import type { Plan } from '../../design/plan/plan.js';
import type { TestView } from '../../design/test-view/test-view.js';
import { identifier, rangeText } from '../../formats/verilog/names.js';
import { counterView } from '../../methods/generators/registers/counters.js';
import { type MethodPorts, methodPorts } from './generator-logic.js';
import { type PhaseDecoder, phaseDecoder } from './phase-decoder.js';
import { type ResetSequence, resetSequence, restsClocks } from './reset-sequence.js';
import { hasJtag } from './tap.js';
import { hasLaunchStrobe, readsPatternCount } from './test-logic.js';
import type { WrapperNets } from './wrapper-nets.js';

interface PortsView {
  readonly designPorts: readonly string[];
  readonly hasJtag: boolean;
  readonly hasExternalScan: boolean;
  readonly launches: boolean;
  readonly lastChain: number;
  readonly signatureMsb: number;
}

export function portsView(plan: Plan): PortsView {
  return {
    designPorts: plan.ports.map(
      ({ name, direction, range }) => `${direction.padEnd(6)} wire ${rangeText(range)}${identifier(name)}`,
    ),
    hasJtag: hasJtag(plan),
    hasExternalScan: plan.access?.externalScan === true,
    launches: hasLaunchStrobe(plan),
    lastChain: plan.chains.length - 1,
    signatureMsb: plan.compactor.width - 1,
  };
}

/** False where there is no such bus. */
type Bus = { readonly msb: number } | false;

const busOf = (width: number): Bus => width > 0 && { msb: width - 1 };

interface WiresView {
  readonly freezes: boolean;
  /** Those of restructured logic, which the chip does not have. */
  readonly testPorts: readonly string[];
  readonly pattern: Bus;
  readonly phases?: PhaseDecoder;
  readonly merged: Bus;
  readonly warmUp?: number;
  readonly rests: boolean;
  readonly resets?: ResetSequence;
  /** What the chains get during the reset test. */
  readonly fill?: string;
  readonly launches: boolean;
  readonly hasDomains: boolean;
  readonly gatedClocks: readonly string[];
  readonly generator: MethodPorts | false;
  readonly lastChain: number;
  readonly drive: Bus;
  readonly capture: Bus;
}

export function wiresView({ view }: TestView, plan: Plan, nets: WrapperNets, freezes: boolean): WiresView {
  const resets = resetSequence(plan);
  return {
    freezes,
    testPorts: view.netlist.scopes[0].module.ports
      .filter(({ name }) => view.testPorts?.has(name))
      .map(({ name, direction }) => (direction === 'input' ? `${name} = 1'b0` : name)),
    pattern: readsPatternCount(plan) && counterView(plan.patterns),
    phases: phaseDecoder(plan),
    merged: busOf(nets.merged.size),
    warmUp: plan.warmUp,
    rests: restsClocks(plan),
    resets,
    fill: resets && `{${plan.chains.length}{${resets.fillsHigh ? 'bist_fill' : `1'b${resets.level}`}}}`,
    launches: hasLaunchStrobe(plan),
    hasDomains: nets.hasDomains,
    gatedClocks: nets.isGated ? nets.domainClocks : [],
    generator: methodPorts(plan),
    lastChain: plan.chains.length - 1,
    drive: busOf(nets.added.drives.length),
    capture: busOf(nets.added.captures.length),
  };
}

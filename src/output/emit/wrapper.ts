import { type Bit, bitsOf, type Signal } from '../../design/netlist/design.js';
import { type PortBit, portName } from '../../design/netlist/flat-netlist.js';
import type { Checkpoint, Plan, PortPlan } from '../../design/plan/plan.js';
import { ANY, clockDrive, domainOf, isClock, isPulse, levelOf, lineOf } from '../../design/test-view/drives.js';
import type { TestView } from '../../design/test-view/test-view.js';
import { bitsText, identifier, rangeText } from '../../formats/verilog/names.js';
import { groupCodes } from '../../methods/repair/capture-groups.js';
import { domainName } from '../../methods/repair/domains.js';
import { groupBy } from '../../support/collections.js';
import { render } from '../../support/render.js';
import { type AddedCells, layOutCells, processesOf } from './added-cells.js';
import { frozenParameters } from './frozen-parameters.js';
import { methodPorts } from './generator-logic.js';
import { phaseDecoder } from './phase-decoder.js';
import { mustKeepState } from './repair-edits.js';
import { resetSequence, restsClocks } from './reset-sequence.js';
import { jtagSettings } from './tap.js';
import { hasLaunchStrobe, readsPatternCount } from './test-logic.js';

/** The wrapper's names for the clocks. */
export interface ClockNets {
  readonly test: string;
  /** By domain: the test clock, less the edges that the domain skips. */
  readonly domains: readonly string[];
  readonly isGated: boolean;
}

function clockNets({ view, repairs, groups }: TestView, plan: Plan): ClockNets {
  const [port] = repairs.clocking.ports;
  const test = port ? bitsText(view.netlist.scopes[0].module.signals, [port.bit]) : plan.clocks[0];
  const isGated = restsClocks(plan) || groups.length > 1;
  return { test, isGated, domains: groups.map((_, domain) => (isGated ? `bist_gated_clk${domain || ''}` : test)) };
}

/** The top module, the module of added scan cells and, if clocks skip edges, the module that gates them. */
export function wrapperModules(
  test: TestView,
  addedPorts: ReadonlyMap<string, string>,
  plan: Plan,
): Map<string, string> {
  const { module } = test.view.netlist.scopes[0];
  const added = layOutCells(plan);
  const clocks = clockNets(test, plan);
  const hasDomains = test.groups.length > 1;
  const external = plan.access?.externalScan === true;
  const resets = resetSequence(plan);
  const ownInputs = resets ? 'bist_filled' : 'bist_stimulus';
  const chainInputs = external ? 'bist_chain_in' : ownInputs;
  const merged = [...plan.points.keys()].filter((point) => plan.points[point].into !== undefined);
  const mergedBits = new Map(merged.map((point, bit) => [`point ${point}`, `bist_own_observe[${bit}]`]));
  const guests = groupBy(merged, (point) => plan.points[point].into);
  const signalText = (signal: string): string => {
    const [, role, which] = /^(scan in|scan out|clock|pulse|drive|capture|merge) (.*)$/.exec(signal) ?? [];
    if (role === 'drive') return `bist_drive[${added.driveBits.get(which)}]`;
    if (role === 'capture') return `bist_capture[${added.captureBits.get(which)}]`;
    if (role === 'merge') return mergedBits.get(which) as string;
    if (role === 'pulse') return `bist_pulse${which}`;
    if (role === 'clock') return clocks.domains[Number(which)];
    if (role) return `${role === 'scan in' ? chainInputs : 'bist_link'}[${which}]`;
    if (signal === 'lockup clk') return clocks.test;
    return signal === 'scan en' && hasDomains ? 'bist_late_scan_en' : `bist_${signal.replace(' ', '_')}`;
  };
  const isolate = isolator(test, added, clocks);
  const connections = [
    ...module.ports.map((port) => [port.name, isolate(port)]),
    ...[...addedPorts].map(([signal, port]) => [port, signalText(signal)]),
  ];
  const assigns = [
    ...[...plan.chains.keys()].flatMap((chain) =>
      addedPorts.has(`scan in ${chain}`) ? [] : `bist_link[${chain}] = ${chainInputs}[${chain}]`,
    ),
    ...test.view.outputs.flatMap((port) => {
      const bit = added.captureBits.get(portName(port));
      const points = guests.get(portName(port))?.map((point) => mergedBits.get(`point ${point}`)) ?? [];
      return bit === undefined
        ? []
        : `bist_capture[${bit}] = ${[bitsText(module.signals, [port.bit]), ...points].join(' ^ ')}`;
    }),
  ];

  const { cycles, signature } = plan.checkpoints.at(-1) as Checkpoint;
  const shared = {
    ...added,
    name: plan.name,
    lastChain: plan.chains.length - 1,
    lastCapture: added.captures.length - 1,
    lastDrive: added.drives.length - 1,
    drivesLeftFirst: added.drives.toReversed(),
    rests: restsClocks(plan),
    launches: hasLaunchStrobe(plan),
    isDirect: plan.captureCycles === 0,
    hasDomains,
    phases: phaseDecoder(plan),
    warmUp: plan.warmUp,
    readsPattern: readsPatternCount(plan),
    patternMsb: (plan.patterns - 1).toString(2).length - 1,
    lastSelector: test.selectors.length - 1,
    domains: test.repairs.clocking.domains.map((domain, index) => ({
      net: clocks.domains[index],
      what: domainName(domain, plan.clocks[0]),
      chosen: groupCodes(test.groups, test.groups[index])
        .map((code) => `group_i == ${test.selectors.length}'d${code}`)
        .join(' || '),
    })),
  };
  const top = render('rtl/top.v', {
    ...shared,
    merged: merged.length > 0 && { last: merged.length - 1 },
    generator: methodPorts(plan),
    jtag: plan.access?.idcode !== undefined && jtagSettings(plan),
    external,
    resets,
    ownInputs,
    // The source and the generator wait for the end of the reset test.
    afterFills: resets ? ' && !bist_filling' : '',
    top: plan.top,
    design: identifier(module.name),
    parameters: frozenParameters(module),
    patterns: plan.patterns,
    chains: plan.chains.length,
    cycles,
    signature,
    signatureMsb: plan.compactor.width - 1,
    clock: clocks.test,
    scanClock: clocks.domains[0],
    isGated: clocks.isGated,
    freezes: connections.some(([, value]) => /^bist_freeze\b/.test(value)),

    selectors: driveText(test.selectors.map((name) => added.driveBits.get(name) as number).reverse()),
    ports: plan.ports.map(declaration),
    testPorts: module.ports
      .filter(({ name }) => test.view.testPorts?.has(name))
      .map(({ name, direction }) => (direction === 'input' ? `${name} = 1'b0` : name)),
    connections: connections.map(([port, value]) => `.${identifier(port)}(${value})`),
    assigns,
  });
  return new Map([
    ...(clocks.isGated ? [[`${plan.name}_bist_clocks`, render('rtl/clocks.v', shared)] as const] : []),
    ...(shared.phases ? [[`${plan.name}_bist_phases`, render('rtl/phases.v', shared)] as const] : []),
    [`${plan.name}_bist_cells`, render('rtl/scan_cells.v', { ...shared, processes: processesOf(added) })],
    [plan.top, top],
  ]);
}

/** Gives the function that writes what a port of the design is connected to. */
function isolator(test: TestView, { driveBits }: AddedCells, clocks: ClockNets): (port: Signal) => string {
  const { netlist } = test.view;
  const { portDrives, clocking } = test.repairs;
  const text = (bits: readonly Bit[]): string => bitsText(netlist.scopes[0].module.signals, bits);
  const portAt = new Map(netlist.ports.map((port) => [port.bit, port]));
  // Outside the test the first domain's clock skips no edge, so the test clock's own port needs no multiplexer.
  const isTestClock = ({ net }: PortBit): boolean => net === clocking.ports[0] && portDrives.get(net) === clockDrive(0);
  const normalValue = (port: PortBit): string => (isTestClock(port) ? clocks.domains[0] : text([port.bit]));
  const testValue = (port: PortBit): number | string => {
    const drive = portDrives.get(port.net) ?? ANY;
    if (isClock(drive)) return `${drive & 1 ? '~' : ''}${clocks.domains[domainOf(drive)]}`;
    if (isPulse(drive)) return `${drive & 1 ? '~' : ''}bist_pulse${lineOf(drive)}`;
    return drive === ANY ? (driveBits.get(portName(port)) ?? normalValue(port)) : `1'b${drive}`;
  };
  return (port) => {
    if (port.direction !== 'input') return text(bitsOf(port));
    const bits = bitsOf(port).map((bit) => portAt.get(bit) as PortBit);
    const [inTest, normal] = [bits.map(testValue), bits.map(normalValue)].map(driveText);
    const otherwise = bits.some(isTestClock) ? normal : text(bitsOf(port));
    const isLevel = bits.every(({ net }) => levelOf(portDrives.get(net) ?? ANY) !== undefined);
    return inTest === normal
      ? otherwise
      : `${isLevel && mustKeepState([...test.repairs.bystanders]) ? 'bist_freeze' : 'bist_test_mode'} ? ${inTest} : ${otherwise}`;
  };
}

function declaration({ name, direction, range }: PortPlan): string {
  return `${direction.padEnd(6)} wire ${rangeText(range)}${identifier(name)}`;
}

/** Numbers stand for bits of `bist_drive`; a falling run of them becomes a slice. */
function driveText(values: readonly (number | string)[]): string {
  const parts: string[] = [];
  for (let start = 0, end = 0; start < values.length; start = ++end) {
    const first = values[start];
    while (typeof first === 'number' && values[end + 1] === first - (end + 1 - start)) end++;
    parts.push(typeof first === 'string' ? first : `bist_drive[${end > start ? `${first}:${values[end]}` : first}]`);
  }
  return parts.length > 1 ? `{${parts.join(', ')}}` : (parts[0] ?? '');
}

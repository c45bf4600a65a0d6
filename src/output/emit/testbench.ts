import { APB_ADDRESS_BITS } from '../../design/plan/access.js';
import type { DropIn } from '../../design/plan/drop-in.js';
import type { Plan } from '../../design/plan/plan.js';
import { portBits } from '../../design/plan/port-bits.js';
import { identifier, rangeText } from '../../formats/verilog/names.js';
import { render } from '../../support/render.js';

/** What a simulation drives: the wrapper, or else the drop-in through its own pins, which show no signature. */
export interface Bench {
  readonly plan: Plan;
  readonly throughPins?: DropIn;
}

/** What the names of its harness and its testbench start with. */
export const benchName = ({ plan, throughPins }: Bench): string => (throughPins ? `${plan.top}_pins` : plan.top);

/** A module with fixed port names around the top, which all simulators drive. */
export function harnessText(bench: Bench): string {
  return bench.throughPins ? dropInHarness(bench, bench.throughPins) : wrapperHarness(bench.plan);
}

/** The clock or the level that the test needs on a port bit, if any. */
function neededOn({ clocks, steady = {} }: Plan, name: string): string | undefined {
  return clocks[0] === name ? 'clk' : Object.hasOwn(steady, name) ? `1'b${steady[name]}` : undefined;
}

/** `driven` has the expressions for the bits that do not simply get the clock, a steady level or noise. */
function inputConnections(plan: Plan, driven: ReadonlyMap<string, string> = new Map()): string[] {
  return plan.ports
    .filter(({ direction }) => direction === 'input')
    .map((port) => {
      if (port.supply !== undefined) return `.${identifier(port.name)}(1'b${port.supply})`;
      const bits = portBits(port).map(({ name }) => driven.get(name) ?? neededOn(plan, name) ?? 'noise');
      const bus = bits.some((bit) => bit !== 'noise') ? `{${bits.join(', ')}}` : `{${bits.length}{noise}}`;
      return `.${identifier(port.name)}(${bits.length === 1 ? bits[0] : bus})`;
    });
}

function dropInHarness(bench: Bench, { top, resets, start, done, pass }: DropIn): string {
  const { plan } = bench;
  const driven = new Map([
    ...resets.map(({ port, level }) => [port, `1'b${level}`] as const),
    ...start.map(({ port, level }) => [port, level ? 'start' : '!start'] as const),
  ]);
  const outputs = plan.ports.filter((port) => portBits(port).some(({ name }) => name === done || name === pass));
  const pins = new Map(
    outputs.flatMap((port, index) => portBits(port).map(({ name, select }) => [name, `out${index}${select}`])),
  );
  return render('testbench/pins-harness.v', {
    bench: benchName(bench),
    top: identifier(top),
    wires: outputs.map(({ range }, index) => `${rangeText(range)}out${index}`),
    connections: [
      ...inputConnections(plan, driven),
      ...outputs.map(({ name }, index) => `.${identifier(name)}(out${index})`),
    ],
    done: pins.get(done),
    pass: pins.get(pass),
  });
}

function wrapperHarness(plan: Plan): string {
  const { top, compactor, access } = plan;
  const inputs = inputConnections(plan);
  // A clock or a level may come in by an inout port, whose other bits float.
  const twoWay = plan.ports
    .filter(({ direction }) => direction === 'inout')
    .flatMap((port, index) => {
      const wire = `port${index}`;
      const drives = portBits(port).flatMap(({ name, select }) => {
        const value = neededOn(plan, name);
        return value ? `${wire}${select} = ${value}` : [];
      });
      return drives.length > 0 ? { port: identifier(port.name), wire, range: rangeText(port.range), drives } : [];
    });
  inputs.push(...twoWay.map(({ port, wire }) => `.${port}(${wire})`));
  // The other ways in are held shut.
  const shut = [
    ...(access?.idcode === undefined ? [] : ['tck', 'tms', 'tdi', 'trst_n']),
    ...(access?.apb ? ['psel', 'penable', 'pwrite'] : []),
    ...(access?.externalScan ? ['ext_mode'] : []),
  ];
  inputs.push(...shut.map((port) => `.bist_${port}(${port === 'trst_n' ? 'rst_n' : "1'b0"})`));
  if (access?.apb) inputs.push(`.bist_paddr(${APB_ADDRESS_BITS}'d0)`, ".bist_pwdata(32'd0)");
  return render('testbench/harness.v', { top, inputs, twoWay, powerOn: access?.powerOn, msb: compactor.width - 1 });
}

export const testbenchPath = (bench: Bench): string => `tb/${benchName(bench)}_tb.v`;

export function testbenchFiles(plan: Plan): Map<string, string> {
  const { width } = plan.compactor;
  const dropIn = plan.access?.dropIn;
  const view = { ...plan, width, msb: width - 1, harness: harnessText({ plan }).trimEnd() };
  const files = new Map([
    [testbenchPath({ plan }), render('testbench/testbench.v', view)],
    ['README.md', render('testbench/output-readme.md', { ...plan, dropIn })],
  ]);
  if (!dropIn) return files;
  const bench = { plan, throughPins: dropIn };
  const pinsView = { ...plan.checkpoints.at(-1), bench: benchName(bench), harness: harnessText(bench).trimEnd() };
  return files.set(testbenchPath(bench), render('testbench/pins-testbench.v', pinsView));
}

import { widthOf } from '../../design/netlist/design.js';
import type { Plan, PortPlan } from '../../design/plan/plan.js';
import { render } from '../../support/render.js';
import { methodModule } from '../emit/generator-logic.js';
import { restsClocks } from '../emit/reset-sequence.js';

/** Clock periods in ns. */
export interface Periods {
  readonly functional: number;
  readonly test: number;
}

const TCK_PERIOD = 100;

/** A Tcl word that is just this text. */
function tclWord(text: string): string {
  return /[{}]|\\$/.test(text) ? text.replace(/\W/g, '\\$&') : `{${text}}`;
}

/** Timing tools spell the brackets, slashes and backslashes of an escaped name with a backslash. */
function portPattern({ name }: PortPlan, index = ''): string {
  return tclWord(name.replace(/[[\]/\\]/g, '\\$&') + index);
}

/** The constraints of the three modes, by file name. `groups` has the capture group of each clock domain. */
export function constraintFiles(plan: Plan, groups: readonly number[], periods: Periods): Map<string, string> {
  const bitsOf = (port: PortPlan): { name: string; pattern: string }[] =>
    Array.from({ length: widthOf(port) }, (_, offset) => {
      const index = port.range ? `[${Math.min(port.range.left, port.range.right) + offset}]` : '';
      return { name: port.name + index, pattern: portPattern(port, index) };
    });
  const signals = plan.ports.filter(({ supply }) => supply === undefined);
  const clocks = plan.clocks.map((name, index) => ({
    name: /^[A-Za-z]\w*$/.test(name) ? name : `bist_clock${index}`,
    port: signals.flatMap(bitsOf).find((bit) => bit.name === name)?.pattern,
  }));
  const dataPorts = (excluded: PortPlan['direction']): string[] =>
    signals
      .filter(({ direction }) => direction !== excluded)
      .flatMap((port) => {
        const data = bitsOf(port).filter(({ name }) => !plan.clocks.includes(name));
        return port.range && data.length === widthOf(port)
          ? portPattern(port, '[*]')
          : data.map(({ pattern }) => pattern);
      });
  const isGated = groups.length > 1 || restsClocks(plan);
  const domains = isGated
    ? groups.map((_, domain) => ({ name: `bist_domain${domain}`, pin: `u_bist_clocks/clk${domain}_o` }))
    : [];
  const shared = {
    top: plan.top,
    clock: clocks[0].name,
    clockPort: clocks[0].port,
    hasJtag: plan.access?.idcode !== undefined,
    hasExternalScan: plan.access?.externalScan === true,
    tckPeriod: Math.max(TCK_PERIOD, periods.test),
    isFunctional: false,
    isCapture: false,
  };
  const inTest = {
    ...shared,
    period: periods.test,
    clocks: clocks.slice(0, 1),
    domains,
    allClocks: [clocks[0], ...domains].map(({ name }) => name),
  };
  const on = { freeze_o: 1, test_mode_o: 1 };
  const noPulses = Object.fromEntries(plan.resetTest?.map(({ line }) => [`pulse${line}_o`, 0]) ?? []);
  const views = {
    'constraints.sdc': {
      ...shared,
      mode: 'functional',
      isFunctional: true,
      period: periods.functional,
      clocks,
      allClocks: clocks.map(({ name }) => name),
      inputs: dataPorts('output'),
      outputs: dataPorts('input'),
      idleParts: ['controller', 'lfsr', 'misr', ...(methodModule(plan) ? ['generator'] : [])],
      levels: {
        freeze_o: 0,
        test_mode_o: 0,
        scan_en_o: 0,
        compact_o: 0,
        ...(restsClocks(plan) && { hold_o: 0 }),
        ...noPulses,
      },
    },
    'constraints.shift.sdc': { ...inTest, mode: 'shift', levels: { ...on, scan_en_o: 1, ...noPulses } },
    'constraints.capture.sdc': {
      ...inTest,
      mode: 'capture',
      isCapture: true,
      levels: on,
      settling: plan.captureCycles > 1 &&
        groups.length === 1 && { setup: plan.captureCycles / 2, hold: plan.captureCycles / 2 - 1 },
      crossings: domains.flatMap((from, a) =>
        domains.flatMap((to, b) => (groups[a] === groups[b] ? [] : { from: from.name, to: to.name })),
      ),
    },
  };
  return new Map(Object.entries(views).map(([file, view]) => [file, render('hand-off/constraints.sdc', view)]));
}

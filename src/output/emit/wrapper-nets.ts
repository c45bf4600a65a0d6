import type { Plan } from '../../design/plan/plan.js';
import type { TestView } from '../../design/test-view/test-view.js';
import { bitsText } from '../../formats/verilog/names.js';
import type { AddedCells } from './added-cells.js';
import type { AddedSignal } from './added-signals.js';
import { type BusBit, concatenation, type Term } from './bus-text.js';
import { restsClocks } from './reset-sequence.js';

/** The wrapper's names for the nets that join the design to the test logic. */
export class WrapperNets {
  readonly testClock: string;
  /** By domain: the test clock, less the edges that the domain skips. */
  readonly domainClocks: readonly string[];
  readonly isGated: boolean;
  readonly hasDomains: boolean;
  /** What the self-test shifts in, and what the chains get, which may be a tester's data. */
  readonly ownInputs: string;
  readonly chainInputs: string;
  /** By point: its bit among those that the outputs' cells capture too. */
  readonly merged: ReadonlyMap<number, BusBit>;

  constructor(
    { view, repairs, groups }: TestView,
    plan: Plan,
    readonly added: AddedCells,
  ) {
    const [port] = repairs.clocking.ports;
    this.testClock = port ? bitsText(view.netlist.scopes[0].module.signals, [port.bit]) : plan.clocks[0];
    this.hasDomains = groups.length > 1;
    this.isGated = restsClocks(plan) || this.hasDomains;
    this.domainClocks = groups.map((_, domain) => (this.isGated ? `bist_gated_clk${domain || ''}` : this.testClock));
    this.ownInputs = plan.resetTest ? 'bist_filled' : 'bist_stimulus';
    this.chainInputs = plan.access?.externalScan ? 'bist_chain_in' : this.ownInputs;
    const merged = [...plan.points.keys()].filter((point) => plan.points[point].into !== undefined);
    this.merged = new Map(merged.map((point, bit) => [point, { bus: 'bist_own_observe', bit }]));
  }

  /** What drives an input of the test view in the test, if a scan cell does. */
  driveOf(input: string): BusBit | undefined {
    const bit = this.added.driveBits.inputs.get(input);
    return bit === undefined ? undefined : drive(bit);
  }

  /** The net that carries a signal in the wrapper. */
  textOf(signal: AddedSignal): string {
    return concatenation([this.termOf(signal)]);
  }

  termOf(signal: AddedSignal): Term {
    const { driveBits, captureBits } = this.added;
    switch (signal.kind) {
      case 'test-mode':
        return 'bist_test_mode';
      case 'freeze':
        return 'bist_freeze';
      case 'scan-enable':
        return this.hasDomains ? 'bist_late_scan_en' : 'bist_scan_en';
      case 'warm-up':
        return 'bist_warm_up';
      case 'lockup-clock':
        return this.testClock;
      case 'clock':
        return this.domainClocks[signal.domain];
      case 'pulse':
        return `bist_pulse${signal.line}`;
      case 'scan-in':
        return { bus: this.chainInputs, bit: signal.chain };
      case 'scan-out':
        return { bus: 'bist_link', bit: signal.chain };
      case 'launch':
        return drive(driveBits.launches.get(signal.enable) as number);
      case 'control':
        return drive(driveBits.points.get(signal.point) as number);
      case 'stand-in':
        return this.driveOf(signal.input) as BusBit;
      case 'observe':
        return this.merged.get(signal.point) ?? capture(captureBits.points.get(signal.point) as number);
      case 'tap':
        return capture(captureBits.outputs.get(signal.output) as number);
    }
  }
}

const drive = (bit: number): BusBit => ({ bus: 'bist_drive', bit });
export const capture = (bit: number): BusBit => ({ bus: 'bist_capture', bit });

import { type Bit, bitsOf, type Signal } from '../../design/netlist/design.js';
import { type PortBit, portName } from '../../design/netlist/flat-netlist.js';
import { ANY, clockDrive, domainOf, isClock, isPulse, levelOf, lineOf } from '../../design/test-view/drives.js';
import type { TestView } from '../../design/test-view/test-view.js';
import { bitsText } from '../../formats/verilog/names.js';
import { type ControlSignal, FIRST_CLOCK, FREEZE, TEST_MODE } from './added-signals.js';
import { concatenation, type Term } from './bus-text.js';
import { mustKeepState } from './repair-edits.js';
import type { WrapperNets } from './wrapper-nets.js';

/** What the wrapper connects to one of the design's own ports. */
export interface Isolated {
  readonly value: string;
  /** The signal that switches it to its value in the test, if that is another. */
  readonly select?: ControlSignal;
}

/** Gives the function that cuts a port of the design off from the chip during the test. */
export function isolator(test: TestView, nets: WrapperNets): (port: Signal) => Isolated {
  const { netlist } = test.view;
  const { portDrives, clocking, bystanders } = test.repairs;
  const text = (bits: readonly Bit[]): string => bitsText(netlist.scopes[0].module.signals, bits);
  const portAt = new Map(netlist.ports.map((port) => [port.bit, port]));
  // Outside the test the first domain's clock skips no edge, so the test clock's own port needs no multiplexer.
  const isTestClock = ({ net }: PortBit): boolean => net === clocking.ports[0] && portDrives.get(net) === clockDrive(0);
  const normalValue = (port: PortBit): string => (isTestClock(port) ? nets.textOf(FIRST_CLOCK) : text([port.bit]));
  const testValue = (port: PortBit): Term => {
    const drive = portDrives.get(port.net) ?? ANY;
    const polarity = drive & 1 ? '~' : '';
    if (isClock(drive)) return polarity + nets.textOf({ kind: 'clock', domain: domainOf(drive) });
    if (isPulse(drive)) return polarity + nets.textOf({ kind: 'pulse', line: lineOf(drive) });
    return drive === ANY ? (nets.driveOf(portName(port)) ?? normalValue(port)) : `1'b${drive}`;
  };
  return (port) => {
    if (port.direction !== 'input') return { value: text(bitsOf(port)) };
    const bits = bitsOf(port).map((bit) => portAt.get(bit) as PortBit);
    const [inTest, normal] = [bits.map(testValue), bits.map(normalValue)].map(concatenation);
    const otherwise = bits.some(isTestClock) ? normal : text(bitsOf(port));
    if (inTest === normal) return { value: otherwise };
    const isLevel = bits.every(({ net }) => levelOf(portDrives.get(net) ?? ANY) !== undefined);
    const select = isLevel && mustKeepState([...bystanders]) ? FREEZE : TEST_MODE;
    return { value: `${nets.textOf(select)} ? ${inTest} : ${otherwise}`, select };
  };
}

import { bitName, indexAt, widthOf } from '../netlist/design.js';
import type { PortPlan } from './plan.js';

/** Each bit of a port, left first: its name in the plan, its index in the bus, and the select that picks it. */
export function portBits(port: PortPlan): { name: string; index?: number; select: string }[] {
  return Array.from({ length: widthOf(port) }, (_, offset) => {
    const index = port.range && indexAt(port.range, offset);
    const name = bitName({ ...port, firstBit: 0, line: 0 }, offset);
    return { name, index, select: index === undefined ? '' : `[${index}]` };
  });
}

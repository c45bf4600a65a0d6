import { BIT_1 } from '../../src/design/netlist/design.js';

const GATES = {
  and: (values) => values.every(Boolean),
  or: (values) => values.some(Boolean),
  buf: ([value]) => value,
};
const INVERTED = { nand: 'and', nor: 'or', not: 'buf' };

/** The outputs of a module of scalar ports and AND/OR gates, as a string of 0 and 1. */
export function outputValues({ ports, instances, assigns }, pattern) {
  const drivers = new Map(instances.map((instance) => [instance.connections[0].bits[0], instance]));
  const sources = new Map(assigns.map(({ target, source }) => [target[0], source[0]]));
  const inputs = ports.filter(({ direction }) => direction === 'input');
  const known = new Map(inputs.map(({ firstBit }, index) => [firstBit, pattern[index] === '1']));
  const compute = (bit) => {
    if (bit < 0) return bit === BIT_1;
    if (sources.has(bit)) return valueAt(sources.get(bit));
    const { type, connections } = drivers.get(bit);
    return GATES[INVERTED[type] ?? type](connections.slice(1).map(({ bits }) => valueAt(bits[0]))) !== type in INVERTED;
  };
  const valueAt = (bit) => known.get(bit) ?? known.set(bit, compute(bit)).get(bit);
  return ports.flatMap(({ direction, firstBit }) => (direction === 'output' ? Number(valueAt(firstBit)) : [])).join('');
}

export const covers = (cube, pattern) => [...cube].every((value, index) => value === '-' || value === pattern[index]);

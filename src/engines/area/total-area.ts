import type { Circuit } from '../../design/netlist/circuit.js';

/** A gate's input, a scan cell, and the source, the signature register and the controller together. */
const AREA = { pin: 0.6, scanCell: 7.5, registers: 400 };

/** In gate equivalents: roughly what the design and its self-test come to, for searches to measure a saving against. */
export function roughTotalArea({ fanin, inputs }: Circuit): number {
  return AREA.pin * fanin.length + AREA.scanCell * inputs.length + AREA.registers;
}

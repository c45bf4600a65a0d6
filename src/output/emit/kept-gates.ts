import type { Instance } from '../../design/netlist/design.js';

/** The names of the restructured gates start with this. Each is emitted as a module that synthesis must not open. */
export const REBUILT_GATE = /^bist_rp\d/;

export const keptGateModule = (name: string, { type, connections }: Instance): string =>
  `${name}_cell_kept_${type}_${connections.length - 1}`;

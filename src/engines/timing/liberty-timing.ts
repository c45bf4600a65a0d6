import type { CellType } from '../../design/netlist/cell-type.js';
import { groupsOfPin } from '../../formats/liberty/pins.js';
import { attributeOf, type Group, groupsOf } from '../../formats/liberty/syntax.js';
import { type Arc, type CellTiming, EDGES, type Edge, FALL, type PinTiming, RISE, ZERO } from './cell-timing.js';
import type { LibertyTables } from './liberty-tables.js';

const WORDS = ['rise', 'fall'] as const;

/** A library cell's loads, arcs and setup times. Arcs from asynchronous sets and resets are left out. */
export function cellTimingOf(type: CellType, cell: Group, tables: LibertyTables): CellTiming {
  const pinsNamed = (name: string): number[] =>
    type.pins.flatMap((pin, index) => (pin.name === name || pin.bus?.name === name ? index : []));
  const tableIn = (timing: Group, kind: string) => groupsOf(timing, kind).map((group) => tables.table(group))[0];

  const arcsOf = (timing: Group): Arc[] => {
    const kind = attributeOf(timing, 'timing_type') ?? 'combinational';
    const isThrough = /^(?:combinational|three_state)/.test(kind);
    const isClocked = kind.endsWith('_edge') || (isThrough && type.clockGate);
    // A latch ends the paths that reach it, so its arc from D is dropped.
    if (!isClocked && (!isThrough || (type.storage && !kind.startsWith('three_state')))) return [];
    const related = (attributeOf(timing, 'related_pin') ?? '').split(/\s+/).flatMap(pinsNamed);
    return EDGES.flatMap((edge): Arc[] => {
      const delay = tableIn(timing, `cell_${WORDS[edge]}`);
      if (!delay) return [];
      const slew = tableIn(timing, `${WORDS[edge]}_transition`) ?? ZERO;
      if (isClocked) return [{ fromEdge: edge, edge, delay, slew }];
      const causes = causesOf(kind.startsWith('three_state') ? RISE : edge, attributeOf(timing, 'timing_sense'));
      return related.flatMap((from) => causes.map((fromEdge) => ({ from, fromEdge, edge, delay, slew })));
    });
  };

  return type.pins.map((pin): PinTiming => {
    const groups = groupsOfPin(cell, pin);
    const timings = groups.flatMap((group) => groupsOf(group, 'timing'));
    const own = (name: string) =>
      groups.map((group) => tables.number(group, name)).findLast((value) => value !== undefined);
    const plain = own('capacitance') ?? tables.number(tables.library, `default_${pin.direction}_pin_cap`) ?? 0;
    const [rise, fall] = WORDS.map((word) => (own(`${word}_capacitance`) ?? plain) * tables.capacitanceUnit);
    const setups = timings
      .filter((timing) => attributeOf(timing, 'timing_type')?.startsWith('setup_'))
      .flatMap((timing) =>
        EDGES.flatMap((edge) => {
          const time = tableIn(timing, `${WORDS[edge]}_constraint`);
          return time ? { edge, time } : [];
        }),
      );
    return { capacitance: [rise, fall], arcs: timings.flatMap(arcsOf), setups };
  });
}

/** The input edges that can cause this output edge. */
function causesOf(edge: Edge, sense: string | undefined): readonly Edge[] {
  if (sense === 'positive_unate') return [edge];
  return sense === 'negative_unate' ? [edge === RISE ? FALL : RISE] : EDGES;
}

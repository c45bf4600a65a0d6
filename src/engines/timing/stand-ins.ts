import { primitiveType } from '../../design/netlist/builtin-cells.js';
import type { CellPin, CellType } from '../../design/netlist/cell-type.js';
import { asLiteral, type Expression, evaluate } from '../../design/netlist/expression.js';
import { pinIndex } from '../../design/netlist/flat-netlist.js';
import type { CellTiming } from './cell-timing.js';

const WIDEST_MATCH = 6;

/** What a cell does, in a form that compares, and its pins in the order of their parts in that. */
interface Role {
  readonly key: string;
  readonly pins: readonly (string | undefined)[];
}

/** Lends gate primitives and built-in cells the timing of the smallest library cell that does the same. */
export class StandIns {
  private readonly candidates: readonly { readonly cell: CellType; readonly role?: Role }[];

  constructor(
    cells: Iterable<CellType>,
    private readonly timingOf: (cell: CellType) => CellTiming | undefined,
  ) {
    this.candidates = [...cells]
      .filter(({ avoid }) => !avoid)
      .sort((one, other) => one.area - other.area)
      .map((cell) => ({ cell, role: roleOf(cell) }));
  }

  timingFor(type: CellType): CellTiming | undefined {
    return this.match(type) ?? this.tree(type);
  }

  private match(type: CellType): CellTiming | undefined {
    const wanted = roleOf(type);
    for (const { cell, role } of this.candidates) {
      const timing = wanted && role?.key === wanted.key && this.timingOf(cell);
      if (!timing) continue;
      const theirs = type.pins.map(({ name }) => pinIndex(cell, role.pins[wanted.pins.indexOf(name)] ?? ''));
      return theirs.map((index) => {
        const { capacitance = [0, 0], arcs = [], setups = [] } = timing[index] ?? {};
        const own = arcs.map((arc) => (arc.from === undefined ? arc : { ...arc, from: theirs.indexOf(arc.from) }));
        return { capacitance, arcs: own.filter(({ from }) => from !== -1), setups };
      });
    }
    return undefined;
  }

  /** A gate that is wider than any cell counts as a balanced tree of two-input ones. */
  private tree({ name, origin, pins }: CellType): CellTiming | undefined {
    const inputs = pins.length - 1;
    const narrow = origin === 'primitive' && inputs > 2 ? primitiveType(name, 2) : undefined;
    const [output, input] = (narrow && this.match(narrow)) ?? [];
    if (!output) return undefined;
    const levels = Math.ceil(Math.log2(inputs));
    const slowed = output.arcs
      .filter(({ from }) => from === 1)
      .map((arc) => ({ ...arc, delay: { ...arc.delay, values: arc.delay.values.map((value) => value * levels) } }));
    const arcs = pins.slice(1).flatMap((_, index) => slowed.map((arc) => ({ ...arc, from: index + 1 })));
    return [{ ...output, arcs }, ...pins.slice(1).map(() => input)];
  }
}

function roleOf({ pins, storage, clockGate }: CellType): Role | undefined {
  const outputs = pins.filter(({ direction }) => direction === 'output');
  if (clockGate) return undefined;
  if (storage) {
    const output = outputs.find((pin) => pin.function && asLiteral(pin.function)?.name === storage.state);
    const controls = [storage.clear, storage.preset];
    const [data, clock, clear, preset] = [storage.next, storage.clock, ...controls].map(nameOf);
    if (!output || !data || !clock) return undefined;
    return { key: `${storage.kind} ${controls.map(Boolean)}`, pins: [output.name, data, clock, clear, preset] };
  }
  const [output] = outputs;
  if (outputs.length !== 1 || !output.function) return undefined;
  if (output.threeState)
    return { key: 'three-state', pins: [output.name, nameOf(output.function), nameOf(output.threeState)] };
  return logicRole(output.name, output.function, pins);
}

function nameOf(expression: Expression | undefined): string | undefined {
  return expression && asLiteral(expression)?.name;
}

function logicRole(output: string, logic: Expression, pins: readonly CellPin[]): Role | undefined {
  const inputs = pins.flatMap(({ name, direction }) => (direction === 'input' ? name : []));
  if (inputs.length > WIDEST_MATCH) return undefined;
  const truthTable = Array.from({ length: 2 ** inputs.length }, (_, row) =>
    Number(evaluate(logic, (name) => ((row >> inputs.indexOf(name)) & 1) === 1)),
  );
  return { key: truthTable.join(''), pins: [output, ...inputs] };
}

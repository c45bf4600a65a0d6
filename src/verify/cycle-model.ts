import { CycleProgram, FALSE, TRUE, type Value } from './cycle-program.js';

type Net = number | string;

/** A flattened module of simple gates, as Yosys writes it in JSON. */
export interface GateModule {
  readonly ports: Record<string, { readonly bits: Net[] }>;
  readonly cells: Record<string, GateCell>;
}

interface GateCell {
  readonly type: string;
  readonly connections: Record<string, Net[]>;
}

export class UnsupportedLogic extends Error {}

export interface CycleModel {
  /** Settles the logic with the clock low. */
  settle(): void;
  /** Gives a rising clock edge, after `settle`. */
  clock(): void;
  readonly words: Int32Array;
  /** The slots in `words` of each port's bits. */
  readonly ports: Record<string, number[]>;
}

/**
 * One clock, named `clk`. A flip-flop takes its data in a cycle if its clock pin is inactive while `clk` is low and
 * active while it is high, which covers gated clocks. Undriven and unknown values follow `noise`.
 */
export function buildCycleModel({ ports, cells }: GateModule): CycleModel {
  const program = new CycleProgram();
  const flipFlops = Object.values(cells).filter(({ type }) => type.startsWith('$_DFF'));
  const state = new Map(flipFlops.map((cell) => [cell, program.variable()]));
  const inputs = Object.fromEntries(['rst_n', 'start', 'noise'].map((name) => [name, program.variable()]));
  const drivers = new Map(Object.values(cells).map((cell) => [(cell.connections.Y ?? cell.connections.Q)?.[0], cell]));

  /** `$_DFF_PN0_` is clock polarity, reset polarity, reset value; `$_DFFSR_PNN_` is clock, set and reset polarity. */
  const overridden = ({ type }: GateCell, pin: (name: string) => Value, value: Value): Value => {
    const [, both, , first, second] = /^\$_DFF(SR)?_([NP])(?:([NP])([NP01]))?_$/.exec(type) ?? unsupported(type);
    const active = (name: string, polarity: string): Value => pin(name) ^ Number(polarity === 'N');
    if (both) return program.and(program.or(value, active('S', first)), active('R', second) ^ 1);
    if (!first) return value;
    return second === '1' ? program.or(value, active('R', first)) : program.and(value, active('R', first) ^ 1);
  };
  const output = (cell: GateCell, pin: (name: string) => Value): Value => {
    if (state.has(cell)) return overridden(cell, pin, state.get(cell) as Value);
    if (cell.type === '$_NOT_') return pin('A') ^ 1;
    if (cell.type === '$_MUX_') return program.mux(pin('S'), pin('A'), pin('B'));
    if (cell.type === '$_AND_') return program.and(pin('A'), pin('B'));
    if (cell.type === '$_OR_') return program.or(pin('A'), pin('B'));
    return /^\$_XN?OR_$/.test(cell.type)
      ? program.xor(pin('A'), pin('B')) ^ Number(cell.type === '$_XNOR_')
      : unsupported(cell.type);
  };
  const evaluator = (clock: Value): ((net: Net) => Value) => {
    const values = new Map<Net, Value>([
      ['0', FALSE],
      ['1', TRUE],
      [ports.clk.bits[0], clock],
    ]);
    for (const [name, value] of Object.entries(inputs)) values.set(ports[name].bits[0], value);
    const entered = new Set<Net>();
    return (wanted) => {
      for (const path = [wanted]; path.length > 0; ) {
        const net = path[path.length - 1];
        const cell = drivers.get(net);
        if (!cell && !values.has(net)) values.set(net, inputs.noise);
        if (cell && !values.has(net)) {
          const reads = ['A', 'B', 'S', 'R'].flatMap((name) => cell.connections[name] ?? []);
          const open = reads.filter((read) => !values.has(read));
          if (open.length > 0) {
            if (entered.has(net)) unsupported('a combinational loop');
            entered.add(net);
            path.push(...open);
            continue;
          }
          values.set(
            net,
            output(cell, (name) => values.get(cell.connections[name][0]) as Value),
          );
        }
        path.pop();
      }
      return values.get(wanted) as Value;
    };
  };

  const [low, high] = [evaluator(FALSE), evaluator(TRUE)];
  const next = flipFlops.map((cell) => {
    const pin = (name: string): Value => low(cell.connections[name][0]);
    const falling = Number(/^\$_DFF(SR)?_N/.test(cell.type));
    const fires = program.and(pin('C') ^ falling ^ 1, high(cell.connections.C[0]) ^ falling);
    return overridden(cell, pin, program.mux(fires, pin('Q'), pin('D')));
  });
  const slots = Object.fromEntries(
    Object.entries(ports).map(([name, { bits }]) => [
      name,
      bits.map((bit) => (inputs[name] ?? program.copy(low(bit))) >> 1),
    ]),
  );
  const [firstNext] = next.map((value) => program.copy(value) >> 1);
  const { run, words } = program.compile();
  return { settle: run, clock: () => words.copyWithin(1, firstNext, firstNext + next.length), words, ports: slots };
}

function unsupported(what: string): never {
  throw new UnsupportedLogic(`the bundled simulator cannot model ${what}`);
}

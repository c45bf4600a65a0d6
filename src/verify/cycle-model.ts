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
  /** Lets the clock fall, and settles the logic. */
  settle(): void;
  /** Gives a rising clock edge, after `settle`. */
  clock(): void;
  readonly words: Int32Array;
  /** The slots in `words` of each port's bits. */
  readonly ports: Record<string, number[]>;
}

type State = ReadonlyMap<GateCell, Value>;
type Reader = (net: Net) => Value;

const MOST_PASSES = 64;

/**
 * One clock, named `clk`; a cycle is its fall and then its rise. A flip-flop takes its data where that makes its clock
 * pin active, which covers gated, inverted and multiplexed clocks. Undriven and unknown values follow `noise`.
 */
export function buildCycleModel({ ports, cells }: GateModule): CycleModel {
  const program = new CycleProgram();
  const storage = Object.values(cells).filter(({ type }) => /^\$_(DFF|DLATCH)/.test(type));
  const start: State = new Map(storage.map((cell) => [cell, program.variable()]));
  const inputs = Object.fromEntries(['rst_n', 'start', 'noise'].map((name) => [name, program.variable()]));
  const drivers = new Map(Object.values(cells).map((cell) => [(cell.connections.Y ?? cell.connections.Q)?.[0], cell]));
  const isLatch = ({ type }: GateCell): boolean => type.startsWith('$_DLATCH');
  /** Where logic feeds itself through latches: a guess at a net, and the value that follows from it. */
  const guesses: { guess: Value; result: () => Value }[] = [];

  /** `$_DFF_PN0_` is clock polarity, reset polarity, reset value; `$_DFFSR_PNN_` is clock, set and reset polarity. */
  const overridden = ({ type }: GateCell, pin: (name: string) => Value, value: Value): Value => {
    const [, both, , first, second] =
      /^\$_(?:DFF|DLATCH)(SR)?_([NP])(?:([NP])([NP01]))?_$/.exec(type) ?? unsupported(type);
    const active = (name: string, polarity: string): Value => pin(name) ^ Number(polarity === 'N');
    if (both) return program.and(program.or(value, active('S', first)), active('R', second) ^ 1);
    if (!first) return value;
    return second === '1' ? program.or(value, active('R', first)) : program.and(value, active('R', first) ^ 1);
  };
  const isLowActive = ({ type }: GateCell): number => Number(/^\$_[A-Z]+_N/.test(type));
  const output = (cell: GateCell, pin: (name: string) => Value, state: State): Value => {
    const stored = state.get(cell);
    if (stored !== undefined)
      return overridden(
        cell,
        pin,
        isLatch(cell) ? program.mux(pin('E') ^ isLowActive(cell), stored, pin('D')) : stored,
      );
    if (cell.type === '$_NOT_') return pin('A') ^ 1;
    if (cell.type === '$_MUX_') return program.mux(pin('S'), pin('A'), pin('B'));
    if (cell.type === '$_TBUF_') return program.mux(pin('E'), inputs.noise, pin('A'));
    if (cell.type === '$_AND_') return program.and(pin('A'), pin('B'));
    if (cell.type === '$_OR_') return program.or(pin('A'), pin('B'));
    return /^\$_XN?OR_$/.test(cell.type)
      ? program.xor(pin('A'), pin('B')) ^ Number(cell.type === '$_XNOR_')
      : unsupported(cell.type);
  };
  const reader = (clock: Value, state: State): Reader => {
    const values = new Map<Net, Value>([
      ['0', FALSE],
      ['1', TRUE],
      [ports.clk.bits[0], clock],
    ]);
    for (const [name, value] of Object.entries(inputs)) values.set(ports[name].bits[0], value);
    const entered = new Set<Net>();
    const evaluate = (cell: GateCell): Value => output(cell, (name) => read(cell.connections[name][0]), state);
    const read: Reader = (wanted) => {
      for (const path = [wanted]; path.length > 0; ) {
        const net = path[path.length - 1];
        const cell = drivers.get(net);
        if (!cell && !values.has(net)) values.set(net, inputs.noise);
        if (cell && !values.has(net)) {
          const pins = isLatch(cell) || !state.has(cell) ? 'ABSRDE' : 'SR';
          const open = [...pins].flatMap((name) => cell.connections[name] ?? []).filter((other) => !values.has(other));
          if (open.length > 0 && !entered.has(net)) {
            entered.add(net);
            path.push(...open);
            continue;
          }
          const value = open.length > 0 ? program.variable() : evaluate(cell);
          if (open.length > 0) guesses.push({ guess: value, result: () => evaluate(cell) });
          values.set(net, value);
        }
        path.pop();
      }
      return values.get(wanted) as Value;
    };
    return read;
  };
  /** The state after the clock leaves `level`. */
  const afterEdge = (level: Value, state: State, before: Reader): State => {
    const latched = new Map(
      storage.map((cell) => [cell, isLatch(cell) ? before(cell.connections.Q[0]) : (state.get(cell) as Value)]),
    );
    const after = reader(level ^ 1, latched);
    return new Map(
      storage.map((cell) => {
        const pin = (name: string): Value => before(cell.connections[name][0]);
        const fires = isLatch(cell)
          ? FALSE
          : program.and(pin('C') ^ isLowActive(cell) ^ 1, after(cell.connections.C[0]) ^ isLowActive(cell));
        if (fires !== FALSE) return [cell, overridden(cell, pin, program.mux(fires, pin('Q'), pin('D')))];
        return [cell, level === TRUE ? (latched.get(cell) as Value) : pin('Q')];
      }),
    );
  };

  const middle = afterEdge(TRUE, start, reader(TRUE, start));
  const low = reader(FALSE, middle);
  const next = [...afterEdge(FALSE, middle, low).values()];
  const slots = Object.fromEntries(
    Object.entries(ports).map(([name, { bits }]) => [
      name,
      bits.map((bit) => (inputs[name] ?? program.copy(low(bit))) >> 1),
    ]),
  );
  const loops: [guess: number, result: number][] = [];
  for (const { guess, result } of guesses) loops.push([guess >> 1, program.copy(result()) >> 1]);
  const [firstNext] = next.map((value) => program.copy(value) >> 1);
  const { run, words } = program.compile();
  const settle = (): void => {
    // A loop that never settles, such as a ring oscillator, keeps the values of its last pass.
    for (let pass = 0, changed = true; changed && pass < MOST_PASSES; pass++) {
      run();
      changed = loops.some(([guess, result]) => words[guess] !== words[result]);
      for (const [guess, result] of loops) words[guess] = words[result];
    }
  };
  return { settle, clock: () => words.copyWithin(1, firstNext, firstNext + next.length), words, ports: slots };
}

function unsupported(what: string): never {
  throw new UnsupportedLogic(`the bundled simulator cannot model ${what}`);
}

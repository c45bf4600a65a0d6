import { CycleProgram, FALSE, TRUE, type Value } from './cycle-program.js';
import { GATE_FIELDS, type GateList, HIGH, LOW, Op, type Storage, unsupported } from './gate-list.js';

export interface CycleModel {
  /** Lets the clock fall, and settles the logic. */
  settle(): void;
  /** Gives a rising clock edge, after `settle`. */
  clock(): void;
  readonly words: Int32Array;
  /** The slots in `words` of each port's bits. */
  readonly ports: Record<string, number[]>;
}

/** By storage cell. */
type State = readonly Value[];
type Reader = (net: number) => Value;

const NONE = -1;
const MOST_PASSES = 64;

/**
 * One clock, named `clk`; a cycle is its fall and then its rise. A flip-flop takes its data where that makes its clock
 * pin active, which covers gated, inverted and multiplexed clocks. Undriven and unknown values follow `noise`.
 */
export function buildCycleModel({ nets, gates, storage, ports }: GateList): CycleModel {
  const program = new CycleProgram();
  const start: State = storage.map(() => program.variable());
  const inputs = Object.fromEntries(['rst_n', 'start', 'noise'].map((name) => [name, program.variable()]));
  // A driver is a storage cell's index, or past those a gate's. Only three-state drivers share a net.
  const firstDriver = new Int32Array(nets).fill(NONE);
  const nextDriver = new Int32Array(storage.length + gates.length / GATE_FIELDS);
  const fieldsOf = (driver: number): number => (driver - storage.length) * GATE_FIELDS;
  for (let driver = 0; driver < nextDriver.length; driver++) {
    const net = driver < storage.length ? storage[driver].pins.Q : gates[fieldsOf(driver) + 1];
    nextDriver[driver] = driver >= storage.length && gates[fieldsOf(driver)] === Op.Drive ? firstDriver[net] : NONE;
    firstDriver[net] = driver;
  }
  const isLatch = ({ type }: Storage): boolean => type.startsWith('$_DLATCH');
  /** Where logic feeds itself through latches: a guess at a net, and the value that follows from it. */
  const guesses: { guess: Value; result: () => Value }[] = [];

  /** `$_DFF_PN0_` is clock polarity, reset polarity, reset value; `$_DFFSR_PNN_` is clock, set and reset polarity. */
  const overridden = ({ type }: Storage, pin: (name: string) => Value, value: Value): Value => {
    const [, both, , first, second] =
      /^\$_(?:DFF|DLATCH)(SR)?_([NP])(?:([NP])([NP01]))?_$/.exec(type) ?? unsupported(type);
    const active = (name: string, polarity: string): Value => pin(name) ^ Number(polarity === 'N');
    if (both) return program.and(program.or(value, active('S', first)), active('R', second) ^ 1);
    if (!first) return value;
    return second === '1' ? program.or(value, active('R', first)) : program.and(value, active('R', first) ^ 1);
  };
  const isLowActive = ({ type }: Storage): number => Number(/^\$_[A-Z]+_N/.test(type));
  const output = (driver: number, read: Reader, state: State): Value => {
    if (driver === NONE) return inputs.noise;
    if (driver < storage.length) {
      const [cell, stored] = [storage[driver], state[driver]];
      const pin = (name: string): Value => read(cell.pins[name]);
      return overridden(
        cell,
        pin,
        isLatch(cell) ? program.mux(pin('E') ^ isLowActive(cell), stored, pin('D')) : stored,
      );
    }
    const at = fieldsOf(driver);
    const [op, a, b] = [gates[at], read(gates[at + 2]), read(gates[at + 3])];
    if (op === Op.Drive) return program.mux(read(gates[at + 4]), output(nextDriver[driver], read, state), a);
    if (op === Op.Mux) return program.mux(read(gates[at + 4]), a, b);
    return op === Op.And ? program.and(a, b) : op === Op.Or ? program.or(a, b) : program.xor(a, b);
  };
  /** The nets that a net follows without a clock edge. */
  const forEachCause = (net: number, visit: (cause: number) => void): void => {
    for (let driver = firstDriver[net]; driver !== NONE; driver = nextDriver[driver]) {
      if (driver >= storage.length) for (let at = 2; at < GATE_FIELDS; at++) visit(gates[fieldsOf(driver) + at]);
      else {
        const { pins } = storage[driver];
        for (const name of isLatch(storage[driver]) ? 'SRDE' : 'SR') if (name in pins) visit(pins[name]);
      }
    }
  };
  const reader = (clock: Value, state: State): Reader => {
    const values = new Int32Array(nets).fill(NONE);
    [values[LOW], values[HIGH], values[ports.clk[0]]] = [FALSE, TRUE, clock];
    for (const [name, value] of Object.entries(inputs)) values[ports[name][0]] = value;
    const entered = new Uint8Array(nets);
    const read: Reader = (wanted) => {
      if (values[wanted] !== NONE) return values[wanted];
      const path = [wanted];
      const enqueue = (cause: number): unknown => values[cause] === NONE && path.push(cause);
      while (path.length > 0) {
        const depth = path.length;
        const net = path[depth - 1];
        if (values[net] === NONE) {
          forEachCause(net, enqueue);
          if (path.length === depth) values[net] = output(firstDriver[net], read, state);
          else if (entered[net]) {
            values[net] = program.variable();
            guesses.push({ guess: values[net], result: () => output(firstDriver[net], read, state) });
          }
          entered[net] = 1;
        }
        if (values[net] !== NONE) path.length = depth - 1;
      }
      return values[wanted];
    };
    return read;
  };
  /** The state after the clock leaves `level`. */
  const afterEdge = (level: Value, state: State, before: Reader): State => {
    const latched = storage.map((cell, index) => (isLatch(cell) ? before(cell.pins.Q) : state[index]));
    const after = reader(level ^ 1, latched);
    return storage.map((cell, index) => {
      const pin = (name: string): Value => before(cell.pins[name]);
      const fires = isLatch(cell)
        ? FALSE
        : program.and(pin('C') ^ isLowActive(cell) ^ 1, after(cell.pins.C) ^ isLowActive(cell));
      if (fires !== FALSE) return overridden(cell, pin, program.mux(fires, pin('Q'), pin('D')));
      return level === TRUE ? latched[index] : pin('Q');
    });
  };

  const middle = afterEdge(TRUE, start, reader(TRUE, start));
  const low = reader(FALSE, middle);
  const next = afterEdge(FALSE, middle, low);
  const slots = Object.fromEntries(
    Object.entries(ports).map(([name, bits]) => [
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

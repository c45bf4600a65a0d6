import { type CycleProgram, FALSE, TRUE, type Value } from './cycle-program.js';
import { GATE_FIELDS, type GateList, HIGH, LOW, Op, type Storage, unsupported } from './gate-list.js';

export type Reader = (net: number) => Value;
/** By storage cell. */
export type State = readonly Value[];

export const NONE = -1;

export const isLatch = ({ type }: Storage): boolean => type.startsWith('$_DLATCH');
export const isLowActive = ({ type }: Storage): number => Number(/^\$_[A-Z]+_N/.test(type));

/** What drives each net. A driver is a storage cell's index, or past those a gate's. */
export class Drivers {
  /** By net, or NONE. */
  readonly first: Int32Array;
  /** By driver: the next on its net. Only three-state drivers share one. */
  readonly next: Int32Array;

  constructor(readonly list: GateList) {
    const { nets, gates, storage } = list;
    this.first = new Int32Array(nets).fill(NONE);
    this.next = new Int32Array(storage.length + gates.length / GATE_FIELDS);
    for (let driver = 0; driver < this.next.length; driver++) {
      const isGate = driver >= storage.length;
      const net = isGate ? gates[this.fieldsOf(driver) + 1] : storage[driver].pins.Q;
      this.next[driver] = isGate && gates[this.fieldsOf(driver)] === Op.Drive ? this.first[net] : NONE;
      this.first[net] = driver;
    }
  }

  /** Where a gate's fields start. */
  fieldsOf(driver: number): number {
    return (driver - this.list.storage.length) * GATE_FIELDS;
  }

  /** The nets that a net follows without a clock edge. */
  forEachCause(net: number, visit: (cause: number) => void): void {
    const { gates, storage } = this.list;
    for (let driver = this.first[net]; driver !== NONE; driver = this.next[driver]) {
      if (driver >= storage.length) for (let at = 2; at < GATE_FIELDS; at++) visit(gates[this.fieldsOf(driver) + at]);
      else {
        const { pins } = storage[driver];
        for (const name of isLatch(storage[driver]) ? 'SRDE' : 'SR') if (name in pins) visit(pins[name]);
      }
    }
  }
}

/** The values of nets between clock edges, as steps of a program. Undriven and unknown values follow `unknown`. */
export class SettledLogic {
  /** Where logic feeds itself through latches: a guess at a net, and the value that follows from it. */
  readonly guesses: { guess: Value; result: () => Value }[] = [];

  constructor(
    private readonly drivers: Drivers,
    private readonly program: CycleProgram,
    private readonly unknown: Value,
  ) {}

  /** `given` has the values of the inputs, and of any other net that is to ignore its driver. */
  reader(given: Iterable<readonly [net: number, value: Value]>, state: State): Reader {
    const { drivers, program } = this;
    const values = new Int32Array(drivers.list.nets).fill(NONE);
    [values[LOW], values[HIGH]] = [FALSE, TRUE];
    for (const [net, value] of given) values[net] = value;
    const entered = new Uint8Array(values.length);
    const read: Reader = (wanted) => {
      if (values[wanted] !== NONE) return values[wanted];
      const path = [wanted];
      const enqueue = (cause: number): unknown => values[cause] === NONE && path.push(cause);
      while (path.length > 0) {
        const depth = path.length;
        const net = path[depth - 1];
        if (values[net] === NONE) {
          drivers.forEachCause(net, enqueue);
          if (path.length === depth) values[net] = this.output(drivers.first[net], read, state);
          else if (entered[net]) {
            values[net] = program.variable();
            this.guesses.push({ guess: values[net], result: () => this.output(drivers.first[net], read, state) });
          }
          entered[net] = 1;
        }
        if (values[net] !== NONE) path.length = depth - 1;
      }
      return values[wanted];
    };
    return read;
  }

  /** `$_DFF_PN0_` is clock polarity, reset polarity, reset value; `$_DFFSR_PNN_` is clock, set and reset polarity. */
  overridden({ type, pins }: Storage, read: Reader, value: Value): Value {
    const { program } = this;
    const [, both, , first, second] =
      /^\$_(?:DFF|DLATCH)(SR)?_([NP])(?:([NP])([NP01]))?_$/.exec(type) ?? unsupported(type);
    const active = (name: string, polarity: string): Value => read(pins[name]) ^ Number(polarity === 'N');
    if (both) return program.and(program.or(value, active('S', first)), active('R', second) ^ 1);
    if (!first) return value;
    return second === '1' ? program.or(value, active('R', first)) : program.and(value, active('R', first) ^ 1);
  }

  private output(driver: number, read: Reader, state: State): Value {
    const { program, drivers } = this;
    const { gates, storage } = drivers.list;
    if (driver === NONE) return this.unknown;
    if (driver < storage.length) {
      const [cell, stored] = [storage[driver], state[driver]];
      const { D, E } = cell.pins;
      const value = isLatch(cell) ? program.mux(read(E) ^ isLowActive(cell), stored, read(D)) : stored;
      return this.overridden(cell, read, value);
    }
    const at = drivers.fieldsOf(driver);
    const [op, a, b] = [gates[at], read(gates[at + 2]), read(gates[at + 3])];
    if (op === Op.Drive) return program.mux(read(gates[at + 4]), this.output(drivers.next[driver], read, state), a);
    if (op === Op.Mux) return program.mux(read(gates[at + 4]), a, b);
    return op === Op.And ? program.and(a, b) : op === Op.Or ? program.or(a, b) : program.xor(a, b);
  }
}

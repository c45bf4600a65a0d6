import {
  type Assign,
  type Bit,
  bitsOf,
  type Instance,
  type Module,
  type Range,
  type Signal,
  widthOf,
} from '../../design/netlist/design.js';
import { type Diagnostics, inputError } from '../../support/diagnostics.js';

type Mutable<Shape> = { -readonly [Key in keyof Shape]: Shape[Key] };
type Declaration = Omit<Signal, 'firstBit'>;

export interface VerilogInstance extends Instance {
  /** Set on an array of instances, which can be expanded only once its type's ports are known. */
  readonly range?: Range;
}

/** Collects a module's contents, and names what the source leaves unnamed. */
export class ModuleBuilder {
  readonly signals = new Map<string, Mutable<Signal>>();
  readonly signed = new Set<string>();
  /** An empty name asks for a new one. */
  readonly instances: Mutable<VerilogInstance>[] = [];
  readonly assigns: Assign[] = [];
  /** In the order of their `input` and `output` declarations. */
  ports: Mutable<Signal>[] = [];
  bitCount = 0;
  private readonly all: Mutable<Signal>[] = [];
  private readonly words = new Map<string, string>();
  /** By bit: the list of it alone. */
  private readonly singles: (readonly Bit[] | undefined)[] = [];

  constructor(private readonly file: string) {}

  /** One copy of a name that a netlist repeats, such as a pin's. */
  shared(word: string): string {
    const known = this.words.get(word);
    if (known === undefined) this.words.set(word, word);
    return known ?? word;
  }

  /** One list for all the pins on a wire. */
  sharedBits(bits: readonly Bit[]): readonly Bit[] {
    const bit = bits[0];
    if (bits.length !== 1 || bit < 0) return bits;
    while (this.singles.length <= bit) this.singles.push(undefined);
    this.singles[bit] ??= bits;
    return this.singles[bit];
  }

  declare(declaration: Declaration): Signal {
    const { name, range, direction, attributes, line } = declaration;
    const earlier = this.signals.get(name);
    const sameRange = earlier?.range?.left === range?.left && earlier?.range?.right === range?.right;
    if (earlier && (!sameRange || (earlier.direction && direction))) {
      const cause = `"${name}" was declared differently on line ${earlier.line}`;
      throw inputError('DUPLICATE_NAME', { file: this.file, line }, cause, 'Keep one declaration.');
    }
    const signal = earlier ?? this.add(declaration);
    signal.direction ??= direction;
    signal.attributes ??= attributes;
    if (direction) this.ports.push(signal);
    this.signals.set(name, signal);
    return signal;
  }

  /** Adds a gate primitive that drives `output`, or else a new net, and gives that bit. */
  gate(type: string, inputs: readonly Bit[], line: number, output = this.add({ name: '', line }).firstBit): Bit {
    const connections = [output, ...inputs].map((bit) => ({ bits: [bit] }));
    this.instances.push({ name: '', type, primitive: true, connections, line });
    return output;
  }

  finish(diagnostics: Diagnostics): Pick<Module, 'signals' | 'bitCount' | 'instances' | 'assigns'> {
    const instanceNames = new Set<string>();
    const isTaken = (name: string): boolean => this.signals.has(name) || instanceNames.has(name);
    for (const { name, line } of this.instances) {
      if (name && isTaken(name)) {
        diagnostics.error('DUPLICATE_NAME', { file: this.file, line }, `"${name}" is used twice`, 'Rename one.');
      }
      instanceNames.add(name);
    }
    const fresh = (wanted: string): string => {
      let name = wanted;
      while (isTaken(name)) name += '_';
      return name;
    };
    for (const [index, instance] of this.instances.entries()) instance.name ||= fresh(`${instance.type}_gate${index}`);
    for (const [index, signal] of this.all.entries()) signal.name ||= fresh(`assign_net${index}`);
    return { bitCount: this.bitCount, ...this.withPortsInOrder() };
  }

  private add({ name, range, direction, attributes, line }: Declaration): Mutable<Signal> {
    const signal = { name, range, firstBit: this.bitCount, direction, attributes, line };
    this.bitCount += widthOf(signal);
    this.all.push(signal);
    return signal;
  }

  /** A port can be met as a wire first, yet pattern files follow the order of the direction declarations. */
  private withPortsInOrder(): Pick<Module, 'signals' | 'instances' | 'assigns'> {
    const { ports, all, instances, assigns } = this;
    if (ports.every((port, index) => index === 0 || ports[index - 1].firstBit < port.firstBit)) {
      return { signals: all, instances, assigns };
    }
    const signals = [...ports, ...all.filter(({ direction }) => !direction)];
    const moved = new Int32Array(this.bitCount);
    let next = 0;
    for (const signal of signals) {
      for (const bit of bitsOf(signal)) moved[bit] = next++;
      signal.firstBit = moved[signal.firstBit];
    }
    const move = (bits: readonly Bit[]): Bit[] => bits.map((bit) => (bit < 0 ? bit : moved[bit]));
    for (const instance of instances) {
      instance.connections = instance.connections.map(({ pin, bits, unsized }) => ({
        pin,
        bits: this.sharedBits(move(bits)),
        unsized,
      }));
    }
    return {
      signals,
      instances,
      assigns: assigns.map(({ target, source, line }) => ({ target: move(target), source: move(source), line })),
    };
  }
}

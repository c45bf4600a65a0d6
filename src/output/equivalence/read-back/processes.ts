import { builtinType } from '../../../design/netlist/builtin-cells.js';
import type { CellType } from '../../../design/netlist/cell-type.js';
import { BIT_0, BIT_1, type Bit } from '../../../design/netlist/design.js';
import type { ExpressionReader } from './expressions.js';
import { equals, fitted, fixed, type Operand, ownBits, truthOf } from './operators.js';
import { acceptKeyword, Unreadable } from './subset.js';

const FLIP_FLOP = builtinType('$dffsr') as CellType;
const LATCH = builtinType('$latch') as CellType;

/** What statements do to one bit of the variable `name`: it takes `value` if `when` holds. */
interface Write {
  readonly name: string;
  readonly when: Bit;
  readonly value: Bit;
}

type Writes = Map<Bit, Write>;

interface Register {
  readonly name: string;
  readonly clock: Bit;
  readonly next: Bit;
  readonly set: Bit;
  readonly reset: Bit;
}

/** Reads what follows `always`, and makes its gates, flip-flops and latches as synthesis would. */
export class ProcessReader {
  private readonly blocking = new Set<string>();

  constructor(private readonly reader: ExpressionReader) {}

  read(): void {
    const { reader } = this;
    const namesRead = new Set<string>();
    reader.namesRead = namesRead;
    const edges = this.readEdges();
    if (edges.length === 0) this.readLevelSensitive();
    else {
      for (const [bit, { name, clock, next, set, reset }] of this.readClocked(edges)) {
        reader.gates.addInstance(name, FLIP_FLOP, [clock, next, set, reset, bit]);
      }
    }
    reader.namesRead = undefined;
    // Then the order of the statements, or of the processes, would matter.
    if ([...this.blocking].some((name) => edges.length > 0 || namesRead.has(name))) throw new Unreadable();
  }

  /** For each edge, the bit that rises. None for `@*`. */
  private readEdges(): Bit[] {
    const { tokens, gates } = this.reader;
    tokens.expect('@');
    if (tokens.accept('*')) return [];
    tokens.expect('(');
    const edges: Bit[] = [];
    if (!tokens.accept('*')) {
      do {
        const falls = tokens.accept('negedge');
        if (!falls) tokens.expect('posedge');
        const [bit] = ownBits(this.reader.expression());
        edges.push(falls ? gates.not(bit) : bit);
      } while (tokens.accept('or') || tokens.accept(','));
    }
    tokens.expect(')');
    return edges;
  }

  private readLevelSensitive(): void {
    const { gates } = this.reader;
    for (const [bit, { name, when, value }] of this.readWrites()) {
      if (when === BIT_1) gates.assign(bit, value);
      else gates.addInstance(name, LATCH, [when, value, bit]);
    }
  }

  /** Each leading `if` tests one of the edges, which is then a set or a reset. The edge left over is the clock. */
  private readClocked(edges: readonly Bit[]): Map<Bit, Register> {
    const { tokens, gates } = this.reader;
    if (edges.length === 1) {
      const registerOf = (bit: Bit, { name, when, value }: Write): Register => ({
        name,
        clock: edges[0],
        next: gates.select(when, value, bit),
        set: BIT_0,
        reset: BIT_0,
      });
      return new Map(Array.from(this.readWrites(), ([bit, write]) => [bit, registerOf(bit, write)]));
    }
    const isBlock = tokens.accept('begin');
    tokens.expect('if');
    const active = this.readCondition();
    const others = edges.filter((edge) => edge !== active);
    if (others.length !== edges.length - 1) throw new Unreadable();
    const forced = this.readWrites();
    if (!acceptKeyword(tokens, 'else')) throw new Unreadable();
    const registers = this.readClocked(others);
    if (isBlock) tokens.expect('end');
    for (const bit of new Set([...registers.keys(), ...forced.keys()])) {
      const { name = '', when = BIT_0, value = BIT_0 } = forced.get(bit) ?? {};
      const inner = registers.get(bit) ?? { name, clock: BIT_0, next: bit, set: BIT_0, reset: BIT_0 };
      registers.set(bit, {
        ...inner,
        next: when === BIT_1 ? inner.next : gates.select(active, bit, inner.next),
        set: gates.select(active, gates.and(when, value), inner.set),
        reset: gates.select(active, gates.and(when, gates.not(value)), inner.reset),
      });
    }
    return registers;
  }

  private readWrites(): Writes {
    const writes: Writes = new Map();
    this.readStatement(BIT_1, writes);
    return writes;
  }

  /** `reached` tells when the statement is carried out. */
  private readStatement(reached: Bit, writes: Writes): void {
    const { tokens, gates } = this.reader;
    if (tokens.accept('begin')) {
      while (!tokens.accept('end')) this.readStatement(reached, writes);
    } else if (tokens.accept('if')) {
      const condition = this.readCondition();
      this.readStatement(gates.and(reached, condition), writes);
      if (acceptKeyword(tokens, 'else')) this.readStatement(gates.and(reached, gates.not(condition)), writes);
    } else if (tokens.accept('case')) this.readCase(reached, writes);
    else if (!tokens.accept(';')) this.readAssignment(reached, writes);
  }

  private readCase(reached: Bit, writes: Writes): void {
    const { reader } = this;
    const { tokens, gates } = reader;
    const subject = this.readBracketed();
    // All the items share one width, which is not known yet. It cannot matter to a value that is only extended.
    const settled = (operand: Operand): Operand => {
      const bits = operand.bits(operand.width + 1);
      if (bits.at(-1) !== BIT_0) throw new Unreadable();
      return fixed(bits);
    };
    const value = settled(subject);
    let unmatched = reached;
    while (!acceptKeyword(tokens, 'endcase')) {
      if (acceptKeyword(tokens, 'default')) {
        tokens.accept(':');
        this.readStatement(unmatched, writes);
        if (tokens.current.text !== 'endcase') throw new Unreadable();
        continue;
      }
      let matches = BIT_0;
      do matches = gates.or(matches, truthOf(gates, equals(gates, value, settled(reader.expression()))));
      while (tokens.accept(','));
      tokens.expect(':');
      this.readStatement(gates.and(unmatched, matches), writes);
      unmatched = gates.and(unmatched, gates.not(matches));
    }
  }

  private readAssignment(reached: Bit, writes: Writes): void {
    const { reader } = this;
    const { tokens, gates } = reader;
    const parts = reader.target();
    if (tokens.accept('=')) for (const { name } of parts) this.blocking.add(name);
    else tokens.expect('<=');
    const targets = parts.flatMap(({ name, bits }) => bits.map((bit) => ({ name, bit })));
    const values = fitted(reader.expression(), targets.length);
    tokens.expect(';');
    for (const [at, { name, bit }] of targets.entries()) {
      const { when = BIT_0, value = values[at] } = writes.get(bit) ?? {};
      writes.set(bit, { name, when: gates.or(reached, when), value: gates.select(reached, values[at], value) });
    }
  }

  private readBracketed(): Operand {
    this.reader.tokens.expect('(');
    const inner = this.reader.expression();
    this.reader.tokens.expect(')');
    return inner;
  }

  private readCondition(): Bit {
    return truthOf(this.reader.gates, this.readBracketed());
  }
}

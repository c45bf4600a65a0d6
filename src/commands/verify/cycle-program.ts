import { cached } from '../../support/collections.js';
import { unsupported } from './gate-list.js';
import { type Code, NARROW, WIDE, wasmProgram } from './wasm-code.js';

/** A value in a CycleProgram: twice its node, plus 1 if inverted. Node 0 is zero. */
export type Value = number;
export const [FALSE, TRUE] = [0, 1];

enum Kind {
  Variable,
  Copy,
  And,
  Xor,
  Mux,
}

/** V8 compiles many small functions much faster than one large one. */
const BYTES_PER_FUNCTION = 4000;
/** Two values below this make one exact number, and a Map holds as many steps. */
const MOST_VALUES = 2 ** 25;
/** A value with one reader is computed in place, to this depth. */
const MOST_NESTING = 16;
const UNSTORED = -1;

export interface CompiledProgram {
  run(): void;
  readonly words: Int32Array;
  /** Where a variable or a copy starts in `words`. Those made one after another are neighbours. */
  placeOf(value: Value): number;
}

/** A value in terms of a table that has one for each node. */
export const folded = (same: Int32Array, value: Value): Value => same[value >> 1] ^ (value & 1);

/** The value of a step that needs no gate. */
function simplified(kind: Kind, a: Value, b: Value, select = FALSE): Value | undefined {
  if (kind === Kind.And) {
    if (a === FALSE || b === FALSE || a === (b ^ 1)) return FALSE;
    return a === TRUE || a === b ? b : b === TRUE ? a : undefined;
  }
  if (kind === Kind.Xor) return a <= TRUE || b <= TRUE ? a ^ b : undefined;
  if (kind === Kind.Mux) return select === FALSE ? b : select === TRUE || a === b ? a : undefined;
  return kind === Kind.Copy ? a : undefined;
}

/** Straight-line logic on many simulations at once, compiled to WebAssembly. */
export class CycleProgram {
  private readonly kinds: Kind[] = [Kind.Variable];
  /** Three for each node. */
  private readonly operands: Value[] = [FALSE, FALSE, FALSE];
  private readonly known = new Map<number | string, Value>();

  variable(): Value {
    return this.add(Kind.Variable, FALSE);
  }

  and(a: Value, b: Value): Value {
    return simplified(Kind.And, a, b) ?? cached(this.known, a * MOST_VALUES + b, () => this.add(Kind.And, a, b));
  }

  or(a: Value, b: Value): Value {
    return this.and(a ^ 1, b ^ 1) ^ 1;
  }

  xor(a: Value, b: Value): Value {
    return simplified(Kind.Xor, a, b) ?? cached(this.known, -a * MOST_VALUES - b, () => this.add(Kind.Xor, a, b));
  }

  mux(select: Value, low: Value, high: Value): Value {
    return (
      simplified(Kind.Mux, high, low, select) ??
      cached(this.known, `${select}?${high}:${low}`, () => this.add(Kind.Mux, high, low, select))
    );
  }

  /** A result of the program. What no copy depends on is never computed. */
  copy(value: Value): Value {
    return this.add(Kind.Copy, value);
  }

  /** By node: the simplest value that it equals while these variables have these constant values. */
  fold(constants: Iterable<readonly [variable: Value, constant: Value]>): Int32Array {
    const { kinds, operands } = this;
    const same = new Int32Array(kinds.length).fill(UNSTORED);
    for (const [variable, constant] of constants) same[variable >> 1] = constant;
    for (let node = 0; node < kinds.length; node++) {
      if (same[node] !== UNSTORED) continue;
      const a = folded(same, operands[3 * node]);
      const b = folded(same, operands[3 * node + 1]);
      same[node] = simplified(kinds[node], a, b, folded(same, operands[3 * node + 2])) ?? 2 * node;
    }
    return same;
  }

  /** Under a `fold`: how often each node is read on the way to the results, and how many gates that takes. */
  reads(same: Int32Array, results: readonly Value[]): { counts: Int32Array; gates: number } {
    const { kinds, operands } = this;
    const counts = new Int32Array(same.length);
    let gates = 0;
    for (const result of results) counts[same[result >> 1] >> 1]++;
    for (let node = same.length - 1; node > 0; node--) {
      if (counts[node] === 0 || kinds[node] === Kind.Variable) continue;
      gates++;
      for (let at = 3 * node; at < 3 * node + 3; at++) counts[same[operands[at] >> 1] >> 1]++;
    }
    return { counts, gates };
  }

  /** Adds to `target` what the results need under a `fold`, and gives their values there. */
  copyInto(
    target: CycleProgram,
    same: Int32Array,
    variables: ReadonlyMap<Value, Value>,
    results: readonly Value[],
  ): Value[] {
    const { kinds, operands } = this;
    const { counts } = this.reads(same, results);
    const moved = new Int32Array(same.length);
    const there = (value: Value): Value => folded(moved, folded(same, value));
    for (let node = 1; node < same.length; node++) {
      if (counts[node] === 0) continue;
      const [a, b, select] = [0, 1, 2].map((at) => there(operands[3 * node + at]));
      if (kinds[node] === Kind.Variable) moved[node] = variables.get(2 * node) as Value;
      else if (kinds[node] === Kind.Mux) moved[node] = target.mux(select, b, a);
      else moved[node] = kinds[node] === Kind.And ? target.and(a, b) : target.xor(a, b);
    }
    return results.map(there);
  }

  /** Each value has `width` words of 32 simulations. */
  compile(width: 1 | 4): CompiledProgram {
    const { kinds, operands } = this;
    const { slots, count } = this.assignSlots();
    const set = width === 1 ? NARROW : WIDE;
    const functions: Uint8Array[] = [];
    let code: Code = [];
    const push = (value: Value): void => {
      const slot = slots[value >> 1];
      if (slot !== UNSTORED) set.load(code, slot);
      if ((slot === UNSTORED ? compute(value >> 1) : 0) !== (value & 1)) set.not(code);
    };
    /** Gives 1 if it leaves the complement on the stack, which can save an instruction. */
    const compute = (node: number): number => {
      const [a, b, select] = [operands[3 * node], operands[3 * node + 1], operands[3 * node + 2]];
      if (kinds[node] === Kind.Mux) {
        set.mux(code, a, b, select, push);
        return 0;
      }
      const isOr = kinds[node] === Kind.And && (a & b & 1) === 1;
      push(isOr ? a ^ 1 : a);
      if (kinds[node] === Kind.Copy) return 0;
      push(isOr ? b ^ 1 : b);
      set[isOr ? 'or' : kinds[node] === Kind.And ? 'and' : 'xor'](code);
      return Number(isOr);
    };
    for (let node = 0; node < kinds.length; node++) {
      if (slots[node] === UNSTORED || kinds[node] === Kind.Variable) continue;
      set.store(code, slots[node], () => compute(node) && set.not(code));
      if (code.length < BYTES_PER_FUNCTION) continue;
      functions.push(Uint8Array.from(code));
      code = [];
    }
    const program = wasmProgram([...functions, Uint8Array.from(code)], count * width);
    return { ...program, placeOf: (value) => slots[value >> 1] * width };
  }

  private assignSlots(): { slots: Int32Array; count: number } {
    const { kinds, operands } = this;
    const readers = new Int32Array(kinds.length);
    const nesting = new Uint8Array(kinds.length);
    const slots = new Int32Array(kinds.length).fill(UNSTORED);
    for (let node = kinds.length - 1; node >= 0; node--) {
      if (kinds[node] <= Kind.Copy || readers[node] > 1 || nesting[node] > MOST_NESTING) slots[node] = 0;
      else if (readers[node] === 0) continue;
      for (let at = 3 * node; at < 3 * node + 3; at++) {
        // Without vectors a multiplexer reads its low side twice.
        readers[operands[at] >> 1] += kinds[node] === Kind.Mux && at === 3 * node + 1 ? 2 : 1;
        nesting[operands[at] >> 1] = slots[node] === UNSTORED ? nesting[node] + 1 : 1;
      }
    }
    let count = 0;
    for (let node = 0; node < slots.length; node++) if (slots[node] !== UNSTORED) slots[node] = count++;
    return { slots, count };
  }

  private add(kind: Kind, a: Value, b = FALSE, c = FALSE): Value {
    if (2 * this.kinds.length >= MOST_VALUES) unsupported(`more than ${MOST_VALUES / 2} gates`);
    this.operands.push(a, b, c);
    return 2 * (this.kinds.push(kind) - 1);
  }
}

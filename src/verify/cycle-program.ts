import { cached } from '../collections.js';
import { unsupported } from './gate-list.js';

/** A value in a CycleProgram: twice its slot, plus 1 if inverted. Slot 0 holds zero. */
export type Value = number;
export const [FALSE, TRUE] = [0, 1];

const [I32_AND, I32_XOR, I32_CONST, I32_LOAD, I32_STORE, CALL, END] = [0x71, 0x73, 0x41, 0x28, 0x36, 0x10, 0x0b];
/** V8 compiles many small functions much faster than one large one. */
const STEPS_PER_FUNCTION = 200;
/** Two values below this make one exact number, and a Map holds as many steps. */
const MOST_VALUES = 2 ** 25;

function leb(value: number): number[] {
  return value < 128 ? [value] : [(value & 127) | 128, ...leb(value >>> 7)];
}

const sized = (bytes: Uint8Array): Uint8Array => Buffer.concat([Uint8Array.from(leb(bytes.length)), bytes]);
const section = (id: number, items: readonly (readonly number[] | Uint8Array)[]): Uint8Array[] => [
  Uint8Array.of(id),
  sized(Buffer.concat([leb(items.length), ...items].map((item) => new Uint8Array(item)))),
];
const functionOf = (code: readonly number[]): Uint8Array => sized(new Uint8Array([0].concat(code, END)));

/** Straight-line logic on 32 simulations at once, compiled to WebAssembly. */
export class CycleProgram {
  private slots = 1;
  private steps = 0;
  /** The finished functions, and the code of the next. */
  private readonly functions: Uint8Array[] = [];
  private code: number[] = [];
  private readonly known = new Map<number | string, Value>();

  variable(): Value {
    return 2 * this.slots++;
  }

  and(a: Value, b: Value): Value {
    if (a === FALSE || b === FALSE || a === (b ^ 1)) return FALSE;
    if (a === TRUE || a === b) return b;
    return b === TRUE ? a : this.step(a * MOST_VALUES + b, () => this.read(a).read(b, I32_AND));
  }

  or(a: Value, b: Value): Value {
    return this.and(a ^ 1, b ^ 1) ^ 1;
  }

  xor(a: Value, b: Value): Value {
    return Math.min(a, b) <= TRUE ? a ^ b : this.step(-a * MOST_VALUES - b, () => this.read(a).read(b, I32_XOR));
  }

  mux(select: Value, low: Value, high: Value): Value {
    if (select <= TRUE) return select ? high : low;
    return this.step(`${select}?${high}:${low}`, () =>
      this.read(low).read(high, I32_XOR).read(select, I32_AND).read(low, I32_XOR),
    );
  }

  /** A new slot, next to the last one made, that takes this value. */
  copy(value: Value): Value {
    return this.store(() => this.read(value));
  }

  compile(): { run: () => void; words: Int32Array } {
    const parts = [...this.functions, functionOf(this.code)];
    const functions = [...parts, functionOf(parts.flatMap((_, index) => [CALL, ...leb(index)]))];
    const bytes = Buffer.concat([
      Uint8Array.of(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0),
      ...section(1, [[0x60, 0, 0]]),
      ...section(
        3,
        functions.map(() => [0]),
      ),
      ...section(5, [[0, ...leb((this.slots >> 14) + 1)]]),
      ...section(7, [
        [1, 0x72, 0, ...leb(parts.length)],
        [1, 0x6d, 2, 0],
      ]),
      ...section(10, functions),
    ]);
    const { r, m } = new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports;
    return { run: r as () => void, words: new Int32Array((m as WebAssembly.Memory).buffer) };
  }

  private step(key: number | string, compute: () => void): Value {
    return cached(this.known, key, () => this.store(compute));
  }

  private store(compute: () => void): Value {
    const result = this.variable();
    if (result >= MOST_VALUES) unsupported(`more than ${MOST_VALUES / 2} gates`);
    this.code.push(I32_CONST, 0);
    compute();
    this.access(I32_STORE, result);
    if (++this.steps % STEPS_PER_FUNCTION === 0) {
      this.functions.push(functionOf(this.code));
      this.code = [];
    }
    return result;
  }

  /** Puts the value on the stack, and combines it with the one below if there is an `operator`. */
  private read(value: Value, operator?: number): this {
    this.code.push(I32_CONST, 0);
    this.access(I32_LOAD, value);
    if (value & 1) this.code.push(I32_CONST, 0x7f, I32_XOR);
    if (operator) this.code.push(operator);
    return this;
  }

  private access(instruction: number, value: Value): void {
    this.code.push(instruction, 2);
    let offset = 4 * (value >> 1);
    for (; offset >= 128; offset >>>= 7) this.code.push((offset & 127) | 128);
    this.code.push(offset);
  }
}

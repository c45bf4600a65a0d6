/** A value in a CycleProgram: twice its slot, plus 1 if inverted. Slot 0 holds zero. */
export type Value = number;
export const [FALSE, TRUE] = [0, 1];

const [I32_AND, I32_XOR] = [0x71, 0x73];
/** V8 compiles many small functions much faster than one large one. */
const STEPS_PER_FUNCTION = 200;

function leb(value: number): number[] {
  return value < 128 ? [value] : [(value & 127) | 128, ...leb(value >>> 7)];
}

const sized = (bytes: readonly number[]): number[] => leb(bytes.length).concat(bytes);
const section = (id: number, items: readonly number[][]): number[] =>
  [id].concat(sized(leb(items.length).concat(items.flat())));

/** Straight-line logic on 32 simulations at once, compiled to WebAssembly. */
export class CycleProgram {
  private slots = 1;
  private readonly steps: number[][] = [];
  private readonly known = new Map<string, Value>();

  variable(): Value {
    return 2 * this.slots++;
  }

  and(a: Value, b: Value): Value {
    if (a === FALSE || b === FALSE || a === (b ^ 1)) return FALSE;
    if (a === TRUE || a === b) return b;
    return b === TRUE ? a : this.step(`${a}&${b}`, [...read(a), ...read(b), I32_AND]);
  }

  or(a: Value, b: Value): Value {
    return this.and(a ^ 1, b ^ 1) ^ 1;
  }

  xor(a: Value, b: Value): Value {
    return Math.min(a, b) <= TRUE ? a ^ b : this.step(`${a}^${b}`, [...read(a), ...read(b), I32_XOR]);
  }

  mux(select: Value, low: Value, high: Value): Value {
    if (select <= TRUE) return select ? high : low;
    const code = [...read(low), ...read(high), I32_XOR, ...read(select), I32_AND, ...read(low), I32_XOR];
    return this.step(`${select}?${high}:${low}`, code);
  }

  /** A new slot, next to the last one made, that takes this value. */
  copy(value: Value): Value {
    return this.store(read(value));
  }

  compile(): { run: () => void; words: Int32Array } {
    const bodies: number[][] = [];
    for (let at = 0; at < this.steps.length; at += STEPS_PER_FUNCTION)
      bodies.push(this.steps.slice(at, at + STEPS_PER_FUNCTION).flat());
    bodies.push(bodies.flatMap((_, index) => [0x10, ...leb(index)]));
    const bytes = [
      [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
      section(1, [[0x60, 0, 0]]),
      section(
        3,
        bodies.map(() => [0]),
      ),
      section(5, [[0, ...leb((this.slots >> 14) + 1)]]),
      section(7, [
        [1, 0x72, 0, ...leb(bodies.length - 1)],
        [1, 0x6d, 2, 0],
      ]),
      section(
        10,
        bodies.map((body) => sized([0, ...body, 0x0b])),
      ),
    ].flat();
    const { r, m } = new WebAssembly.Instance(new WebAssembly.Module(Uint8Array.from(bytes))).exports;
    return { run: r as () => void, words: new Int32Array((m as WebAssembly.Memory).buffer) };
  }

  private step(key: string, code: number[]): Value {
    if (!this.known.has(key)) this.known.set(key, this.store(code));
    return this.known.get(key) as Value;
  }

  private store(code: number[]): Value {
    const result = this.variable();
    this.steps.push([0x41, 0, ...code, 0x36, 2, ...leb(2 * result)]);
    return result;
  }
}

function read(value: Value): number[] {
  return [0x41, 0, 0x28, 2, ...leb(4 * (value >> 1)), ...(value & 1 ? [0x41, 0x7f, I32_XOR] : [])];
}

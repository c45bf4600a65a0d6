export type Code = number[];

/** The instructions of a stack machine on bit vectors of one width. A slot is one such vector in memory. */
export interface InstructionSet {
  load(code: Code, slot: number): void;
  store(code: Code, slot: number, pushValue: () => void): void;
  not(code: Code): void;
  and(code: Code): void;
  or(code: Code): void;
  xor(code: Code): void;
  mux(code: Code, high: number, low: number, select: number, push: (value: number) => void): void;
}

const [I32_AND, I32_OR, I32_XOR, I32_CONST, I32_LOAD, I32_STORE] = [0x71, 0x72, 0x73, 0x41, 0x28, 0x36];
const [VECTOR, V_LOAD, V_STORE, V_NOT, V_AND, V_OR, V_XOR, V_SELECT] = [0xfd, 0, 0x0b, 0x4d, 0x4e, 0x50, 0x51, 0x52];
const [CALL, END] = [0x10, 0x0b];
const WORDS_PER_PAGE = 2 ** 14;

function withNumber(code: Code, value: number): Code {
  let rest = value;
  for (; rest >= 128; rest >>>= 7) code.push((rest & 127) | 128);
  code.push(rest);
  return code;
}

function memoryAccess(load: Code, store: Code, sizeLog2: number): Pick<InstructionSet, 'load' | 'store'> {
  const access = (code: Code, instruction: Code, slot: number): void => {
    code.push(...instruction, sizeLog2);
    withNumber(code, slot << sizeLog2);
  };
  return {
    load(code, slot) {
      code.push(I32_CONST, 0);
      access(code, load, slot);
    },
    store(code, slot, pushValue) {
      code.push(I32_CONST, 0);
      pushValue();
      access(code, store, slot);
    },
  };
}

/** 32 bits. */
export const NARROW: InstructionSet = {
  ...memoryAccess([I32_LOAD], [I32_STORE], 2),
  not: (code) => code.push(I32_CONST, 0x7f, I32_XOR),
  and: (code) => code.push(I32_AND),
  or: (code) => code.push(I32_OR),
  xor: (code) => code.push(I32_XOR),
  mux(code, high, low, select, push) {
    push(low);
    push(high);
    code.push(I32_XOR);
    push(select);
    code.push(I32_AND);
    push(low);
    code.push(I32_XOR);
  },
};

/** 128 bits. */
export const WIDE: InstructionSet = {
  ...memoryAccess([VECTOR, V_LOAD], [VECTOR, V_STORE], 4),
  not: (code) => code.push(VECTOR, V_NOT),
  and: (code) => code.push(VECTOR, V_AND),
  or: (code) => code.push(VECTOR, V_OR),
  xor: (code) => code.push(VECTOR, V_XOR),
  mux(code, high, low, select, push) {
    for (const value of [high, low, select]) push(value);
    code.push(VECTOR, V_SELECT);
  },
};

const sized = (bytes: Uint8Array): Uint8Array => Buffer.concat([Uint8Array.from(withNumber([], bytes.length)), bytes]);
const section = (id: number, items: readonly (readonly number[] | Uint8Array)[]): Uint8Array[] => [
  Uint8Array.of(id),
  sized(Buffer.concat([withNumber([], items.length), ...items].map((item) => new Uint8Array(item)))),
];

/** A module with a memory of so many words. `run` goes through the pieces of code in order. */
export function wasmProgram(pieces: readonly Uint8Array[], words: number): { run: () => void; words: Int32Array } {
  const calls = Uint8Array.from(pieces.flatMap((_, index) => withNumber([CALL], index)));
  const functions = [...pieces, calls].map((code) =>
    sized(Buffer.concat([Uint8Array.of(0), code, Uint8Array.of(END)])),
  );
  const bytes = Buffer.concat([
    Uint8Array.of(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0),
    ...section(1, [[0x60, 0, 0]]),
    ...section(
      3,
      functions.map(() => [0]),
    ),
    ...section(5, [withNumber([0], Math.ceil(words / WORDS_PER_PAGE))]),
    ...section(7, [withNumber([1, 0x72, 0], pieces.length), [1, 0x6d, 2, 0]]),
    ...section(10, functions),
  ]);
  const { r, m } = new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports;
  return { run: r as () => void, words: new Int32Array((m as WebAssembly.Memory).buffer, 0, words) };
}

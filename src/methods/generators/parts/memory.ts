import { z } from 'zod';
import { hexOf } from '../../../support/bits.js';

export const storageKey = z
  .enum(['logic', 'rom'])
  .default('logic')
  .describe('logic writes the stored data as Verilog; rom leaves a clocked ROM port, and writes a memory image.');

/** Stored data: the module `<generator's name>_<name>`, with `address_i`, `data_o` and, as a ROM, `clk_i`. */
export interface Memory {
  readonly name: string;
  readonly isRom: boolean;
  readonly width: number;
  readonly msb: number;
  readonly addressWidth: number;
  readonly addressMsb: number;
  /** In hex. */
  readonly words: readonly string[];
}

/** Each word is given as fields of `fieldBits` bits, the lowest first. */
export function memoryOf(
  name: string,
  storage: z.output<typeof storageKey>,
  fieldBits: number,
  words: readonly (readonly number[])[],
): Memory {
  const width = fieldBits * words[0].length;
  const addressWidth = (words.length - 1).toString(2).length;
  const pack = (fields: readonly number[]): bigint =>
    fields.reduceRight((word, field) => (word << BigInt(fieldBits)) | BigInt(field), 0n);
  return {
    name,
    isRom: storage === 'rom',
    width,
    msb: width - 1,
    addressWidth,
    addressMsb: addressWidth - 1,
    words: words.map((word) => hexOf(pack(word), width)),
  };
}

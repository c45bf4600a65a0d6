/** Verilog's constants, as text. */

const BASED = /^-?(?:[1-9][\d_]*)?'s?(?:b[01xz][01xz_]*|o[0-7xz][0-7xz_]*|d\d[\d_]*|h[\da-fxz][\da-fxz_]*)$/i;
const WHOLE = /^[-+]?\d[\d_]*$/;
const REAL = /^[-+]?\d[\d_]*(?:\.\d[\d_]*(?:e[-+]?\d+)?|e[-+]?\d+)$/i;
const LARGEST_INTEGER = 2n ** 31n - 1n;

export const isReal = (literal: string): boolean => REAL.test(literal);

/** Whether a constant expression has a real number in it. */
export const holdsReal = (expression: string): boolean =>
  /(?<![\w'])\d[\d_]*(?:\.\d|e[-+]?\d)/i.test(expression.replace(/"(?:[^"\\]|\\.)*"/g, ''));

export const realValue = (literal: string): number => Number(literal.replaceAll('_', ''));

/** Bytes that are not plain ASCII become octal escapes, so that no text can end the string or the line. */
export function stringLiteral(bytes: Uint8Array): string {
  const characters = [...bytes].map((byte) =>
    byte < 32 || byte > 126 || '"\\`'.includes(String.fromCharCode(byte))
      ? `\\${byte.toString(8).padStart(3, '0')}`
      : String.fromCharCode(byte),
  );
  return `"${characters.join('')}"`;
}

/** A number that no Verilog integer holds gets a width of its own. */
function wholeLiteral(value: bigint): string {
  const size = value < 0n ? -value : value;
  if (value <= LARGEST_INTEGER && value >= -LARGEST_INTEGER) return `${value}`;
  const width = size <= LARGEST_INTEGER + 1n && value < 0n ? 32 : Math.max(64, size.toString(2).length + 1);
  return `${value < 0n ? '-' : ''}${width}'sd${size}`;
}

/** The constant with these bits, the most significant first. */
export function bitsLiteral(bits: string, isSigned: boolean): string {
  const size = `${bits.length}'${isSigned ? 's' : ''}`;
  if (/[^01]/.test(bits)) return `${size}b${bits}`;
  const value = BigInt(`0b${bits}`);
  return isSigned && bits.length === 32 ? wholeLiteral(BigInt.asIntN(32, value)) : `${size}h${value.toString(16)}`;
}

/**
 * What a value of a description means: a number if it is spelt like one, and otherwise a string. Double quotes around
 * it always make a string. Gives nothing for a malformed number such as `4'b12`.
 */
export function literalOf(value: number | string | boolean): string | undefined {
  const text = `${typeof value === 'boolean' ? Number(value) : value}`;
  if (WHOLE.test(text)) return wholeLiteral(BigInt(text.replaceAll('_', '')));
  if (isReal(text) || BASED.test(text)) return text;
  // A word processor curls the apostrophe.
  if (/^-?[\d_]*\s*['\u2018\u2019]/.test(text)) return undefined;
  return stringLiteral(Buffer.from(text.replace(/^"(.*)"$/s, '$1')));
}

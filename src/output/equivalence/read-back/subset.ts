import { NeedsSynthesis, type Token, type TokenStream, tokenize } from '../../../formats/verilog/tokens.js';
import { InputError } from '../../../support/diagnostics.js';

/** The text is outside the subset of Verilog that is read back. */
export class Unreadable extends Error {}

/** What `read` gives, or undefined if the text is outside the subset, malformed, or nested deeper than the stack. */
export function ifReadable<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error) {
    if ([Unreadable, InputError, NeedsSynthesis, RangeError].some((kind) => error instanceof kind)) return undefined;
    throw error;
  }
}

/** For the keywords that the tokens leave as names, since older netlists use them so. */
export function acceptKeyword(tokens: TokenStream, keyword: string): boolean {
  return tokens.current.text === keyword && Boolean(tokens.next());
}

export const tokensOf = (text: string): Generator<Token> => tokenize(text, '', new Map());

/** Text in a form that does not depend on its spacing. */
export const spaced = (tokens: Iterable<Token>): string => Array.from(tokens, ({ text }) => text).join(' ');

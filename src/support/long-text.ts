const LINES_PER_PIECE = 4096;

/** The texts of `count` lines, joined a few thousand at a time, since a string for each takes many times the memory. */
export function* joinedPieces(count: number, textOf: (line: number) => string, separator: string): Generator<string> {
  for (let first = 0; first < count; first += LINES_PER_PIECE) {
    const lines: string[] = [];
    for (let line = first; line < Math.min(count, first + LINES_PER_PIECE); line++) lines.push(textOf(line));
    yield lines.join(separator);
  }
}

/** Those lines in UTF-8, which lies outside the heap and may be longer than any string. */
export function joinedBytes(count: number, textOf: (line: number) => string, separator = ''): Buffer[] {
  return Array.from(joinedPieces(count, textOf, separator), (piece, at) => Buffer.from(at ? separator + piece : piece));
}

/** Visits each line that holds more than a `#` comment, trimmed. `cutShort`: the text ends with no line end. */
export function forEachLine(text: string, visit: (content: string, line: number, cutShort: boolean) => void): void {
  for (let start = 0, line = 1; start < text.length; line++) {
    const lineEnd = text.indexOf('\n', start);
    const whole = text.slice(start, lineEnd < 0 ? text.length : lineEnd);
    const comment = whole.indexOf('#');
    const content = (comment < 0 ? whole : whole.slice(0, comment)).trim();
    if (content) visit(content, line, lineEnd < 0);
    start += whole.length + 1;
  }
}

const EXCERPT_LENGTH = 60;

/** A piece of a user's file, quoted and short enough for a message. */
export function excerpt(text: string): string {
  return JSON.stringify(text.length > EXCERPT_LENGTH ? `${text.slice(0, EXCERPT_LENGTH)}...` : text);
}

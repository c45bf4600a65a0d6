/** Innermost lists and objects take one line each, so that a small change gives a small diff. */
export function jsonText(content: object): string {
  const write = (value: unknown, indent: string): string => {
    const isNested = (part: unknown): boolean => typeof part === 'object' && part !== null;
    if (!isNested(value) || !Object.values(value as object).some(isNested)) return JSON.stringify(value);
    const isList = Array.isArray(value);
    const lines = Object.entries(value as object)
      .filter(([, part]) => part !== undefined)
      .map(([key, part]) => `${indent}  ${isList ? '' : `"${key}": `}${write(part, `${indent}  `)}`);
    return `${isList ? '[' : '{'}\n${lines.join(',\n')}\n${indent}${isList ? ']' : '}'}`;
  };
  return `${write(content, '')}\n`;
}

/** By macro name, its text. */
export type Defines = Readonly<Record<string, string>>;

/** What a macro stands for when only its name is given, as with the `-D` of simulators. */
export const USUAL_MACRO_TEXT = '1';

/** Parts `NAME` or `NAME=TEXT`. */
export function splitDefine(entry: string): [name: string, text: string] {
  const [name, text = USUAL_MACRO_TEXT] = entry.split(/=(.*)/s);
  return [name, text];
}

/** Why a macro cannot be defined so, if it cannot. */
export function defineProblem(name: string, text: string): string | undefined {
  if (!/^[A-Za-z_]\w*$/.test(name)) return `${JSON.stringify(name)} is not a name for a macro`;
  const outsideStrings = text.replace(/"(?:[^"\\]|\\.)*"/g, '');
  if (/[\r\n]/.test(text) || /"|\/[/*]|\\\s*$/.test(outsideStrings)) {
    return `the text of macro ${name} has a line break, a comment or an unclosed string`;
  }
  return undefined;
}

export const DEFINE_REMEDY = 'Give a name of letters, digits and underscores, and one line of Verilog as its text.';

/** The Verilog that every reader takes before the first file, so that the macros mean the same to all. */
export function definesText(defines: Defines = {}): string {
  return Object.entries(defines)
    .map(([name, text]) => `\`define ${name} ${text}\n`)
    .join('');
}

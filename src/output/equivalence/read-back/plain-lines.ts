import { type Token, tokenize } from '../../../formats/verilog/tokens.js';
import type { ExpressionReader } from './expressions.js';
import { addInstance, type Connection, type TypeFinder } from './instances.js';

// Most of a netlist is lines that hold one wire, or one instance with a name on each pin. Reading is the larger
// part of the proof's time, so those are taken whole and not token by token.

const NAME = String.raw`[A-Za-z_]\w*`;
const listOf = (item: string): string => `${item}(?:, ${item})*`;
const PINS = `(?:${listOf(NAME)}|${listOf(String.raw`\.${NAME}\(${NAME}\)`)})`;
const GATE = /^(?:n?and|n?or|xn?or|(?:buf|not)(?:if[01])?)$/;
/** A run is limited, since the matcher keeps a record of each line. */
const RUN = new RegExp(String.raw`((?:\n {2}(?:wire ${NAME}|${NAME} ${NAME} \(${PINS}\));(?=\n)){1,512})`);

/**
 * The tokens of a file, with one for each run of plain lines. A run that lies in a comment or under a condition leaves that
 * unclosed, and one within a statement is out of place, so neither is misread.
 */
export function* tokensWithRuns(text: string): Generator<Token> {
  const macros = new Map<string, string>();
  for (const [index, piece] of text.split(RUN).entries()) {
    if (index % 2 === 1) yield { kind: 'directive', text: piece, line: 0 };
    else yield* tokenize(piece, '', macros);
  }
}

export const isRun = ({ kind, text }: Token): boolean => kind === 'directive' && text.startsWith('\n');

export function readRun({ text }: Token, reader: ExpressionReader, findType: TypeFinder): void {
  const words = text.match(/[\w.]+|;/g) as string[];
  for (let at = 0; at < words.length; at++) {
    const type = words[at++];
    const name = words[at++];
    const connections: Connection[] = [];
    while (words[at] !== ';') {
      const pin = words[at].startsWith('.') ? words[at++].slice(1) : connections.length;
      connections.push({ pin, value: reader.whole(words[at++]) });
    }
    if (type === 'wire' && connections.length === 0) reader.gates.declare(name);
    else addInstance(reader.gates, { type, isGate: GATE.test(type), name, connections }, findType);
  }
}

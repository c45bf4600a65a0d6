import { inputError } from '../../support/diagnostics.js';

export interface Word {
  readonly text: string;
  readonly line: number;
}

export interface Statement {
  /** In capitals: the section that holds the statement, or '' for none. */
  readonly section: string;
  readonly words: readonly Word[];
}

const SECTIONS = new Set(
  `PROPERTYDEFINITIONS VIAS STYLES NONDEFAULTRULES REGIONS COMPONENTS PINS PINPROPERTIES BLOCKAGES SLOTS FILLS
  SPECIALNETS NETS SCANCHAINS GROUPS`.split(/\s+/),
);
const TOKEN = /\n|#.*|"(?:[^"\\\n]|\\.)*"|(?:[^\s;\\]|\\\S)+|;/g;

/** The statements up to END DESIGN, without their semicolons. Of the sections, only the `wanted` ones are given. */
export function* defStatements(text: string, file: string, wanted: ReadonlySet<string>): Generator<Statement> {
  const mistake = (line: number, cause: string, remedy: string) =>
    inputError('DEF_SYNTAX', { file, line }, cause, remedy);
  let section = '';
  let words: Word[] = [];
  let first = '';
  let line = 1;
  for (const [token] of text.matchAll(TOKEN)) {
    if (token === '\n') line++;
    else if (token.startsWith('#')) continue;
    else if (first === 'BEGINEXT') first = token.toUpperCase() === 'ENDEXT' ? '' : first;
    else if (first === 'END') {
      const name = token.toUpperCase();
      if (name !== (section || 'DESIGN')) {
        throw mistake(
          line,
          `END ${token} stands where END ${section || 'DESIGN'} should`,
          'Close each section in turn.',
        );
      }
      if (!section) return;
      [section, first] = ['', ''];
    } else if (token === ';') {
      if (!section && SECTIONS.has(first)) section = first;
      else if (words.length > 0) yield { section, words };
      [words, first] = [[], ''];
    } else {
      if (token === '-' && first === '-' && wanted.has(section)) {
        throw mistake(words[0].line, 'this statement has no ";"', 'End it with one.');
      }
      first ||= token.toUpperCase();
      // The only section with no count, and so no semicolon, after its name.
      if (first === 'PROPERTYDEFINITIONS') [section, first] = [first, ''];
      else if (first !== 'END' && first !== 'BEGINEXT' && (!section || wanted.has(section)))
        words.push({ text: token, line });
    }
  }
  const cause = `the file is truncated: it ends before END ${section || 'DESIGN'}`;
  throw inputError('FILE_TRUNCATED', { file, line }, cause, 'Check that it is a DEF file, and copy it again.');
}

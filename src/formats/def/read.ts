import { Diagnostics, type InputError, inputError } from '../../support/diagnostics.js';
import { excerpt } from '../lines.js';
import { readText } from '../text-file.js';
import { defStatements, type Word } from './statements.js';

/** In microns, or in the file's own units if it has no UNITS. */
export interface Position {
  readonly x: number;
  readonly y: number;
}

export interface Placeable {
  /** Absent if it is not placed. */
  readonly position?: Position;
  readonly line: number;
}

/** A pin of a component, or a port of the design if there is no component. */
export interface ChainEnd {
  readonly component?: string;
  readonly pin?: string;
}

export interface ChainMember {
  readonly name: string;
  readonly inPin?: string;
  readonly outPin?: string;
  readonly bits: number;
  /** Which of the chain's ORDERED lists holds it, from 0; absent if it is FLOATING. */
  readonly orderedList?: number;
  readonly line: number;
}

export interface DefChain {
  readonly name: string;
  readonly partition?: { readonly name: string; readonly maxBits?: number };
  readonly start: ChainEnd;
  /** In the file's order, without the components at the start and the stop. */
  readonly members: readonly ChainMember[];
  readonly stop: ChainEnd;
  readonly line: number;
}

/** Names are spelled as in a flat netlist: unescaped, with `.` between levels and `[ ]` around a bus's index. */
export interface Def {
  readonly components: ReadonlyMap<string, Placeable>;
  readonly pins: ReadonlyMap<string, Placeable>;
  readonly chains: readonly DefChain[];
}

const WANTED_SECTIONS = new Set(['COMPONENTS', 'PINS', 'SCANCHAINS']);
const PLACEMENTS = new Set(['PLACED', 'FIXED', 'COVER']);
const ANNOTATION = /\(\s*(IN|OUT|BITS)\s+(\S+?)\s*\)(?=\s|$|\()/gi;

/** Reads the placement and the scan chains of a DEF file, and throws all its mistakes at once. */
export function readDef(file: string): Def {
  const diagnostics = new Diagnostics();
  const reader = new DefReader(file);
  diagnostics.attempt(() => {
    for (const { section, words } of defStatements(readText(file), file, WANTED_SECTIONS)) {
      diagnostics.attempt(() => (section ? reader.readItem(section, words) : reader.readSetting(words)));
    }
  });
  diagnostics.throwIfErrors();
  const { components, pins, chains } = reader;
  return { components, pins, chains: [...chains.values()] };
}

/** What follows a `+`. */
interface Clause {
  readonly keyword: string;
  readonly operands: Word[];
  readonly line: number;
}

class DefReader {
  readonly components = new Map<string, Placeable>();
  readonly pins = new Map<string, Placeable>();
  readonly chains = new Map<string, DefChain>();
  private readonly members = new Map<string, ChainMember>();
  private divider = '/';
  private brackets = '[]';
  private unitsPerMicron = 1;

  constructor(private readonly file: string) {}

  readSetting([{ text, line }, ...operands]: readonly Word[]): void {
    const keyword = text.toUpperCase();
    const quoted = (length: number, example: string): string => {
      const value = operands[0]?.text.replace(/^"(.*)"$/, '$1');
      if (value?.length !== length)
        throw this.mistake(line, `syntax error in ${keyword}`, `Write ${keyword} "${example}" ;`);
      return value;
    };
    if (keyword === 'DIVIDERCHAR') this.divider = quoted(1, '/');
    if (keyword === 'BUSBITCHARS') this.brackets = quoted(2, '[]');
    if (keyword === 'UNITS') this.unitsPerMicron = this.count(operands[2]?.text, line);
  }

  readItem(section: string, words: readonly Word[]): void {
    const [{ text: dash, line }, { text: written } = { text: '+' }] = words;
    if (dash !== '-' || written === '+')
      throw this.mistake(line, `syntax error in ${section}`, 'Start each entry with "- NAME".');
    const clauses: Clause[] = [];
    for (const [index, word] of words.entries()) {
      if (words[index - 1]?.text === '+')
        clauses.push({ keyword: word.text.toUpperCase(), operands: [], line: word.line });
      else if (word.text !== '+') clauses.at(-1)?.operands.push(word);
    }
    if (section === 'SCANCHAINS') this.add(this.chains, written, this.chainOf(written, clauses, line));
    else {
      const placement = clauses.find(({ keyword }) => PLACEMENTS.has(keyword));
      const entry = { position: placement && this.positionOf(placement), line };
      this.add(section === 'PINS' ? this.pins : this.components, this.plainName(written), entry);
    }
  }

  private add<Entry extends { readonly line: number }>(entries: Map<string, Entry>, name: string, entry: Entry): void {
    const earlier = entries.get(name);
    if (earlier)
      throw this.mistake(entry.line, `${excerpt(name)} is already listed on line ${earlier.line}`, 'Remove one.');
    entries.set(name, entry);
  }

  private plainName(written: string): string {
    const { divider, brackets } = this;
    return written.replace(/\\(.)|\W/g, (character, escaped?: string) => {
      return escaped ?? (character === divider ? '.' : ('[]'[brackets.indexOf(character)] ?? character));
    });
  }

  private positionOf({ keyword, operands, line }: Clause): Position {
    const [, x, y] = /^\( ?(\S+) (\S+?) ?\)/.exec(textOf(operands)) ?? [];
    const position = { x: Number(x) / this.unitsPerMicron, y: Number(y) / this.unitsPerMicron };
    if (Number.isFinite(position.x + position.y)) return position;
    throw this.mistake(line, `${keyword} has no position`, `Write + ${keyword} ( X Y ) ORIENTATION.`);
  }

  private chainOf(name: string, clauses: readonly Clause[], line: number): DefChain {
    const clause = (wanted: string): Clause | undefined => clauses.find(({ keyword }) => keyword === wanted);
    const common = annotationsOf(clause('COMMONSCANPINS')?.operands ?? []);
    const end = (keyword: string, commonPin?: string): ChainEnd => {
      const [owner, pin] = (clause(keyword)?.operands ?? []).map(({ text }) => this.plainName(text));
      if (owner && owner.toUpperCase() !== 'PIN') return { component: owner, pin: pin ?? commonPin };
      if (pin) return { pin };
      throw this.mistake(
        line,
        `chain ${name} has no ${keyword}`,
        `Add + ${keyword} PIN PORT or + ${keyword} COMPONENT PIN.`,
      );
    };
    const members: ChainMember[] = [];
    let lists = 0;
    for (const { keyword, operands, line: clauseLine } of clauses) {
      if (['PARTITION', 'COMMONSCANPINS', 'START', 'STOP'].includes(keyword)) continue;
      if (keyword !== 'FLOATING' && keyword !== 'ORDERED') {
        const remedy = 'Use PARTITION, COMMONSCANPINS, START, FLOATING, ORDERED and STOP.';
        throw this.mistake(clauseLine, `chain ${name} has the unknown part ${excerpt(keyword)}`, remedy);
      }
      const orderedList = keyword === 'ORDERED' ? lists++ : undefined;
      for (const words of splitMembers(operands)) members.push(this.memberOf(words, common, orderedList));
    }
    const [partition, , maxBits] = clause('PARTITION')?.operands ?? [];
    return {
      name,
      partition: partition && { name: partition.text, maxBits: maxBits && this.count(maxBits.text, maxBits.line) },
      start: end('START', common.get('OUT')),
      members,
      stop: end('STOP', common.get('IN')),
      line,
    };
  }

  private memberOf(
    [{ text, line }, ...notes]: Word[],
    common: ReadonlyMap<string, string>,
    orderedList?: number,
  ): ChainMember {
    if (text.startsWith('(') || textOf(notes).replace(ANNOTATION, '').trim()) {
      throw this.mistake(
        line,
        `syntax error in the pins of ${excerpt(text)}`,
        'Write NAME ( IN pin ) ( OUT pin ) ( BITS count ).',
      );
    }
    const own = new Map([...common, ...annotationsOf(notes)]);
    const [inPin, outPin] = [own.get('IN'), own.get('OUT')].map((pin) => pin && this.plainName(pin));
    const member = {
      name: this.plainName(text),
      inPin,
      outPin,
      bits: this.count(own.get('BITS') ?? '1', line, 0),
      orderedList,
      line,
    };
    this.add(this.members, member.name, member);
    return member;
  }

  private count(text: string | undefined, line: number, least = 1): number {
    if (Number.isInteger(Number(text)) && Number(text) >= least) return Number(text);
    throw this.mistake(line, `expected a count, found ${excerpt(text ?? '')}`, `Give a whole number from ${least}.`);
  }

  private mistake(line: number, cause: string, remedy: string): InputError {
    return inputError('DEF_SYNTAX', { file: this.file, line }, cause, remedy);
  }
}

function textOf(words: readonly Word[]): string {
  return words.map(({ text }) => text).join(' ');
}

function annotationsOf(words: readonly Word[]): Map<string, string> {
  return new Map([...textOf(words).matchAll(ANNOTATION)].map(([, key, value]) => [key.toUpperCase(), value]));
}

/** Each name, with the brackets that follow it. */
function splitMembers(words: readonly Word[]): Word[][] {
  const members: Word[][] = [];
  let depth = 0;
  for (const word of words) {
    if (members.length === 0 || (depth === 0 && !word.text.startsWith('('))) members.push([]);
    members[members.length - 1].push(word);
    depth += word.text.split('(').length - word.text.split(')').length;
  }
  return members;
}

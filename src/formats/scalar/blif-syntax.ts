import { type Diagnostics, type InputError, inputError } from '../../support/diagnostics.js';
import { excerpt, forEachLine } from '../lines.js';
import { type Mention, moduleNameOf } from './scalar-module.js';
import type { Product } from './sum-of-products.js';

/** A `.names` table. Its rows list where the net has the value `level`. */
export interface Table extends Mention {
  readonly kind: 'table';
  readonly inputs: readonly string[];
  readonly rows: Product[];
  level?: string;
}

export interface Latch extends Mention {
  readonly kind: 'latch';
  readonly data: string;
  readonly trigger: string;
  readonly clock?: string;
  readonly hasInitialValue: boolean;
}

export interface Subcircuit {
  readonly kind: 'subcircuit';
  readonly type: string;
  readonly pins: readonly (readonly [pin: string, net: string])[];
  readonly line: number;
  name?: string;
}

export interface Model {
  readonly name: string;
  readonly line: number;
  readonly inputs: Map<string, Mention>;
  readonly outputs: Mention[];
  readonly clocks: Mention[];
  readonly parts: (Table | Latch | Subcircuit)[];
}

/** Timing, area and notes, which leave the logic as it is. */
const IGNORED =
  /^\.(?:area|delay|wire|wire_load_slope|cycle|clock_event|latch_order|code|attr|param|blackbox|(?:default_)?(?:input_arrival|output_required|input_drive|output_load|max_input_load))$/;
const TRIGGERS = ['re', 'fe', 'ah', 'al'];

export function parseBlif(text: string, file: string, diagnostics: Diagnostics): Model[] {
  const parser = new Parser(file);
  let open: { content: string; line: number } | undefined;
  forEachLine(text, (more, moreLine) => {
    const { content, line } = open
      ? { content: `${open.content} ${more}`, line: open.line }
      : { content: more, line: moreLine };
    open = content.endsWith('\\') ? { content: content.slice(0, -1), line } : undefined;
    if (!open) diagnostics.attempt(() => parser.read(content.trim().split(/\s+/), line));
  });
  if (open) {
    const cause = 'the file is truncated: it ends inside a continued line';
    diagnostics.error('FILE_TRUNCATED', { file, line: open.line }, cause, 'Copy or download the file again.');
  } else if (parser.models.length === 0) {
    diagnostics.error('BLIF_SYNTAX', { file, line: 1 }, 'the file holds no model', 'Check that it is a BLIF file.');
  } else if (parser.unfinishedTable) {
    const cause = `the file is truncated: it ends before the rows of ${parser.unfinishedTable.net}, with no .end`;
    diagnostics.error('FILE_TRUNCATED', { file, line: parser.unfinishedTable.line }, cause, 'Copy the file again.');
  }
  return parser.models;
}

class Parser {
  readonly models: Model[] = [];
  private model?: Model;
  /** The table that rows belong to. */
  private table?: Table;
  /** Lines are skipped until this directive. */
  private skipTo?: string;
  private line = 1;

  constructor(private readonly file: string) {}

  /** A table with no rows is the constant 0, so a file that is cut there would be misread. */
  get unfinishedTable(): Table | undefined {
    return this.table?.level === undefined ? this.table : undefined;
  }

  read([word, ...operands]: string[], line: number): void {
    this.line = line;
    const directive = word.toLowerCase();
    if (this.skipTo && directive !== this.skipTo && directive !== '.model') return;
    this.skipTo = undefined;
    if (!word.startsWith('.')) {
      this.readRow([word, ...operands]);
      return;
    }
    this.table = undefined;
    if (directive === '.model') this.begin(operands[0]);
    else if (directive === '.end') this.model = undefined;
    else if (directive === '.exdc') this.skipTo = '.end';
    else if (directive === '.start_kiss') this.skipTo = '.end_kiss';
    else if (directive !== '.end_kiss' && !IGNORED.test(directive)) this.readContents(directive, operands);
  }

  private begin(name = moduleNameOf(this.file)): Model {
    this.model = { name, line: this.line, inputs: new Map(), outputs: [], clocks: [], parts: [] };
    this.models.push(this.model);
    return this.model;
  }

  private readContents(directive: string, operands: string[]): void {
    if (!this.model && this.models.length > 0) {
      this.skipTo = '.model';
      throw this.mistake(`${excerpt(directive)} stands after .end`, 'Move it up, or start a .model.');
    }
    const { inputs, outputs, clocks, parts } = this.model ?? this.begin();
    const { line } = this;
    const mentions = operands.map((net) => ({ net, line }));
    switch (directive) {
      case '.inputs':
        for (const input of mentions) {
          const earlier = inputs.get(input.net);
          if (earlier)
            throw this.mistake(`input ${input.net} is already declared on line ${earlier.line}`, 'Remove one.');
          inputs.set(input.net, input);
        }
        break;
      case '.outputs':
        for (const output of mentions) outputs.push(output);
        break;
      case '.clock':
        for (const clock of mentions) clocks.push(clock);
        break;
      case '.names':
        if (operands.length === 0) throw this.mistake('.names has no nets', 'Write .names INPUT ... OUTPUT.');
        this.table = { kind: 'table', ...mentions[mentions.length - 1], inputs: operands.slice(0, -1), rows: [] };
        parts.push(this.table);
        break;
      case '.conn':
      case '.barbuf':
        if (operands.length !== 2) throw this.mistake(`${directive} takes two nets`, `Write ${directive} FROM TO.`);
        parts.push({ kind: 'table', ...mentions[1], inputs: [operands[0]], rows: [{ inputs: '1', line }], level: '1' });
        break;
      case '.latch':
        parts.push(this.latchOf(operands));
        break;
      case '.subckt':
      case '.gate':
        parts.push(this.subcircuitOf(directive, operands));
        break;
      case '.cname': {
        const last = parts.at(-1);
        if (last?.kind === 'subcircuit') last.name = operands[0];
        break;
      }
      default: {
        const remedy =
          directive === '.search'
            ? 'Remove it, and list that file under design.netlist.'
            : 'Use .model, .inputs, .outputs, .clock, .names, .latch, .subckt, .gate and .end.';
        throw this.mistake(`the directive ${excerpt(directive)} is not supported`, remedy);
      }
    }
  }

  private readRow(words: string[]): void {
    const { table, line } = this;
    const row = excerpt(words.join(' '));
    if (!table) throw this.mistake(`syntax error in ${row}`, 'A line starts with a directive, or is a row of .names.');
    const level = words[words.length - 1];
    const inputs = words.slice(0, -1).join('');
    const earlierLevel = table.level;
    table.level ??= /^[01]$/.test(level) ? level : '1';
    const badRow = (cause: string, remedy: string): InputError =>
      inputError('BLIF_ROW', { file: this.file, line }, `the row ${row} of ${table.net} ${cause}`, remedy);
    if (inputs.length !== table.inputs.length || /[^01-]/.test(inputs) || !/^[01]$/.test(level)) {
      throw badRow('is malformed', `Give ${table.inputs.length} of 0, 1 or -, then a space, then 0 or 1.`);
    }
    if (earlierLevel && earlierLevel !== level) {
      throw badRow(`gives ${level}, but an earlier one gives ${earlierLevel}`, 'List only the 1s or only the 0s.');
    }
    table.rows.push({ inputs, line });
  }

  private latchOf([data, net, ...rest]: string[]): Latch {
    const initial = rest.length % 2 === 1 ? rest.pop() : '3';
    const [word = 're', clock = 'NIL'] = rest;
    const trigger = word.toLowerCase();
    const hasClock = clock.toUpperCase() !== 'NIL';
    if (!net || rest.length > 2 || !/^[0-3]$/.test(initial ?? '') || !TRIGGERS.includes(trigger)) {
      throw this.mistake('syntax error in .latch', `Write .latch D Q [${TRIGGERS.join('|')} CLOCK] [0|1|2|3].`);
    }
    if (!hasClock && trigger !== 're')
      throw this.mistake(`the ${trigger} latch ${net} has no clock`, 'Name its clock.');
    const hasInitialValue = initial === '0' || initial === '1';
    return { kind: 'latch', net, line: this.line, data, trigger, clock: hasClock ? clock : undefined, hasInitialValue };
  }

  private subcircuitOf(directive: string, [type, ...pairs]: string[]): Subcircuit {
    const pins = (pairs.join(' ').replace(/ ?= ?/g, '=').match(/\S+/g) ?? []).map((pair) =>
      /^([^=]+)=(.+)$/.exec(pair),
    );
    if (!type || type.includes('=') || pins.includes(null)) {
      throw this.mistake(`syntax error in ${directive}`, `Write ${directive} TYPE PIN=NET ...`);
    }
    return {
      kind: 'subcircuit',
      type,
      line: this.line,
      pins: pins.flatMap((pair) => (pair ? [[pair[1], pair[2]]] : [])),
    };
  }

  private mistake(cause: string, remedy: string): InputError {
    return inputError('BLIF_SYNTAX', { file: this.file, line: this.line }, cause, remedy);
  }
}

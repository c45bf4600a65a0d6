import type { Module } from '../../design/netlist/design.js';
import { type Diagnostics, InputError, inputError } from '../../support/diagnostics.js';
import { LIMITS } from '../../support/limits.js';
import { excerpt, forEachLine } from '../lines.js';
import { moduleNameOf, ScalarModule } from './scalar-module.js';
import { type Product, SumsOfProducts } from './sum-of-products.js';

export interface Cube extends Product {
  /** Per output, the set that holds the cube: `1` on, `0` off, `-` don't care, `~` none. */
  readonly outputs: string;
}

/** A two-level function. What no cube covers is 0 for the types `f` and `fd`, and a don't care for the others. */
export interface Cover {
  readonly type: 'f' | 'fd' | 'fr' | 'fdr';
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  readonly cubes: readonly Cube[];
}

const TYPES = ['f', 'fd', 'fr', 'fdr'] as const;
const SYNONYMS: Readonly<Record<string, string>> = { 2: '-', 3: '~', 4: '1' };
/** Hints for a minimiser or a layout, which leave the function as it is. */
const IGNORED = new Set(['.phase', '.pair', '.model', '.name']);

/** Reads an Espresso PLA file. Undefined if it has errors. */
export function readCover(text: string, file: string, diagnostics: Diagnostics): Cover | undefined {
  const reader = new CoverReader(file);
  let isSound = true;
  forEachLine(text, (content, line) => {
    try {
      reader.read(content, line);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      // Without the sizes, every later line would be reported too.
      if (isSound || reader.hasSizes) diagnostics.add(error.diagnostics[0]);
      isSound = false;
    }
  });
  return isSound ? diagnostics.attempt(() => reader.finish()) : undefined;
}

/** The on-set as an AND plane and an OR plane. Don't cares become 0. */
export function coverModule(cover: Cover, file: string): Module {
  const [inputs, outputs] = [cover.inputs, cover.outputs].map((names) => names.map((net) => ({ net, line: 1 })));
  const module = new ScalarModule(inputs, outputs, [], []);
  const sums = new SumsOfProducts(module, cover.inputs);
  for (const [index, net] of cover.outputs.entries()) {
    const onSet = cover.cubes.filter((cube) => cube.outputs[index] === '1');
    sums.drive({ net, line: onSet[0]?.line ?? 1 }, onSet, false);
  }
  return module.finish(moduleNameOf(file), file, 1);
}

class CoverReader {
  private type: Cover['type'] = 'fd';
  private readonly counts = new Map<string, { readonly value: number; readonly line: number }>();
  private readonly labels = new Map<string, { readonly names: string[]; readonly line: number }>();
  private readonly cubes: Cube[] = [];
  /** The start of a cube that goes on in the next line. */
  private open?: { readonly values: string; readonly line: number };
  private hasEnded = false;

  constructor(private readonly file: string) {}

  get hasSizes(): boolean {
    return this.counts.has('.i') && this.counts.has('.o');
  }

  read(content: string, line: number): void {
    if (this.hasEnded) return;
    if (content.startsWith('.')) this.readDirective(content.split(/\s+/), line);
    else this.readValues(content.replace(/[\s|]/g, ''), line);
  }

  finish(): Cover {
    const { file, open, cubes, type } = this;
    if (!this.hasSizes) throw this.noSizes(1);
    if (open) {
      const cause = `the file is truncated: it ends inside a cube, after ${open.values.length} of ${this.width} values`;
      throw inputError(
        'FILE_TRUNCATED',
        { file, line: open.line },
        cause,
        'Complete the cube, or copy the file again.',
      );
    }
    const stated = this.counts.get('.p');
    if (stated && stated.value !== cubes.length) {
      const cause = `.p announces ${stated.value} cubes, but the file has ${cubes.length}`;
      throw this.mistake(stated.line, cause, 'Check that the file is whole, then correct or remove .p.');
    }
    const [inputs, outputs] = [this.namesOf('.ilb', '.i', 'in'), this.namesOf('.ob', '.o', 'out')];
    const seen = new Set<string>();
    for (const [index, name] of [...inputs, ...outputs].entries()) {
      const { line } = (index >= inputs.length && this.labels.get('.ob')) || this.labels.get('.ilb') || { line: 1 };
      if (seen.has(name)) throw this.mistake(line, `two columns are named ${excerpt(name)}`, 'Rename one.');
      seen.add(name);
    }
    const meaningless = { f: /[0-]/g, fd: /0/g, fr: /-/g, fdr: /~/g }[type];
    const meant = cubes.map((cube) => ({ ...cube, outputs: cube.outputs.replace(meaningless, '~') }));
    return { type, inputs, outputs, cubes: meant };
  }

  private count(directive: string): number {
    return this.counts.get(directive)?.value ?? 0;
  }

  private get width(): number {
    return this.count('.i') + this.count('.o');
  }

  private readDirective([word, ...operands]: string[], line: number): void {
    const directive = word.toLowerCase();
    const { open } = this;
    this.open = undefined;
    if (open) throw this.wrongWidth(open.values.length, open.line);
    if (directive === '.e' || directive === '.end') this.hasEnded = true;
    else if (this.counts.has(directive) || this.labels.has(directive)) {
      throw this.mistake(line, `${directive} is given twice`, 'Remove one.');
    } else if (directive === '.ilb' || directive === '.ob') this.labels.set(directive, { names: operands, line });
    else if (directive === '.i' || directive === '.o' || directive === '.p') {
      const value = /^\d+$/.test(operands.join(' ')) ? Number(operands[0]) : -1;
      const [least, most] = directive === '.p' ? [0, LIMITS.instances] : [1, LIMITS.busWidth];
      if (value < least || value > most) {
        const cause = `${directive} is followed by ${excerpt(operands.join(' '))}`;
        throw this.mistake(line, cause, `Give one whole number from ${least} to ${most}.`);
      }
      this.counts.set(directive, { value, line });
    } else if (directive === '.type') {
      const type = TYPES.find((known) => known === operands.join(' ').toLowerCase());
      if (!type) throw this.mistake(line, `unknown type ${excerpt(operands.join(' '))}`, `Use ${TYPES.join(', ')}.`);
      this.type = type;
    } else if (!IGNORED.has(directive)) {
      const remedy = 'Only binary PLAs are read: use .i, .o, .p, .ilb, .ob, .type and .e.';
      throw this.mistake(line, `the directive ${excerpt(word)} is not supported`, remedy);
    }
  }

  private readValues(more: string, line: number): void {
    if (!this.hasSizes) throw this.noSizes(line);
    const { open, width } = this;
    this.open = undefined;
    const values = (open?.values ?? '') + more;
    const inputCount = this.count('.i');
    const stray = /[^012-]/u.exec(values.slice(0, inputCount)) ?? /[^0-4~-]/u.exec(values.slice(inputCount));
    if (values.length > width)
      throw open ? this.wrongWidth(open.values.length, open.line) : this.wrongWidth(more.length, line);
    if (stray) {
      const remedy = 'Inputs are 0, 1 or -; outputs are 0, 1, - or ~.';
      throw this.mistake(line, `the cube holds ${excerpt(stray[0])}`, remedy);
    }
    const start = open?.line ?? line;
    if (values.length < width) this.open = { values, line: start };
    else {
      const plain = values.replace(/[234]/g, (digit) => SYNONYMS[digit]);
      this.cubes.push({ inputs: plain.slice(0, inputCount), outputs: plain.slice(inputCount), line: start });
    }
  }

  private namesOf(labelDirective: string, countDirective: string, prefix: string): string[] {
    const count = this.count(countDirective);
    const labels = this.labels.get(labelDirective);
    if (!labels) return Array.from({ length: count }, (_, index) => `${prefix}${index}`);
    if (labels.names.length === count) return labels.names;
    const cause = `${labelDirective} lists ${labels.names.length} names, but ${countDirective} is ${count}`;
    throw this.mistake(labels.line, cause, 'Give one name per column, all on that line.');
  }

  private noSizes(line: number): InputError {
    return this.mistake(line, 'the sizes of the PLA are missing', 'Start the file with .i INPUTS and .o OUTPUTS.');
  }

  private wrongWidth(found: number, line: number): InputError {
    const cause = `the cube has ${found} values, not ${this.count('.i')} inputs and ${this.count('.o')} outputs`;
    return inputError('PLA_CUBE_WIDTH', { file: this.file, line }, cause, 'Correct the cube, or .i and .o.');
  }

  private mistake(line: number, cause: string, remedy: string): InputError {
    return inputError('PLA_SYNTAX', { file: this.file, line }, cause, remedy);
  }
}

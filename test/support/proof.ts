import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { loadView } from '../../src/formats/load.js';
import { proveEquivalence } from '../../src/output/equivalence/prove.js';
import { loadDescription } from '../../src/planning/config/description.js';
import { Diagnostics } from '../../src/support/diagnostics.js';
import { project } from './project.js';

/** Generates a project, and lets its Verilog be edited and proven again. */
export async function provable(netlist, settings = '', file = 'design.v', liberty = 'tiny.lib') {
  const { folder, out, run } = project(netlist, settings, file);
  const description = join(folder, 'bist.yaml');
  writeFileSync(description, readFileSync(description, 'utf8').replace('tiny.lib', liberty));
  const { report } = await run();
  const design = loadView(loadDescription(description).design, new Diagnostics());
  const read = (path) => readFileSync(join(out, path), 'utf8');
  const lists = ['rtl.f', 'sim.f'];
  const paths = [...lists, ...lists.flatMap((list) => read(list).split('\n').filter(Boolean))];
  const files = new Map(paths.map((path) => [path, read(path)]));
  const prove = (texts, options = {}) => proveEquivalence(design, texts, report, options);
  /** Each edit is a module, what to find in it and what to put there. */
  const edited = (...edits) => {
    const texts = new Map(files);
    for (const [module, from, to] of edits) {
      const path = `rtl/${module}.v`;
      const text = texts.get(path).replace(from, to);
      expect(text, `${from} in ${path}`).not.toBe(texts.get(path));
      texts.set(path, text);
    }
    return texts;
  };
  return { folder, out, report, files, prove, edited };
}

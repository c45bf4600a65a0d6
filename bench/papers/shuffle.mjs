import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Random } from '../dist/support/random.js';

/** Gives a copy of a .bench netlist in which every net has a new name, and the ports, flip-flops and gates a new order. */
export function shuffle(netlist, folder) {
  const random = new Random(1);
  const shuffled = (items) => [...items].map(() => items.splice(random.below(items.length), 1)[0]);
  const lines = shuffled(readFileSync(netlist, 'utf8').match(/^[^#\n]*\(.*\)/gm));
  const names = new Map();
  const rename = (net) => names.get(net) ?? names.set(net, `n${names.size}`).get(net);
  const copy = join(folder, 'design.bench');
  writeFileSync(copy, `${lines.map((line) => line.replace(/[^\s(),=]+(?=\s*[=,)])/g, rename)).join('\n')}\n`);
  return copy;
}

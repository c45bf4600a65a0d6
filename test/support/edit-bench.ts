import { Random } from '../../src/support/random.js';

const GATE = /^(\S+)\s*=\s*(N?AND|N?OR)\((.*)\)/;
const OTHER = { AND: 'NAND', NAND: 'AND', OR: 'NOR', NOR: 'OR' };

/** A late change to a .bench netlist: some gates are inverted, and some get a new flip-flop before an input. */
export function editBench(text, gates, flipFlops, seed = 1) {
  const random = new Random(seed);
  const lines = text.split('\n');
  const places = [...lines.keys()].filter((index) => GATE.test(lines[index]));
  for (let edit = 0; edit < gates + flipFlops; edit++) {
    const [at] = places.splice(random.below(places.length), 1);
    const [, net, type, operands] = GATE.exec(lines[at]);
    const [first, ...rest] = operands.split(',');
    lines[at] =
      edit < gates
        ? `${net} = ${OTHER[type]}(${operands})`
        : `late${edit} = DFF(${first})\n${net} = ${type}(${[`late${edit}`, ...rest]})`;
  }
  return lines.join('\n');
}

/** Deals the names of the combinational nets out anew, as resynthesis does. Gives the text and each net's new name. */
export function renameBench(text, seed = 1) {
  const random = new Random(seed);
  const ports = new Set([...text.matchAll(/PUT\((.*)\)/g)].map(([, net]) => net));
  const nets = [...text.matchAll(/^(\S+)\s*=\s*(?!\s|DFF)/gm)].map(([, net]) => net).filter((net) => !ports.has(net));
  const pool = [...nets];
  const names = new Map(nets.map((net) => [net, pool.splice(random.below(pool.length), 1)[0]]));
  return { text: text.replace(/[^\s(),=]+/g, (word) => names.get(word) ?? word), names };
}

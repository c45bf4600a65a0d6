import type { Random } from '../../support/random.js';
import { Bdd, FALSE, type Fn, TooLarge, TRUE } from './bdd.js';
import type { Literal, Network } from './network.js';

/** A sum of products of a network's literals, each product sorted. */
export type Cover = readonly (readonly Literal[])[];

/** Some outputs of the logic, to be rebuilt from these inputs. */
export interface Block {
  readonly roots: readonly number[];
  readonly leaves: ReadonlySet<number>;
}

const MOST_NODES = 200_000;
const MOST_CUBES = 400;
const MOST_LEAVES = 500;

/**
 * A prime, irredundant cover of each root or of its complement, whichever is shorter. `random` varies the order of the
 * variables, and so the cover. Throws TooLarge where neither is of a useful size.
 */
export function collapse(
  network: Network,
  { roots, leaves }: Block,
  random?: Random,
): { cover: Cover; inverted: boolean }[] {
  if (leaves.size > MOST_LEAVES) throw new TooLarge();
  return roots.map((root) => {
    const cone = coneOf(network, root, leaves, random);
    const variables = cone.filter((node) => leaves.has(node));
    const bdd = new Bdd(MOST_NODES);
    const functions = new Map<number, Fn>();
    for (const node of cone) {
      const { kind, fanins } = network.nodes[node];
      const operands = leaves.has(node)
        ? [bdd.variable(variables.indexOf(node))]
        : fanins.map((literal) => (functions.get(literal >> 1) as Fn) ^ (literal & 1));
      functions.set(
        node,
        kind === 'xor' ? operands.reduce((a, b) => bdd.xor(a, b)) : operands.reduce((a, b) => bdd.and(a, b), TRUE),
      );
    }
    const [best] = [false, true]
      .flatMap((inverted) => {
        const cubes = irredundantCover(bdd, (functions.get(root) as Fn) ^ Number(inverted));
        return cubes
          ? {
              inverted,
              cover: cubes.map((cube) => cube.map((bit) => 2 * variables[bit >> 1] + (bit & 1)).sort((a, b) => a - b)),
            }
          : [];
      })
      .sort((a, b) => a.cover.flat().length - b.cover.flat().length);
    if (!best) throw new TooLarge();
    return best;
  });
}

/** From the leaves to the root, depth first. */
function coneOf({ nodes }: Network, root: number, leaves: ReadonlySet<number>, random?: Random): number[] {
  const [order, seen] = [[] as number[], new Set<number>()];
  for (const stack = [root]; stack.length > 0; ) {
    const node = stack.pop() as number;
    if (node < 0) order.push(~node);
    if (node < 0 || seen.size === seen.add(node).size) continue;
    stack.push(~node);
    const fanins = leaves.has(node) ? [] : nodes[node].fanins.map((literal) => literal >> 1);
    while (fanins.length > 0) stack.push(...fanins.splice(random?.below(fanins.length) ?? -1, 1));
  }
  return order;
}

/** Minato and Morreale's recursion. A literal is `2 * variable + inverted`. Gives undefined beyond MOST_CUBES. */
function irredundantCover(bdd: Bdd, wanted: Fn): number[][] | undefined {
  const cubes: number[][] = [];
  const cover = (lower: Fn, upper: Fn, prefix: number[]): Fn => {
    if (lower === FALSE || cubes.length > MOST_CUBES) return lower;
    if (upper === TRUE) {
      cubes.push(prefix);
      return TRUE;
    }
    const variable = Math.min(bdd.top(lower), bdd.top(upper));
    const [lowers, uppers] = [lower, upper].map((f) => [0, 1].map((value) => bdd.given(f, variable, value)));
    const own = [0, 1].map((value) =>
      cover(bdd.and(lowers[value], uppers[1 - value] ^ 1), uppers[value], [...prefix, 2 * variable + 1 - value]),
    );
    const rest = bdd.or(bdd.and(lowers[0], own[0] ^ 1), bdd.and(lowers[1], own[1] ^ 1));
    return bdd.or(bdd.node(variable, own[0], own[1]), cover(rest, bdd.and(uppers[0], uppers[1]), prefix));
  };
  cover(wanted, wanted, []);
  return cubes.length > MOST_CUBES ? undefined : cubes;
}

/** The covers as they stand, if the block has two levels: a minimised PLA shares its products among the outputs. */
export function coversAsGiven({ nodes }: Network, { roots, leaves }: Block): ReturnType<typeof collapse> | undefined {
  const plain = (literal: Literal): Literal =>
    !leaves.has(literal >> 1) && nodes[literal >> 1].fanins.length === 1
      ? plain(nodes[literal >> 1].fanins[0] ^ (literal & 1))
      : literal;
  const factors = (literal: Literal): Literal[] =>
    leaves.has(literal >> 1) || literal & 1 || nodes[literal >> 1].kind === 'xor'
      ? [literal]
      : nodes[literal >> 1].fanins.map(plain);
  const covers = roots.map((root) => {
    const top = plain(2 * root);
    const cover = factors(top & ~1).map((literal) => factors(literal ^ 1).sort((a, b) => a - b));
    return { cover, inverted: !(top & 1) };
  });
  return covers.every(
    ({ cover }) => cover.length <= MOST_CUBES && cover.flat().every((literal) => leaves.has(literal >> 1)),
  )
    ? covers
    : undefined;
}

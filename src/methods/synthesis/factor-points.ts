// The paper's order of work: factors get their test points while the logic is still two-level, and the rest is factored after.
import { cached } from '../../support/collections.js';
import type { Assessment, Assessor } from './assessor.js';
import type { Cover } from './collapse.js';
import type { Cure } from './cure.js';
import { type Cube, divide, includes, without } from './extract.js';
import type { Network } from './network.js';

/** A network in which some nodes have no logic yet, and the sum of products that each of them stands for. */
export interface Draft {
  readonly network: Network;
  readonly covers: ReadonlyMap<number, Cover>;
}

interface Assessed {
  readonly draft: Draft;
  readonly found: Assessment;
  /** By node of the assessed network. */
  readonly products: ReadonlyMap<number, { readonly cube: Cube; readonly cover: Cover }>;
}

/** Of each sort, kernels and common cubes, so many are simulated in a step. */
const FACTORS_TRIED = 4;
/** The hardest products, whose factors are listed. */
const MOST_RESISTANT = 60;
const MOST_IDLE_STEPS = 3;

/** Extracts the factors that cure the resistant faults best, each with the test points that it needs for that. */
export function withFactorPoints(start: Draft, assessor: Assessor, cure: Cure): Draft {
  let now = assess(start, assessor);
  for (let idle = 0; idle < MOST_IDLE_STEPS && cure.hasBudget && !cure.meetsFloor(now.found); ) {
    const from = now;
    const [best] = factorsOf(from, cure.goal.least)
      .flatMap((ranked) => ranked.slice(idle * FACTORS_TRIED, (idle + 1) * FACTORS_TRIED))
      .flatMap((factor) => [...waysToExtract(from.draft, factor, cure.goal.testInputs)])
      .map((draft) => assess(draft, assessor))
      .map((next) => ({ next, worth: cure.worth(from.found, next.found) }))
      .sort((a, b) => b.worth - a.worth);
    const isGain = best !== undefined && cure.shortfall(best.next.found) < 0.98 * cure.shortfall(from.found);
    if (isGain) now = best.next;
    idle = isGain ? 0 : idle + 1;
  }
  return now.draft;
}

function assess(draft: Draft, assessor: Assessor): Assessed {
  const network = draft.network.clone();
  const products = new Map<number, { cube: Cube; cover: Cover }>();
  for (const [node, cover] of draft.covers) {
    const terms = cover.map((cube) => network.add(cube));
    for (const [at, term] of terms.entries()) products.set(term >> 1, { cube: cover[at], cover });
    network.set(node, [network.or(terms)]);
  }
  return { draft, products, found: assessor.assess(network) };
}

/** The kernels and the common cubes of the resistant products, each sort by how evenly it splits how many of them. */
function factorsOf({ found, products }: Assessed, least: number): Cover[][] {
  const hardest = new Map<number, number>();
  for (const [fault, chance] of found.chances.entries()) {
    const node = found.lowered.owners[fault];
    if (chance < least && products.has(node)) hardest.set(node, Math.min(chance, hardest.get(node) ?? 1));
  }
  const resistant = [...hardest]
    .sort((a, b) => a[1] - b[1])
    .slice(0, MOST_RESISTANT)
    .flatMap(([node]) => products.get(node) ?? []);
  const sorts = [0, 1].map(() => new Map<string, { factor: Cover; merit: number }>());
  for (const { cube, cover } of resistant) {
    const served = new Set<string>();
    const serve = (factor: Cover, part: Cube): void => {
      const key = factor.join(' ');
      if (served.size === served.add(key).size) return;
      const entry = cached(sorts[Number(factor.length === 1)], key, () => ({ factor, merit: 0 }));
      entry.merit += Math.min(part.length, cube.length - part.length);
    };
    for (const other of cover) {
      const common = cube.filter((literal) => other.includes(literal));
      const kernel = cover.filter((some) => includes(some, common)).map((some) => without(some, common));
      if (common.length > 0 && kernel.length > 1 && kernel.every(({ length }) => length > 0)) serve(kernel, common);
    }
    const shared = resistant.map((other) => cube.filter((literal) => other.cube.includes(literal)));
    for (const common of [...shared, cube.slice(0, cube.length >> 1), cube.slice(cube.length >> 1)])
      if (common.length > 1 && common.length < cube.length) serve([common], common);
  }
  return sorts.map((sort) => [...sort.values()].sort((a, b) => b.merit - a.merit).map(({ factor }) => factor));
}

/** With no point, with an observation point, with a control point on each test input, and with both. */
function* waysToExtract(from: Draft, factor: Cover, mostInputs: number): Generator<Draft> {
  const inputs = Math.min(mostInputs, from.network.testInputs.length + 1);
  for (let input = -1; input < inputs; input++) {
    for (const isObserved of [false, true]) {
      const network = from.network.clone();
      if (input === network.testInputs.length)
        network.testInputs = [...network.testInputs, network.add([], 'input') >> 1];
      const literal = network.add([]);
      const covers = new Map([...from.covers].map(([node, cover]) => [node, divide(cover, factor, literal) ?? cover]));
      // A control point is one more product of the factor, so what is observed includes the test input.
      covers.set(literal >> 1, input < 0 ? factor : [...factor, [2 * network.testInputs[input]]]);
      if (isObserved) network.legs = [...network.legs, literal ^ 1];
      yield { network, covers };
    }
  }
}

import type { Circuit } from '../../design/netlist/circuit.js';

/** By flip-flop: those whose next value it can affect. `inputs` and `outputs` have the nodes of each. */
export function flipFlopGraph(
  { size, fanoutStart, fanout, sink }: Circuit,
  inputs: ArrayLike<number>,
  outputs: ArrayLike<number>,
): Set<number>[] {
  const captures = new Map(Array.from(outputs, (node, flipFlop) => [node, flipFlop]));
  const visitor = new Int32Array(size).fill(-1);
  return Array.from(inputs, (input, flipFlop) => {
    const reached = new Set<number>();
    for (const open = [input]; open.length > 0; ) {
      const node = open.pop() as number;
      if (fanoutStart[node] === fanoutStart[node + 1] && captures.has(node)) reached.add(captures.get(node) as number);
      for (let at = fanoutStart[node]; at < fanoutStart[node + 1]; at++) {
        const reader = sink[fanout[at]];
        if (visitor[reader] !== flipFlop) open.push(reader);
        visitor[reader] = flipFlop;
      }
    }
    return reached;
  });
}

/** Few vertices, the `required` among them, without which the graph has no cycle but self-loops. `avoided` ones come last. */
export function cutCycles(
  graph: readonly ReadonlySet<number>[],
  required: Iterable<number> = [],
  avoided: readonly boolean[] = [],
): Set<number> {
  const after = graph.map((targets, vertex) => new Set([...targets].filter((target) => target !== vertex)));
  const before = graph.map(() => new Set<number>());
  for (const [vertex, targets] of after.entries()) for (const target of targets) before[target].add(vertex);
  const left = new Set(graph.keys());
  const remove = (vertex: number): void => {
    for (const target of after[vertex]) before[target].delete(vertex);
    for (const source of before[vertex]) after[source].delete(vertex);
    left.delete(vertex);
  };
  const cut = new Set(required);
  cut.forEach(remove);
  const chosen: number[] = [];
  const choose = (vertex: number): void => {
    remove(vertex);
    cut.add(vertex);
    chosen.push(vertex);
  };
  while (left.size > 0) {
    const count = left.size;
    // Levy and Low's reductions: a vertex with one way in or out is never a better cut than that neighbour.
    for (const vertex of left) {
      if (after[vertex].has(vertex)) choose(vertex);
      else if (
        avoided[vertex] ||
        [before, after].some((side) => side[vertex].size <= 1 && ![...side[vertex]].some((other) => avoided[other]))
      ) {
        remove(vertex);
        for (const source of before[vertex]) {
          for (const target of after[vertex]) {
            after[source].add(target);
            before[target].add(source);
          }
        }
      }
    }
    const paths = (vertex: number): number => before[vertex].size * after[vertex].size;
    if (left.size === count) choose([...left].reduce((a, b) => (paths(b) > paths(a) ? b : a)));
  }
  for (const vertex of chosen.reverse()) if (!closesCycle(graph, cut, vertex)) cut.delete(vertex);
  return cut;
}

function closesCycle(graph: readonly ReadonlySet<number>[], cut: ReadonlySet<number>, start: number): boolean {
  const reached = new Set([start]);
  for (const vertex of reached) {
    if (vertex !== start && graph[vertex].has(start)) return true;
    for (const target of graph[vertex]) if (!cut.has(target)) reached.add(target);
  }
  return false;
}

/** The captures after which every unscanned flip-flop is known, if those with a self-loop are cleared meanwhile. */
export function warmUpLength(graph: readonly ReadonlySet<number>[], scanned: ReadonlySet<number>): number {
  let unknown = [...graph.keys()].filter((vertex) => !scanned.has(vertex));
  let captures = 0;
  for (; unknown.length > 0; captures++) {
    const reached = new Set(unknown.flatMap((vertex) => [...graph[vertex]]));
    unknown = [...reached].filter((vertex) => !scanned.has(vertex) && !graph[vertex].has(vertex));
  }
  return captures;
}

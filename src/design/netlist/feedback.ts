import type { Circuit } from './circuit.js';

/** The flip-flops that partial scan leaves out of the chains. They may form no cycle but their own self-loops. */
export interface Feedback {
  /** By node: for such a flip-flop's `Output` its `Input`, which takes the value a pattern later, and the reverse; else -1. */
  readonly partner: Int32Array;
  /** By node: 1 for the `Output` of a flip-flop that is cleared during the warm-up. */
  readonly cleared: Uint8Array;
  /** The first patterns, whose responses are not observed. After them every flip-flop has a known value. */
  readonly warmUp: number;
}

/** The `Output` nodes with a partner are not observed, and a pattern's bits for the `Input` nodes with one are ignored. */
export interface SequentialCircuit extends Circuit {
  readonly feedback?: Feedback;
}

/**
 * The nodes in an order in which each follows all that it depends on, through flip-flops too. A self-loop stands as one
 * run, from the flip-flop's `Input` to its `Output`; `loops` gives that run for both.
 */
export function orderAcrossFlipFlops(
  circuit: Circuit,
  partner: Int32Array,
): { order: Int32Array; loops: Map<number, Int32Array> } {
  const { size, faninStart, fanin } = circuit;
  const order = new Int32Array(size);
  const loops = new Map<number, Int32Array>();
  // Tarjan's strongly connected components, without recursion.
  const visit = new Int32Array(size);
  const low = new Int32Array(size);
  const cursor = faninStart.slice();
  const open: number[] = [];
  let visits = 0;
  let placed = 0;
  for (let root = 0; root < size; root++) {
    for (const path = visit[root] ? [] : [root]; path.length > 0; ) {
      const node = path[path.length - 1];
      if (!visit[node]) {
        visit[node] = low[node] = ++visits;
        open.push(node);
      }
      const isSource = faninStart[node] === faninStart[node + 1];
      const next = isSource ? partner[node] : cursor[node] < faninStart[node + 1] ? fanin[cursor[node]] : -1;
      if (next >= 0 && !visit[next]) {
        path.push(next);
        continue;
      }
      if (next >= 0) low[node] = Math.min(low[node], low[next]);
      if (!isSource && cursor[node]++ < faninStart[node + 1]) continue;
      path.pop();
      if (low[node] < visit[node]) continue;
      const start = placed;
      do {
        order[placed] = open.pop() as number;
        low[order[placed]] = size + 1;
      } while (order[placed++] !== node);
      if (placed - start === 1) continue;
      const loop = order.subarray(start, placed).sort();
      if (loop.filter((member) => partner[member] >= 0).length > 2)
        throw new Error('unscanned flip-flops form a cycle');
      loops.set(loop[0], loop).set(partner[loop[0]], loop);
    }
  }
  return { order, loops };
}

/** The same flip-flops in a circuit of `size` nodes that `nodeMap` leads to. */
export function moveFeedback(from: Feedback, nodeMap: Int32Array, size: number): Feedback {
  const to = { partner: new Int32Array(size).fill(-1), cleared: new Uint8Array(size), warmUp: from.warmUp };
  from.partner.forEach((partner, node) => {
    if (partner < 0 || nodeMap[node] < 0) return;
    to.partner[nodeMap[node]] = nodeMap[partner];
    to.cleared[nodeMap[node]] = from.cleared[node];
  });
  return to;
}

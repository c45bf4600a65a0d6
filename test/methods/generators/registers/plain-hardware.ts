import { BLOCK_WORDS } from '../../../../src/engines/engine/pattern-source.js';
import {
  planCompactor,
  planSource,
  predictCheckpoints,
  scanPatterns,
} from '../../../../src/methods/generators/index.js';

export const maskOf = (bits) => bits.reduce((mask, bit) => mask | (1n << BigInt(bit)), 0n);

/** One clock of a register with internal feedback. */
export function stepper({ width, polynomial }) {
  const modulus = maskOf(polynomial);
  const top = 1n << BigInt(width - 1);
  return (state) => (state & top ? (state << 1n) ^ modulus : state << 1n);
}

export const channelBits = (source, state) =>
  source.taps.map((stages) => stages.reduce((bit, stage) => bit ^ Number((state >> BigInt(stage)) & 1n), 0));

/** The hardware cycle by cycle, around a design in which every cell captures its own complement. */
export function plainRun({ source, compactor, layout, patterns }) {
  const [stepSource, stepCompactor] = [source, compactor].map(stepper);
  const masks = compactor.taps.map(maskOf);
  let chains = layout.chainLengths.map((length) => new Array(length).fill(0));
  let state = BigInt(`0x${source.seed}`);
  let signature = 0n;
  const loads = [];
  const signatures = [];
  for (let load = 0; load <= patterns; load++) {
    for (let shift = 0; shift < layout.shiftCycles; shift++) {
      signature = stepCompactor(signature);
      for (const [chain, bit] of channelBits(source, state).entries()) {
        chains[chain].unshift(bit);
        if (chains[chain].pop() && load > 0) signature ^= masks[chain];
      }
      state = stepSource(state);
    }
    loads.push(chains);
    signatures.push(signature.toString(16).padStart(compactor.width / 4, '0'));
    chains = chains.map((chain) => chain.map((bit) => bit ^ 1));
  }
  return { loads, signatures };
}

/** The product's plan and prediction for the same design. */
export function plannedRun(chainLengths, patterns, seed = 1) {
  const layout = { chainLengths, shiftCycles: Math.max(...chainLengths) };
  const request = { chains: chainLengths.length, shiftCycles: layout.shiftCycles, patterns, seed };
  const source = planSource(request);
  const compactor = planCompactor(request);
  const cells = chainLengths.flatMap((length, chain) => Array.from({ length }, (_, depth) => ({ chain, depth })));
  const checkpoints = predictCheckpoints(source, compactor, layout, patterns, (block) => {
    const planes = new Int32Array(cells.length * BLOCK_WORDS);
    scanPatterns(source, layout, cells, patterns).fill(block, planes);
    return ({ chain, depth }) => {
      const index = cells.findIndex((cell) => cell.chain === chain) + depth;
      return planes.slice(index * BLOCK_WORDS, (index + 1) * BLOCK_WORDS).map((word) => ~word);
    };
  });
  return { source, compactor, layout, patterns, cells, checkpoints };
}

import { planeOf } from '../../../engines/engine/planes.js';
import { indices } from '../../../support/collections.js';
import { minimiseCover } from '../logic/minimise.js';
import type { Generator } from '../method.js';
import { counterWidth } from '../registers/counters.js';
import { loadedPatterns } from '../registers/loads.js';
import { bit, type Cover, parseLiteral } from '../registers/network.js';
import { dropFaults } from '../search/fault-dropping.js';
import type { Graded, Workbench } from '../search/workbench.js';
import { chancesOf, type Markov, markovLoader, phaseStart, type Setting, stationary, type Term } from './source.js';

/** By shift: the share of ones among the cubes that set the bit, or undefined if none does. */
type Weights = readonly (number | undefined)[];

/** By state: the chance of a 1 that fits the weights with the least squared error, for a source that remembers `memory` bits. */
export function fittedChances(weights: Weights, memory: 1 | 2): number[] {
  const meanOf = (bits: readonly number[]): number => {
    const windows = indices(Math.max(0, weights.length + 1 - bits.length))
      .map((first) => weights.slice(first, first + bits.length))
      .filter((window) => window.some((weight) => weight !== undefined));
    const chanceIn = (window: Weights): number =>
      bits.reduce((chance, value, at) => chance * (value ? (window[at] ?? 0.5) : 1 - (window[at] ?? 0.5)), 1);
    return windows.reduce((sum, window) => sum + chanceIn(window), 0) / windows.length;
  };
  const afterOne = (): number => 1 - meanOf([1, 0]) / meanOf([1]);
  return indices(4).map((state) => {
    const past = [state & 1, state >> 1].slice(-memory);
    const chance = memory === 1 && past[0] === 1 ? afterOne() : meanOf([...past, 1]) / meanOf(past);
    return Number.isNaN(chance) ? 0.5 : Math.max(0, Math.min(1, chance));
  });
}

/** The nearest setting of one of the strengths. A state that leans neither way follows the mean weight. */
function quantised(weights: Weights, memory: 1 | 2, strengths: readonly number[]): Setting {
  if (weights.every((weight) => weight === undefined)) return 0;
  const chances = fittedChances(weights, memory);
  const lean = weights.reduce((sum: number, weight = 0.5) => sum + weight - 0.5, 0);
  const ups = chances.reduce((bits, chance, state) => bits | (Number((chance - 0.5 || lean) > 0) << state), 0);
  const error = (setting: Setting): number =>
    chancesOf(setting).reduce((sum, chance, state) => sum + (chance - chances[state]) ** 2, 0);
  return strengths.map((strength) => strength && 16 * strength + ups).sort((a, b) => error(a) - error(b))[0];
}

/** Inverts where the weight is on the other side of 1/2 from a source that leans enough. Bits with no weight are free. */
function inversionTerms(
  weights: Weights,
  settingAt: (shift: number) => Setting,
  threshold: number,
): Pick<Term, 'mask' | 'value'>[] {
  const isInverted = (shift: number): boolean => {
    const shares = stationary(chancesOf(settingAt(shift)));
    const lean = 2 * (shares[2] + shares[3]) - 1;
    return Math.abs(lean) > threshold && lean * ((weights[shift] as number) - 0.5) < 0;
  };
  const weighted = indices(weights.length).filter((shift) => weights[shift] !== undefined && settingAt(shift) > 0);
  const variables = indices(counterWidth(weights.length)).map((place) => ({
    literal: bit('shift', place),
    values: planeOf(weights.length, (shift) => ((shift >> place) & 1) === 1),
  }));
  const [on, off] = [true, false].map((level) => weighted.filter((shift) => isInverted(shift) === level));
  return (minimiseCover(variables, on, off) as Cover).map((literals) =>
    literals.map(parseLiteral).reduce(
      ({ mask, value }, { index, isComplement }) => ({
        mask: mask | (1 << index),
        value: value | (Number(!isComplement) << index),
      }),
      { mask: 0, value: 0 },
    ),
  );
}

/** By chain. */
function weightsOf(bench: Workbench, faults: readonly number[], chains: number): Weights[] {
  const { cells, shiftCycles } = bench.problem;
  const counts = new Int32Array(2 * cells.length);
  for (const fault of faults) for (const literal of bench.test(fault) ?? []) counts[literal]++;
  const weights = indices(chains).map(() => new Array<number | undefined>(shiftCycles).fill(undefined));
  for (const [input, { chain, depth }] of cells.entries()) {
    const [zeros, ones] = counts.subarray(2 * input);
    if (zeros + ones > 0) weights[chain][shiftCycles - 1 - depth] = ones / (zeros + ones);
  }
  return weights;
}

/** The paper's flow: each phase is fitted to the weights of the cubes of the faults that the earlier ones leave. */
export function fitAsPaper(
  bench: Workbench,
  plain: Generator<Markov>,
  states: 2 | 4,
  threshold: number,
): Graded<Markov> {
  const { shiftCycles, cells, allowedMisses } = bench.problem;
  const { source } = plain;
  const { phaseBits, segmentBits } = plain.data;
  const memory = states === 2 ? 1 : 2;
  let found: Generator<Markov> = { source, patterns: 1, data: { ...plain.data, settings: [] } };
  let left = bench.targets.faults;
  for (let phase = 0, isStalled = states === 4; phase < plain.data.settings.length; phase++) {
    bench.context.progress?.('Fitting the sources', phase, plain.data.settings.length);
    const strengths = phase < memory ? [0, 1, 2] : [isStalled ? 2 : 1];
    const weights = weightsOf(bench, left, source.taps.length);
    const settings = plain.data.settings[phase].map((segments, chain) =>
      segments.map((_, segment) =>
        quantised(weights[chain].slice(segment << segmentBits, (segment + 1) << segmentBits), memory, strengths),
      ),
    );
    const terms = settings.flatMap((own, chain) =>
      inversionTerms(weights[chain], (shift) => own[shift >> segmentBits], threshold).map((term) => ({
        phase,
        chain,
        ...term,
      })),
    );
    const data = {
      ...found.data,
      settings: [...found.data.settings, settings],
      terms: [...found.data.terms, ...terms],
    };
    const first = phaseStart(phase, phaseBits);
    const count = Math.min(plain.patterns, phaseStart(phase + 1, phaseBits)) - first;
    const loader = markovLoader({ ...found, data }, shiftCycles, cells);
    const applied = loadedPatterns((load, planes) => loader(first + load, planes), count);
    const dropped = dropFaults(bench, bench.list(left), applied);
    left = dropped.left.filter((fault) => bench.test(fault));
    isStalled ||= dropped.useful === 0;
    found = { source, data, patterns: first + (left.length > allowedMisses ? count : Math.max(1, dropped.useful)) };
    if (left.length <= allowedMisses) break;
  }
  return { ...found, missed: left };
}

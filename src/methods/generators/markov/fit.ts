import { BLOCK_PATTERNS, BLOCK_WORDS, type Planes } from '../../../engines/engine/pattern-source.js';
import { groupBy } from '../../../support/collections.js';
import { pickCells } from '../parts/channels.js';
import { counterWidth } from '../registers/counters.js';
import type { Distribution, HardFault } from '../search/hard-faults.js';
import type { InputCube, Workbench } from '../search/workbench.js';
import { type ListedPiece, Odds, type Piece, pieceChance, piecesOf } from './odds.js';
import { inversionsOf, type Markov, phaseStart, RANDOM_BITS, type Setting, Sources, type Term } from './source.js';

/** The preferred bit by state: constant, like or unlike the last bit and, with four states, the one before it. */
const UPS = { 2: [0b0000, 0b1111, 0b1100, 0b0011], 4: [0b0000, 0b1111, 0b1100, 0b0011, 0b1010, 0b0101] };
/** In gate equivalents, roughly: what the decoders pay for a virtual chain that leans. */
const LEAN_COST = 4.5;
const MOST_NEW_TERMS = 5;

/** One chain in one phase. */
interface Lane {
  readonly settings: Setting[];
  terms: Term[];
  inverted: Uint8Array;
}

/** Fits the settings and the inversion terms to the exact chances of the hard faults' cubes, at a price for each gate. */
export class MarkovFit implements Distribution {
  private readonly lanes: Lane[][];
  private readonly shares: number[];
  private readonly palette: Setting[];
  private readonly fullMask: number;

  constructor(
    private readonly bench: Workbench,
    private readonly start: Markov,
    states: 2 | 4,
  ) {
    const { shiftCycles, patterns } = bench.problem;
    this.lanes = start.settings.map((chains, phase) =>
      chains.map((settings, chain) => {
        const terms = start.terms.filter((term) => term.phase === phase && term.chain === chain);
        return { settings: [...settings], terms, inverted: inversionsOf(terms, shiftCycles) };
      }),
    );
    const startOf = (phase: number): number => Math.min(patterns, phaseStart(phase, start.phaseBits));
    this.shares = start.settings.map((_, phase) => (startOf(phase + 1) - startOf(phase)) / patterns);
    this.palette = [0, ...[16, 32].flatMap((strength) => UPS[states].map((ups) => strength + ups))];
    this.fullMask = 2 ** counterWidth(shiftCycles) - 1;
  }

  get data(): Markov {
    return {
      ...this.start,
      settings: this.lanes.map((chains) => chains.map(({ settings }) => [...settings])),
      terms: this.lanes.flat().flatMap(({ terms }) => terms),
    };
  }

  shape(block: Planes): Planes {
    const { shiftCycles, cells } = this.bench.problem;
    const random = new Int32Array(this.lanes[0].length * RANDOM_BITS * shiftCycles * BLOCK_WORDS);
    for (let word = 0; word < random.length; word++) random[word] = this.bench.random.word();
    const ends = this.shares.map((_, phase) =>
      Math.round(BLOCK_PATTERNS * this.shares.slice(0, phase + 1).reduce((sum, share) => sum + share)),
    );
    pickCells(new Sources(this.data, shiftCycles).run(random, ends), shiftCycles, cells, block);
    return block;
  }

  chance(cube: InputCube): number {
    return this.chancesByPhase(cube).reduce((sum, chance) => sum + chance);
  }

  /** The bits that the cube's best phase gives most of the time. */
  favoured(cube: InputCube): InputCube {
    const { cells, shiftCycles } = this.bench.problem;
    const chances = this.chancesByPhase(cube);
    const lanes = this.lanes[chances.indexOf(Math.max(...chances))];
    const own = new Map(cube.map((literal) => [literal >> 1, literal]));
    return cells.flatMap(({ chain, depth }, input) => {
      const shift = shiftCycles - 1 - depth;
      const one = pieceChance(
        [2 * shift + 1],
        lanes[chain].settings[shift >> this.start.segmentBits],
        lanes[chain].inverted,
      );
      const usual = 2 * input + Number(one > 0.5);
      return Math.abs(one - 0.5) > 0.2 && (own.get(input) ?? usual) === usual ? usual : [];
    });
  }

  /** One pass over every choice. `price` is the risk that one gate equivalent must remove. */
  improve(faults: readonly HardFault[], weights: readonly number[], price: number): void {
    const odds = new Odds(
      faults,
      weights,
      (cube) => this.split(cube),
      this.shares,
      (piece, phase) => chanceIn(this.lanes[phase][piece.chain])(piece),
    );
    const byChain = groupBy(odds.pieces, ({ chain }) => chain);
    this.lanes.forEach((chains, phase) => {
      chains.forEach((lane, chain) => {
        const pieces = byChain.get(chain) ?? [];
        const bySegment = groupBy(pieces, ({ segment }) => segment);
        const step = { odds, phase, chain, lane, price, bySegment };
        const telling = (segment: number): ListedPiece[] =>
          (bySegment.get(segment) ?? []).filter((piece) => odds.matters(piece, phase, price / 30));
        for (const segment of lane.settings.keys()) this.refitSegment(step, segment, telling(segment));
        this.reshapeTerms(
          step,
          lane.settings.map((setting, segment) => (setting >= 16 ? telling(segment) : [])),
        );
      });
    });
  }

  /** A setting and its inversions are of no use apart, so they are tried together. */
  private refitSegment(step: Step, segment: number, pieces: readonly ListedPiece[]): void {
    const { lane } = step;
    const { segmentBits } = this.start;
    const high = this.fullMask & ~(2 ** segmentBits - 1);
    const others = lane.terms.filter(({ mask, value }) => (mask & high) !== high || value >> segmentBits !== segment);
    const bare = inversionsOf(others, lane.inverted.length);
    const options = this.palette.flatMap((setting) => {
      const settings = lane.settings.with(segment, setting);
      const extended = (terms: Term[], inverted: Uint8Array): Lane[] =>
        setting < 16 ? [] : this.withNewTerms(step, { settings, terms, inverted }, segment, pieces);
      const kept = setting === lane.settings[segment] ? extended(lane.terms, lane.inverted) : [];
      return [{ ...lane, settings }, { settings, terms: others, inverted: bare }, ...extended(others, bare), ...kept];
    });
    this.takeBest(
      step,
      options.map((option) => ({ option, pieces, segments: [segment] })),
    );
  }

  /** The lane with one, two and more terms inside the virtual chain, each the best by the first-order gains. */
  private withNewTerms(
    { odds, phase, chain, price }: Step,
    from: Lane,
    segment: number,
    pieces: readonly ListedPiece[],
  ): Lane[] {
    const bits = Math.min(this.start.segmentBits, counterWidth(from.inverted.length));
    const [length, setting] = [2 ** bits, from.settings[segment]];
    const gains = new Float64Array(length);
    for (const piece of pieces) {
      const leverage = odds.leverage(piece, phase);
      if (leverage < price / 200) continue;
      const now = pieceChance(piece.bits, setting, from.inverted);
      for (const bit of piece.bits) {
        if (!from.inverted[bit >> 1])
          gains[(bit >> 1) & (length - 1)] +=
            leverage * Math.log(pieceChance(piece.bits, setting, from.inverted, bit >> 1) / now);
      }
    }
    const found: Lane[] = [];
    for (let lane = from; found.length < MOST_NEW_TERMS; found.push(lane)) {
      const { mask, value, gain } = bestSubcube(gains, price / 2);
      const term = { phase, chain, mask: mask | (this.fullMask & ~(length - 1)), value: value + segment * length };
      if (gain < (price * termCost(term)) / 3) break;
      const inverted = lane.inverted.slice();
      for (const offset of gains.keys()) {
        if ((offset & mask) !== value) continue;
        gains[offset] = 0;
        inverted[segment * length + offset] = 1;
      }
      lane = { ...lane, terms: [...lane.terms, term], inverted };
    }
    return found;
  }

  /** Drops each term, or drops, adds or turns one of its literals. */
  private reshapeTerms(step: Step, telling: readonly ListedPiece[][]): void {
    const { lane } = step;
    const { segmentBits } = this.start;
    const places = Array.from({ length: counterWidth(lane.inverted.length) }, (_, place) => 1 << place);
    for (const first of [...lane.terms]) {
      for (let term = first, moves = 0; moves < places.length; moves++, term = lane.terms.at(-1) as Term) {
        const { mask, value } = term;
        const others = lane.terms.filter((other) => other !== term);
        const bare = inversionsOf(others, lane.inverted.length);
        const shapes = places.flatMap((place) =>
          mask & place
            ? [
                { mask: mask ^ place, value: value & ~place },
                { mask, value: value ^ place },
              ]
            : [
                { mask: mask | place, value },
                { mask: mask | place, value: value | place },
              ],
        );
        const options = [undefined, ...shapes].map((shape) => {
          const inverted = bare.slice();
          const changed = new Set<number>();
          for (let shift = 0; shift < bare.length; shift++) {
            if (shape && (shift & shape.mask) === shape.value) inverted[shift] = 1;
            if (inverted[shift] !== lane.inverted[shift] && lane.settings[shift >> segmentBits] >= 16)
              changed.add(shift >> segmentBits);
          }
          const terms = shape ? [...others, { ...first, ...shape }] : others;
          return {
            option: { ...lane, terms, inverted },
            pieces: [...changed].flatMap((segment) => telling[segment]),
            segments: [...changed],
          };
        });
        if (!this.takeBest(step, options) || lane.terms.length === others.length) break;
      }
    }
  }

  private takeBest(
    { odds, phase, lane, price, bySegment }: Step,
    options: readonly { option: Lane; pieces: readonly ListedPiece[]; segments: readonly number[] }[],
  ): boolean {
    const before = laneCost(lane);
    let best = { change: -price / 20, choice: undefined as (typeof options)[number] | undefined };
    for (const choice of options) {
      const change =
        odds.change(choice.pieces, phase, chanceIn(choice.option)) + price * (laneCost(choice.option) - before);
      if (change < best.change) best = { change, choice };
    }
    if (!best.choice) return false;
    odds.change(
      best.choice.segments.flatMap((segment) => bySegment.get(segment) ?? []),
      phase,
      chanceIn(best.choice.option),
      true,
    );
    Object.assign(lane, best.choice.option);
    return true;
  }

  private split(cube: InputCube): Piece[] {
    return piecesOf(cube, this.bench.problem.cells, this.bench.problem.shiftCycles, this.start.segmentBits);
  }

  private chancesByPhase(cube: InputCube): number[] {
    const pieces = this.split(cube);
    return this.lanes.map((chains, phase) =>
      pieces.reduce((chance, piece) => chance * chanceIn(chains[piece.chain])(piece), this.shares[phase]),
    );
  }
}

interface Step {
  readonly odds: Odds;
  readonly phase: number;
  readonly chain: number;
  readonly lane: Lane;
  readonly price: number;
  /** The chain's pieces. Choices are weighed on those that matter, and made on all. */
  readonly bySegment: ReadonlyMap<number, readonly ListedPiece[]>;
}

const chanceIn =
  ({ settings, inverted }: Lane) =>
  ({ bits, segment }: Piece): number =>
    pieceChance(bits, settings[segment], inverted);

function termCost({ mask }: Pick<Term, 'mask'>): number {
  let literals = 0;
  for (let rest = mask; rest > 0; rest &= rest - 1) literals++;
  return (literals + 1) / 2;
}

function laneCost({ settings, terms }: Lane): number {
  let cost = 0;
  for (const setting of settings)
    if (setting >= 16)
      cost +=
        LEAN_COST +
        (setting < 32 ? 1 : 0) +
        ((setting & 15) % 15 === 0 ? 0 : 1) +
        ((setting & 1) ^ ((setting >> 1) & 1));
  for (const term of terms) cost += termCost(term);
  return cost;
}

/** The subcube of the indices with the greatest sum, less a price for each literal. */
function bestSubcube(gains: Float64Array, price: number): { mask: number; value: number; gain: number } {
  let best = { mask: 0, value: 0, gain: 0, worth: -Infinity };
  const visit = (sums: Float64Array, mask: number, value: number, cost: number): void => {
    const half = sums.length >> 1;
    if (half === 0) {
      if (sums[0] - cost > best.worth) best = { mask, value, gain: sums[0], worth: sums[0] - cost };
      return;
    }
    let bound = 0;
    for (const sum of sums) if (sum > 0) bound += sum;
    if (bound === 0 || bound - cost <= best.worth) return;
    const [low, high] = [sums.subarray(0, half), sums.subarray(half)];
    visit(
      low.map((sum, index) => sum + high[index]),
      mask,
      value,
      cost,
    );
    visit(low, mask | half, value, cost + price);
    visit(high, mask | half, value | half, cost + price);
  };
  visit(gains, 0, 0, 0);
  return best;
}

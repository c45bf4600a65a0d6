import type { Checkpoint } from '../../../design/plan/plan.js';
import { groupBy } from '../../../support/collections.js';
import { Random } from '../../../support/random.js';
import { cycleLogic } from '../cycle-logic.js';
import { buildCycleModel, type CycleModel } from '../cycle-model.js';
import { type GateList, HIGH, LOW, Op, type ProbedPin, UnsupportedLogic } from '../gate-list.js';
import { FIRST_CYCLE, powerUp, settleCycle } from '../test-sequence.js';

export interface Defect {
  readonly pin: ProbedPin;
  readonly value: number;
  /** It leaves `value` a whole cycle late. Otherwise it never does. */
  readonly isSlow: boolean;
  /** It can move the test in time, so that a wrong signature on the way says nothing of the end. */
  readonly movesTime: boolean;
}

/** One copy of the chip on its way through the test. That with no defect shows that the simulation itself is sound. */
interface Copy {
  readonly defect?: Defect;
  /** By storage cell, and last the value that a slow pin had in the cycle before. */
  state?: Uint8Array;
}

const WIDTH = 4;
const LANES = 32 * WIDTH;
/** Every defect of a program slows all its copies a little, and every program takes time to compile. */
const COPIES_PER_PROGRAM = 16 * LANES;
/** The copies that are still undecided are packed together again each time the test has grown this much longer. */
const STAGE_GROWTH = 4;
/** One pin can falsify a bit or two of the signature port and leave the register and `bist_pass` alone. */
const SURELY_WRONG_BITS = 4;

/**
 * Runs the self-test on a copy of the chip for each defect, and gives those that make it fail. A copy stops early once
 * its signature is wrong, since only aliasing could put that right. The run ends with the last of `checkpoints`.
 */
export function caughtDefects(
  list: GateList,
  defects: readonly Defect[],
  checkpoints: readonly Checkpoint[],
  isWholeTest: boolean,
  progress?: (done: number, total: number) => void,
): Set<Defect> {
  const last = checkpoints[checkpoints.length - 1];
  const random = new Random(1);
  const caught = new Set<Defect>();
  let copies: Copy[] = [{}, ...defects.map((defect) => ({ defect }))];
  let [cycle, patterns] = [FIRST_CYCLE, 0];
  for (const checkpoint of checkpoints) {
    if (checkpoint !== last && checkpoint.patterns < Math.max(2, STAGE_GROWTH * patterns)) continue;
    const survivors: Copy[] = [];
    for (const group of inRunsOf(COPIES_PER_PROGRAM, copies)) {
      const program = new FaultyProgram(list, group, random);
      for (const batch of inRunsOf(LANES, group)) {
        progress?.(patterns, last.patterns);
        program.run(batch, cycle, checkpoint.cycles);
        batch.forEach((copy, lane) => {
          const wrong = program.wrongBits(lane, checkpoint.signature);
          const failsAtEnd = isWholeTest ? !program.passes(lane) : wrong > 0;
          const fails = checkpoint === last ? failsAtEnd : wrong >= SURELY_WRONG_BITS && !copy.defect?.movesTime;
          if (!fails) survivors.push({ ...copy, state: program.stateOf(lane, copy) });
          else if (copy.defect) caught.add(copy.defect);
          else throw new UnsupportedLogic('the test fails with no fault injected, once its cells are read one by one');
        });
      }
    }
    [copies, cycle, patterns] = [survivors, checkpoint.cycles, checkpoint.patterns];
  }
  progress?.(last.patterns, last.patterns);
  return caught;
}

function inRunsOf<Item>(size: number, items: readonly Item[]): Item[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, run) => items.slice(run * size, (run + 1) * size));
}

/** The chip with a switch for each of some defects. Each lane turns on one. */
class FaultyProgram {
  private readonly model: CycleModel;
  /** By defect: its bit of the port `switches`, and for a slow pin the storage cell that remembers its value. */
  private readonly places = new Map<Defect | undefined, { bit: number; memory?: number }>();
  private readonly cells: number;

  constructor(
    list: GateList,
    copies: readonly Copy[],
    private readonly random: Random,
  ) {
    const [gates, storage] = [[...list.gates], [...list.storage]];
    const switches: number[] = [];
    let { nets } = list;
    const gate = (op: Op, a: number, b: number): number => {
      gates.push(op, nets, a, b, LOW);
      return nets++;
    };
    const defects = copies.flatMap(({ defect }) => defect ?? []);
    for (const [buffer, onPin] of groupBy(defects, ({ pin }) => pin.buffer)) {
      const [plain, isSlow] = [gates[buffer + 2], onPin.some((defect) => defect.isSlow)];
      const earlier = nets++;
      const memory = isSlow
        ? storage.push({ type: '$_DFF_P_', pins: { C: list.ports.clk[0], D: plain, Q: earlier } }) - 1
        : undefined;
      for (const defect of onPin) {
        const on = nets++;
        this.places.set(defect, { bit: switches.push(on) - 1, memory });
        const holds = isSlow ? gate(Op.And, on, gate(Op.Xor, earlier, defect.value ? LOW : HIGH)) : on;
        const [op, forcing] = defect.value ? [Op.Or, holds] : [Op.And, gate(Op.Xor, holds, HIGH)];
        gates[buffer + 2] = gate(op, gates[buffer + 2], forcing);
      }
    }
    this.cells = list.storage.length;
    this.model = buildCycleModel(
      cycleLogic({ ...list, nets, gates, storage, ports: { ...list.ports, switches } }),
      WIDTH,
    );
  }

  run(copies: readonly Copy[], from: number, to: number): void {
    const { model, random, cells } = this;
    const { words, state, ports } = model;
    for (const place of ports.switches) words.fill(0, place, place + WIDTH);
    powerUp(model, random);
    copies.forEach((copy, lane) => {
      const { bit, memory } = this.places.get(copy.defect) ?? {};
      if (bit !== undefined) setLane(words, ports.switches[bit], lane, 1);
      if (!copy.state) return;
      for (let cell = 0; cell < cells; cell++) setLane(state, cell * WIDTH, lane, copy.state[cell]);
      if (memory !== undefined) setLane(state, memory * WIDTH, lane, copy.state[cells]);
    });
    for (let cycle = from; cycle < to; cycle++) {
      settleCycle(model, cycle, random);
      model.clock();
    }
    settleCycle(model, to, random);
  }

  stateOf(lane: number, { defect }: Copy): Uint8Array {
    const bits = new Uint8Array(this.cells + 1);
    for (let cell = 0; cell < this.cells; cell++) bits[cell] = laneOf(this.model.state, cell * WIDTH, lane);
    bits[this.cells] = laneOf(this.model.state, (this.places.get(defect)?.memory ?? 0) * WIDTH, lane);
    return bits;
  }

  wrongBits(lane: number, signature: string): number {
    const { words, ports } = this.model;
    const expected = BigInt(`0x${signature}`);
    return ports.signature.filter((place, bit) => laneOf(words, place, lane) !== Number((expected >> BigInt(bit)) & 1n))
      .length;
  }

  passes(lane: number): boolean {
    const { words, ports } = this.model;
    return [ports.done, ports.pass].every(([place]) => laneOf(words, place, lane) === 1);
  }
}

const laneOf = (words: Int32Array, place: number, lane: number): number => (words[place + (lane >> 5)] >>> lane) & 1;

function setLane(words: Int32Array, place: number, lane: number, value: number): void {
  const at = place + (lane >> 5);
  words[at] = (words[at] & ~(1 << lane)) | (value << lane);
}

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cycleLogic } from '../../../src/commands/verify/cycle-logic.js';
import { HIGH, LOW, Op } from '../../../src/commands/verify/gate-list.js';
import { SelfTestRun } from '../../../src/commands/verify/self-test-run.js';
import { verify } from '../../../src/commands/verify.js';
import { Random } from '../../../src/support/random.js';
import { project } from '../../support/project.js';

const PERIOD = 16;
const CYCLES = 1500;
const NO_RHYTHM = { from: 0, period: 0 };

/**
 * A counter, and chains that shift for 15 of every 16 cycles. They have inverters, cells on the falling edge, latches and
 * taps. One chain takes a second route while the counter's top bit is high. `done` rises with bit `doneBit`.
 */
function randomChip(seed, doneBit) {
  const random = new Random(seed);
  const [gates, storage] = [[], []];
  let nets = 2;
  const [clk, rst_n, start, noise] = [nets++, nets++, nets++, nets++];
  const gate = (op, a, b, c = LOW) => {
    gates.push(op, nets, a, b, c);
    return nets++;
  };
  const store = (type, pins, Q = nets++) => {
    storage.push({ type, pins: { ...pins, Q } });
    return Q;
  };
  const counter = Array.from({ length: 10 }, () => nets++);
  const carries = [start];
  for (const bit of counter) {
    store('$_DFF_PN0_', { C: clk, R: rst_n, D: gate(Op.Xor, bit, carries.at(-1)) }, bit);
    carries.push(gate(Op.And, bit, carries.at(-1)));
  }
  const captures = store('$_DFF_P_', { C: clk, D: carries[4] });
  const cells = Array.from({ length: 60 }, () => nets++);
  const logic = [...cells];
  for (let count = 0; count < 300; count++) logic.push(gate(random.below(3), random.pick(logic), random.pick(logic)));
  const oddities = [
    (net) => gate(Op.Xor, net, HIGH),
    (net) => gate(Op.Xor, net, HIGH),
    (net) => gate(Op.Xor, net, random.pick(cells)),
    (net) => gate(Op.Xor, net, noise),
    (net) => store('$_DFF_N_', { C: clk, D: net }),
    (net) => store('$_DLATCH_N_', { E: clk, D: net }),
  ];
  cells.forEach((cell, at) => {
    const before = at % 20 === 0 ? random.pick([counter[0], cells[at + 19]]) : cells[at - 1];
    const usual = oddities[random.below(25)]?.(before) ?? before;
    const shifted = at < 20 ? gate(Op.Mux, usual, random.pick(cells), counter[9]) : usual;
    store('$_DFF_P_', { C: clk, D: gate(Op.Mux, shifted, random.pick(logic), captures) }, cell);
  });
  // Two cells that only swap their bits, and a loop of gates that keeps a bit from one capture to the next.
  const [ring, held] = [nets++, nets++];
  store('$_DFF_P_', { C: clk, D: store('$_DFF_P_', { C: clk, D: ring }) }, ring);
  if (seed % 2) {
    gates.push(Op.Mux, held, held, cells[7], carries[3]);
    store('$_DFF_P_', { C: clk, D: held });
  }
  const done = doneBit === undefined ? LOW : counter[doneBit];
  const ports = {
    clk: [clk],
    rst_n: [rst_n],
    start: [start],
    noise: [noise],
    done: [done],
    pass: [LOW],
    signature: [],
  };
  return { nets, gates, storage, ports, cells: [] };
}

function ranTo(chip, rhythm, end = CYCLES) {
  const run = new SelfTestRun(cycleLogic(chip));
  return { isOnTime: run.runTo(end, rhythm), state: [...run.model.state], wholeCycles: run.wholeCycles };
}

test('most cycles do without the whole model, and every cell ends as if none had', () => {
  fc.assert(
    fc.property(fc.nat(), fc.integer({ min: CYCLES, max: CYCLES + 40 }), (seed, end) => {
      const [plain, quick] = [NO_RHYTHM, { from: 20, period: PERIOD }].map((rhythm) =>
        ranTo(randomChip(seed), rhythm, end),
      );
      expect(quick.state).toEqual(plain.state);
      expect(plain.wholeCycles).toBeGreaterThan(end);
      expect(quick.wholeCycles).toBeLessThan(end / 3);
    }),
    { numRuns: 25 },
  );
});

test('a wrong rhythm changes no cell', () => {
  fc.assert(
    fc.property(
      fc.nat(),
      fc.integer({ min: -50, max: 900 }),
      fc.integer({ min: -5, max: 200 }),
      (seed, from, period) => {
        expect(ranTo(randomChip(seed), { from, period }).state).toEqual(ranTo(randomChip(seed), NO_RHYTHM).state);
      },
    ),
    { numRuns: 25 },
  );
});

test('done is watched in the middle of a load too', () => {
  const outcomes = [512, 513].map((end) => ranTo(randomChip(2, 9), { from: 20, period: PERIOD }, end).isOnTime);
  expect(outcomes).toEqual([true, false]);
});

test('a test with long chains passes whatever its early checkpoints say, and fails for a wrong signature or gate', async () => {
  const stages = Array.from({ length: 24 }, (_, at) => `q${at + 1} = DFF(n${at})\nn${at} = NAND(q${at}, a)`);
  const { run, out } = project(
    `INPUT(a)\nINPUT(q0)\nOUTPUT(q24)\n${stages.join('\n')}\n`,
    'test: { patterns: 200 }\nscan: { chains: 2 }\ntestPoints: { method: none }',
    'row.bench',
  );
  await run();
  const problemsWith = async (name, change) => {
    const file = join(out, name);
    const text = readFileSync(file, 'utf8');
    expect(change(text)).not.toBe(text);
    writeFileSync(file, change(text));
    const { problems } = await verify(out, { simulator: 'bundled' });
    writeFileSync(file, text);
    return problems;
  };
  const withCheckpoint = (at, change) =>
    problemsWith('bist.lock.json', (text) => {
      const plan = JSON.parse(text);
      change(plan.checkpoints.at(at));
      return JSON.stringify(plan);
    });
  expect(await withCheckpoint(1, (checkpoint) => (checkpoint.cycles += 7))).toEqual([]);
  const wrong = [expect.stringContaining('should be')];
  expect(await withCheckpoint(-1, (last) => (last.signature = [...last.signature].reverse().join('')))).toEqual(wrong);
  expect(await problemsWith('rtl/row.v', (text) => text.replace('nand ', 'nor '))).toEqual(wrong);
});

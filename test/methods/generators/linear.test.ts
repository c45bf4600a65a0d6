import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fixingLogic, withInvertingGates } from '../../../src/methods/generators/fixing/fixes.js';
import { networkCost } from '../../../src/methods/generators/logic/cost.js';
import { NetworkBuilder } from '../../../src/methods/generators/registers/network.js';
import { LinearSystem } from '../../../src/methods/generators/search/linear-system.js';
import { Machine, toWords } from '../../../src/methods/generators/sources/machine.js';
import { stepOf } from '../../../src/methods/generators/sources/source.js';
import { Random } from '../../../src/support/random.js';

test('a table of the earlier equations changes no answer', () => {
  fc.assert(
    fc.property(fc.nat(), fc.integer({ min: 32, max: 100 }), (seed, unknowns) => {
      const random = new Random(seed);
      const [plain, tabled] = [0, 1].map(() => new LinearSystem(unknowns));
      const { words } = plain;
      const used = (at) => (at % words === words - 1 ? 2 ** ((unknowns & 31) + 1) - 1 : -1);
      const forms = Int32Array.from({ length: 200 * words }, (_, at) => random.word() & used(at));
      const cubes = Array.from({ length: 16 }, () => Array.from({ length: 8 }, () => random.below(400)));
      const embed = (system, some) => some.map((cube) => [system.embed(cube, forms), system.rank]);
      for (const system of [plain, tabled]) embed(system, cubes.slice(0, 3));
      expect(tabled.withTable(() => embed(tabled, cubes.slice(3)))).toEqual(embed(plain, cubes.slice(3)));
      expect(tabled.solve(new Random(1))).toBe(plain.solve(new Random(1)));
    }),
    { numRuns: 30 },
  );
});

test('a wide register that is clocked a few times for each load goes through the states of single clocks', () => {
  fc.assert(
    fc.property(
      fc.integer({ min: 33, max: 130 }),
      fc.integer({ min: 1, max: 40 }),
      fc.bigInt(1n, 2n ** 33n - 1n),
      (width, shifts, seed) => {
        const register = { kind: 'lfsr', width, polynomial: [width, 7, 2, 0] };
        const machine = new Machine(register, shifts);
        const states = new Int32Array(151 * machine.words);
        states.set(toWords(seed, machine.words));
        const step = stepOf(register);
        let state = seed;
        for (let clock = 0; clock < 150 * shifts; clock++) state = step(state);
        expect(machine.stateAt(machine.advanceAll(states), 150)).toBe(state);
      },
    ),
    { numRuns: 20 },
  );
});

test('an inverter on a bit of the source counts, and a gate that inverts the bits that it passes needs none', () => {
  const costOf = (layer) => {
    const builder = new NetworkBuilder();
    return networkCost(builder.build(fixingLogic(builder, ['channel0'], [layer], 1))).gateEquivalents;
  };
  const layer = [{ when: [['pattern0']], zeros: [0], ones: [] }];
  expect([costOf(layer), costOf(withInvertingGates(layer))]).toEqual([1.5, 1]);
});

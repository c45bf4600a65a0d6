import fc from 'fast-check';
import { expect, test } from 'vitest';
import { allSites, collapseStuckAt } from '../../../src/design/faults/collapse.js';
import { exhaustivePatterns, plainValues, randomCircuit } from '../../support/plain-simulator.js';

test('every fault behaves exactly as the fault that stands for its class', () => {
  fc.assert(
    fc.property(fc.nat(), (seed) => {
      const circuit = randomCircuit(seed, { inputs: 4, gates: 14 });
      const { faults, classOf } = collapseStuckAt(circuit);
      const behaviour = (line, stuck) =>
        exhaustivePatterns(4)
          .map((pattern) => plainValues(circuit, pattern, line, stuck))
          .map((values) => circuit.outputs.map((output) => values[output]).join(''))
          .join();
      for (const line of allSites(circuit)) {
        for (const stuck of [0, 1]) {
          const fault = classOf[2 * line + stuck];
          expect(behaviour(line, stuck)).toBe(behaviour(faults.line[fault], faults.stuck[fault]));
        }
      }
    }),
    { numRuns: 30 },
  );
});

import { groupBy } from '../../../support/collections.js';
import type { InputCube, Workbench } from '../search/workbench.js';

const DRAWS_FOR_A_CHAIN = 3;

/** A test for the fault whose bits, in as many chains as can be, are those of a vector drawn at random. */
export function fittedTest(bench: Workbench, fault: number, vectors: readonly Uint8Array[]): InputCube {
  const { cells } = bench.problem;
  const chains = [...groupBy(cells.keys(), (input) => cells[input].chain).values()];
  let [given, test]: InputCube[] = [[], bench.test(fault) as InputCube];
  while (chains.length > 0) {
    const [inputs] = chains.splice(bench.random.below(chains.length), 1);
    const isNeeded = test.some((literal) => inputs.includes(literal >> 1));
    for (let draw = 0; isNeeded && draw < DRAWS_FOR_A_CHAIN; draw++) {
      const vector = bench.random.pick(vectors);
      const wider = [...given, ...inputs.map((input) => 2 * input + vector[cells[input].depth])];
      const found = bench.testWithin(fault, wider);
      if (!found) continue;
      [given, test] = [wider, found];
      break;
    }
  }
  return test;
}

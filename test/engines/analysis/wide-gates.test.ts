import { expect, test } from 'vitest';
import { Gate, inverts } from '../../../src/design/netlist/circuit.js';
import { CircuitBuilder } from '../../../src/design/netlist/circuit-builder.js';
import { Cop } from '../../../src/engines/analysis/cop.js';
import { TestCost } from '../../../src/engines/analysis/test-cost.js';
import { WIDE_GATE } from '../../../src/engines/analysis/wide-gates.js';

const SQUARE = { value: (chance) => chance ** 2, slope: (chance) => 2 * chance };

/** The measures of the gates that feed a wide one, which is whole or in two halves. Their odds keep it within reach. */
function measures(gate, isWhole) {
  const builder = new CircuitBuilder();
  const feeds = Array.from({ length: WIDE_GATE + 6 }, (_, at) =>
    builder.add(
      gate <= Gate.Nand ? Gate.Or : Gate.And,
      Array.from({ length: 6 + (at % 3) }, () => builder.add(Gate.Input)),
    ),
  );
  const halves = () => [feeds.slice(0, 30), feeds.slice(30)].map((half) => builder.add(gate - inverts(gate), half));
  const wide = builder.add(gate, isWhole ? feeds : halves());
  builder.add(Gate.Output, [wide]);
  const cost = new TestCost(new Cop(builder.build()).update(), SQUARE);
  for (const node of [...feeds, wide]) cost.weight[2 * node] = 1;
  cost.update();
  return feeds
    .flatMap((node) => [cost.cop.observability[node], cost.byChance[node]])
    .concat(cost.byObservability[wide]);
}

test.each([Gate.And, Gate.Nor, Gate.Xnor])(
  'a wide gate of kind %i has the measures of a tree of narrow ones',
  (gate) => {
    expect(measures(gate, true)).toEqual(measures(gate, false).map((value) => expect.closeTo(value, 9)));
  },
);

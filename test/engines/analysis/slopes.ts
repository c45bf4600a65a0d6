import { expect } from 'vitest';
import { lineCount } from '../../../src/design/netlist/circuit.js';

export const BOUNDED = { value: (p) => 1 / (p + 0.01), slope: (p) => -1 / (p + 0.01) ** 2 };
export const linesOf = (circuit) => Array.from({ length: lineCount(circuit) }, (_, line) => line);

const STEP = 1e-7;

/** Holds a node's two gradients against finite differences. `costWith` gets the class of COP, or one that nudges the node. */
export function expectSlopes(Model, node, costWith) {
  const cost = costWith(Model);
  // The cost has a kink at probability 0, so steps go only towards the middle.
  const [byChance, byObservability] = [cost.cop.chance[2 * node + 1], cost.cop.observability[node]].map((p) =>
    p < 0.5 ? STEP : -STEP,
  );
  const totalWith = (chanceStep, observabilityStep) => {
    class Nudged extends Model {
      outputChance(at, value) {
        return super.outputChance(at, value) + (at === node ? (value ? chanceStep : -chanceStep) : 0);
      }
      stemObservability(at, ...rest) {
        return super.stemObservability(at, ...rest) + (at === node ? observabilityStep : 0);
      }
    }
    return costWith(Nudged).total;
  };
  const expectSlope = (gradient, total, step) =>
    expect(Math.abs((total - cost.total) / step - gradient)).toBeLessThan(0.1 + 1e-3 * Math.abs(gradient));
  expectSlope(cost.byChance[node], totalWith(byChance, 0), byChance);
  expectSlope(cost.byObservability[node], totalWith(0, byObservability), byObservability);
}

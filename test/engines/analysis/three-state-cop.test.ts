import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Gate } from '../../../src/design/netlist/circuit.js';
import { CircuitBuilder } from '../../../src/design/netlist/circuit-builder.js';
import { CostChange } from '../../../src/engines/analysis/cost-change.js';
import { busLevels, driverObservabilities, ThreeStateCop } from '../../../src/engines/analysis/three-state-cop.js';
import { setPoints, tapOf } from '../../../src/methods/test-points/taps.js';
import { Random } from '../../../src/support/random.js';
import { circuitOf, costOf } from '../../methods/test-points/problems.js';
import { BOUNDED, expectSlopes, linesOf } from './slopes.js';

const anyPull = fc.constantFrom(undefined, 0, 1);

/** Gates, a bus of three drivers that they feed, and gates that read it. */
function withBus(seed, pull) {
  const [builder, random] = [new CircuitBuilder(), new Random(seed)];
  const nets = Array.from({ length: 6 }, () => builder.add(Gate.Input));
  const any = () => nets[random.below(nets.length)];
  const addGate = (first) => nets.push(builder.add(Gate.And + random.below(5), [first, any()]));
  for (let gate = 0; gate < 5; gate++) addGate(any());
  const drivers = [0, 1, 2].map(() => ({
    enable: builder.add(Gate.Buf, [any()]),
    data: builder.add(Gate.Buf, [any()]),
  }));
  const value = builder.add(
    Gate.Or,
    drivers.map(({ enable, data }) => builder.add(Gate.And, [enable, data])),
  );
  addGate(value);
  addGate(value);
  for (const net of nets.slice(-2)) builder.add(Gate.Output, [net]);
  const circuit = builder.build();
  return {
    circuit,
    nets,
    buses: [{ value, drivers, pull }],
    costUnder: (cop) => costOf(cop, linesOf(circuit), BOUNDED),
  };
}

test('two drivers leave a bus floating or in conflict, and a pull-up turns Z into 1', () => {
  const driver = [0.25, 0.25, 0.5];
  expect(busLevels([driver, driver])).toEqual([0.3125, 0.3125, 0.25]);
  expect(busLevels([driver, driver], 1)).toEqual([0.3125, 0.5625, 0]);
});

test("a driver's enable is observable only on a pulled bus", () => {
  const made = circuitOf('e0 d0 e1 d1', { h0: 'And e0 d0', h1: 'And e1 d1', bus: 'Or h0 h1' }, 'bus');
  const drivers = [0, 1].map((at) => ({ enable: made[`e${at}`], data: made[`d${at}`] }));
  const seen = (pull) => {
    const { observability } = new ThreeStateCop(made.circuit, [{ value: made.bus, drivers, pull }]).update();
    return [observability[made.d0], observability[made.e0]];
  };
  expect(seen(1)).toEqual([0.25, 0.25]);
  expect(seen(undefined)).toEqual([0.25, 0]);
});

test("a driver's Z shows against the value that the keeper does not give", () => {
  const driver = [0.25, 0.25, 0.5];
  expect([undefined, 0, 1].map((pull) => driverObservabilities([driver, driver], 1, pull)[0])).toEqual([
    [0.5, 0, 0],
    [0.5, 0, 0.5],
    [0.5, 0.5, 0],
  ]);
});

test('the gradients through a bus agree with finite differences', () => {
  fc.assert(
    fc.property(fc.nat(), anyPull, fc.nat(20), (seed, pull, node) => {
      const { circuit, buses, costUnder } = withBus(seed, pull);
      expectSlopes(ThreeStateCop, node, (Model) => costUnder(new Model(circuit, buses).update()));
    }),
  );
});

test('with no cut-off, the hybrid estimate follows a change through a bus', () => {
  fc.assert(
    fc.property(fc.nat(), anyPull, fc.nat(12), fc.constantFrom('and', 'observe', 'cut'), (seed, pull, net, kind) => {
      const { circuit, nets, buses, costUnder } = withBus(seed, pull);
      const point = { kind, node: nets[net] };
      const [before, after] = [[], [point]].map((points) =>
        costUnder(setPoints(new ThreeStateCop(circuit, buses), points)),
      );
      expect(new CostChange(before).estimate(tapOf(before.cop, point), 0)).toBeCloseTo(after.total - before.total, 6);
    }),
  );
});

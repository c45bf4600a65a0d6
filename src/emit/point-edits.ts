import { Gate } from '../netlist/circuit.js';
import { type Net, netName } from '../netlist/flat-netlist.js';
import { nodesByNetName } from '../netlist/full-scan-view.js';
import type { Plan } from '../plan/plan.js';
import { type TestView, testLine } from '../plan/test-view.js';
import { wireAt } from './hierarchy-editor.js';
import type { TestWiring } from './test-wiring.js';

/** Puts the plan's test points into the design. */
export function insertTestPoints(wiring: TestWiring, test: TestView, plan: Plan): void {
  const { editor } = wiring;
  const { circuit, netOfNode, sinkOfEdge } = test.view;
  const nodes = nodesByNetName(test.view);
  plan.points.forEach(({ kind, net: name }, index) => {
    const node = nodes.get(name) as number;
    const net = netOfNode[node] as Net;
    if (kind === 'observe') {
      wiring.output(
        `capture point ${index}`,
        `bist_observe${index}`,
        wireAt(net.scope, net.bit, 'bist_observe', 'bist_observe'),
      );
      return;
    }
    const driver = editor.reach(
      wiring.input(`drive point ${index}`, `bist_control${index}`, 'bist_control'),
      net.scope,
    );
    const comment = `Control point: lets the self-test force ${netName(net)} to ${kind === 'or' ? 1 : 0} for its readers.`;
    const gated = editor.addGate(net.scope, kind, `bist_point${index}`, [net.bit, driver], comment);
    const controlled = wireAt(net.scope, gated, `bist_point${index}`, `bist_point${index}_out`);
    for (const edge of circuit.fanout.subarray(circuit.fanoutStart[node], circuit.fanoutStart[node + 1])) {
      const reader = test.circuit.sink[testLine(test, circuit.size + edge) - test.circuit.size];
      const sink = sinkOfEdge[edge];
      if (sink && 'cell' in sink && test.circuit.gate[reader] !== Gate.Output)
        wiring.connect(sink, editor.reach(controlled, sink.cell.scope));
    }
  });
}

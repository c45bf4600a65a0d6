import type { Checkpoint, Plan } from '../../design/plan/plan.js';
import type { TestView } from '../../design/test-view/test-view.js';
import { render } from '../../support/render.js';
import { layOutCells } from './added-cells.js';
import type { AddedSignal } from './added-signals.js';
import { cellsModule } from './cells-module.js';
import { clockGating } from './clock-gating.js';
import { designInstance } from './design-instance.js';
import { frozenParameters } from './frozen-parameters.js';
import { phaseDecoder } from './phase-decoder.js';
import { portsView, wiresView } from './wrapper-declarations.js';
import {
  cellsView,
  controllerView,
  externalScanView,
  jtagView,
  phasesView,
  signatureView,
  sourceView,
} from './wrapper-instances.js';
import { WrapperNets } from './wrapper-nets.js';

/** The top module, the module of added scan cells and, where they are needed, the clock gates and the phase decoder. */
export function wrapperModules(
  test: TestView,
  addedPorts: ReadonlyMap<string, AddedSignal>,
  plan: Plan,
): Map<string, string> {
  const { name } = plan;
  const added = layOutCells(test, plan);
  const nets = new WrapperNets(test, plan, added);
  const design = designInstance(test, plan, nets, addedPorts);
  const clocks = clockGating(test, plan, nets);
  const decoder = phaseDecoder(plan);
  const { cycles, signature } = plan.checkpoints.at(-1) as Checkpoint;
  const top = render('rtl/top.v', {
    top: plan.top,
    patterns: plan.patterns,
    chains: plan.chains.length,
    cycles,
    signature,
    ports: portsView(plan),
    parameters: frozenParameters(test.view.netlist.scopes[0].module),
    wires: wiresView(test, plan, nets, design.readsFreeze),
    externalScan: externalScanView(plan, nets),
    jtag: jtagView(plan, nets),
    controller: controllerView(plan, nets),
    clocks,
    source: sourceView(plan, nets),
    design,
    phases: phasesView(plan, nets),
    cells: cellsView(plan, nets),
    signatureRegister: signatureView(plan, nets),
  });
  const modules = new Map<string, string>();
  if (clocks) modules.set(`${name}_bist_clocks`, render('rtl/clocks.v', clocks));
  if (decoder) modules.set(`${name}_bist_phases`, render('rtl/phases.v', { name, ...decoder }));
  return modules.set(`${name}_bist_cells`, cellsModule(added, plan)).set(plan.top, top);
}

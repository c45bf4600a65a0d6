import type { Library } from '../netlist/cell-type.js';
import type { Plan } from '../plan/plan.js';
import type { TestView } from '../plan/test-view.js';
import { cellModel } from './cell-model.js';
import { modifyDesign } from './modified-design.js';
import { testLogicModules } from './test-logic.js';
import { testbenchFiles } from './testbench.js';
import { wrapperModules } from './wrapper.js';

/** The Verilog of the output folder with its file lists, by relative path. */
export function hardwareFiles(test: TestView, library: Library, plan: Plan): Map<string, string> {
  const { modules, ports, libraryCells } = modifyDesign(test, library, plan);
  const rtl = [...modules, ...testLogicModules(plan), ...wrapperModules(test, ports, plan)];
  const models = [...libraryCells].map((type): [string, string] => [type.name, cellModel(type)]);
  return new Map([...listed('rtl.f', 'rtl', rtl), ...listed('sim.f', 'tb/cells', models), ...testbenchFiles(plan)]);
}

/** One file a module, under a name that is safe and distinct on any file system, and the list of them. */
function listed(list: string, folder: string, modules: readonly [string, string][]): [string, string][] {
  const taken = new Set<string>();
  const files = modules.map(([name, text]): [string, string] => {
    const safe = name.replace(/\W/g, '_').slice(0, 120);
    let stem = safe;
    for (let number = 2; taken.has(stem.toLowerCase()); number++) stem = `${safe}_${number}`;
    taken.add(stem.toLowerCase());
    return [`${folder}/${stem}.v`, text];
  });
  return [...files, [list, files.map(([path]) => `${path}\n`).join('')]];
}

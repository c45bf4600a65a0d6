import { BIT_0, BIT_1, type Bit, type Module } from '../../design/netlist/design.js';
import { cellName, type Net } from '../../design/netlist/flat-netlist.js';
import { type FullScanView, nodesByNetName } from '../../design/netlist/full-scan-view.js';
import type { Rebuilt } from '../../design/plan/rebuilt.js';
import { HierarchyEditor, variantNamer, wireAt } from '../../formats/verilog/hierarchy-editor.js';

/** The design's modules with the logic replaced, and the ports that its top gained. Undefined if a name is gone. */
export function withRebuiltLogic(
  view: FullScanView,
  rebuilt: Rebuilt,
): { modules: Module[]; inputs: string[]; outputs: string[] } | undefined {
  const { scopes, cells } = view.netlist;
  const nodes = nodesByNetName(view);
  const gone = new Set(rebuilt.removed);
  const removed = cells.filter((cell) => gone.has(cellName(cell)));
  if (
    removed.length < gone.size ||
    ![...rebuilt.leaves, ...rebuilt.roots.map(({ net }) => net)].every((net) => nodes.has(net))
  )
    return undefined;
  const netOf = (name: string): Net => view.netOfNode[nodes.get(name) as number] as Net;
  const editor = new HierarchyEditor(scopes);
  const [top] = scopes;
  for (const { scope, instance } of removed) editor.remove(scope, instance);

  const inputs = Array.from({ length: rebuilt.testInputs }, (_, input) => editor.addInput(`bist_test_in${input}`));
  const wires = [
    ...rebuilt.leaves.map(netOf).map(({ scope, bit }) => wireAt(scope, bit, 'bist_leaf', 'bist_leaf')),
    ...inputs.map(({ wire }) => wire),
  ];
  const bits = new Map(wires.map((wire, signal): [number, Bit] => [2 * signal, editor.reach(wire, top)]));
  const bitOf = (literal: number): Bit => {
    if (!bits.has(literal))
      bits.set(literal, editor.addGate(top, 'not', `bist_rp${literal >> 1}_n`, [bits.get(literal ^ 1) as Bit]));
    return bits.get(literal) as Bit;
  };
  const wanted = new Set([...rebuilt.gates.flat(), ...rebuilt.roots.map(({ literal }) => literal)]);
  for (const [index, fanins] of rebuilt.gates.entries()) {
    const plain = 2 * (wires.length + index);
    if (fanins.length === 0) bits.set(plain, BIT_1).set(plain + 1, BIT_0);
    if (fanins.length === 0) continue;
    // Of the four gates that De Morgan's laws allow, the one that needs fewest inverters.
    const missing = (flip: number): number => fanins.filter((literal) => !bits.has(literal ^ flip)).length;
    const [isOr, isInverted] = [Number(missing(1) < missing(0)), Number(!wanted.has(plain))];
    const type = `${isOr === isInverted ? '' : 'n'}${isOr ? 'or' : 'and'}`;
    bits.set(
      plain + isInverted,
      editor.addGate(
        top,
        type,
        `bist_rp${plain >> 1}`,
        fanins.map((literal) => bitOf(literal ^ isOr)),
      ),
    );
  }
  for (const { net, literal } of rebuilt.roots) {
    const { scope, bit } = netOf(net);
    const source =
      bitOf(literal) < 0 ? bitOf(literal) : editor.reach(wireAt(top, bitOf(literal), 'bist_root', 'bist_root'), scope);
    editor.addInstance(scope, {
      name: 'bist_root_g',
      type: 'buf',
      primitive: true,
      connections: [{ bits: [bit] }, { bits: [source] }],
    });
  }
  const legs = rebuilt.legs.map((leg) => bits.get(leg) ?? bitOf(leg ^ 1));
  const condensed = legs.length > 1 ? editor.addGate(top, 'xor', 'bist_rp0_parity', legs) : legs[0];
  const outputs = legs.length > 0 ? [editor.addOutput('bist_test_out', wireAt(top, condensed, '', ''))] : [];

  const taken = new Set(scopes.map(({ module }) => module.name));
  const modules = editor.finish(() => [], variantNamer(taken, 'rp')).map(({ module }) => withoutIdleWires(module));
  return { modules, inputs: inputs.map(({ port }) => port), outputs };
}

function withoutIdleWires(module: Module): Module {
  const used = new Set([
    ...module.instances.flatMap(({ connections }) => connections.flatMap(({ bits }) => bits)),
    ...module.assigns.flatMap(({ target, source }) => [...target, ...source]),
  ]);
  return {
    ...module,
    signals: module.signals.filter(({ direction, range, firstBit }) => direction || range || used.has(firstBit)),
  };
}

import { type Circuit, faninsOf, Gate } from '../../design/netlist/circuit.js';
import { CircuitEditor } from '../../design/netlist/circuit-editor.js';
import { indices } from '../../support/collections.js';

/**
 * By domain, its group: only one group captures a pattern, so skew between domains cannot change a response. Domains
 * share a group if no logic runs between them. Domain 0, which has the added cells, is alone in group 0.
 */
export function groupDomains(
  circuit: Circuit,
  domains: number,
  ofInput: readonly number[],
  ofOutput: readonly number[],
): number[] {
  if (domains === 1) return [0];
  const sources = new Array<bigint>(circuit.size).fill(0n);
  for (const [input, node] of circuit.inputs.entries()) sources[node] = 1n << BigInt(ofInput[input]);
  for (let node = 0; node < circuit.size; node++)
    for (const fanin of faninsOf(circuit, node)) sources[node] |= sources[fanin];
  const reads = new Array<bigint>(domains).fill(0n);
  for (const [output, node] of circuit.outputs.entries()) reads[ofOutput[output]] |= sources[node];
  const meets = (a: number, b: number): boolean => (((reads[a] >> BigInt(b)) | (reads[b] >> BigInt(a))) & 1n) === 1n;
  const groups = [0];
  for (let domain = 1; domain < domains; domain++) {
    const taken = new Set(groups.filter((_, other) => other === 0 || meets(domain, other)));
    let group = 1;
    while (taken.has(group)) group++;
    groups.push(group);
  }
  return groups;
}

/** How many scan cells choose among the groups. */
export const selectorCount = (groups: readonly number[]): number => 32 - Math.clz32(Math.max(...groups));

/** The values of the selector cells, the first as the lowest bit, at which a group captures. */
export function groupCodes(groups: readonly number[], group: number): number[] {
  const count = Math.max(...groups) + 1;
  return indices(2 ** selectorCount(groups)).filter((code) => code % count === group);
}

export interface CaptureGating {
  readonly groups: readonly number[];
  /** The inputs that are the selector cells. */
  readonly selectors: readonly number[];
  /** By output: its domain, and the input that is its own cell, if one is. */
  readonly outputs: readonly { readonly domain: number; readonly own?: number }[];
}

/** Makes each cell keep its value unless its group is chosen. Outputs with no input of their own get one, in order. */
export function gateCaptures(
  circuit: Circuit,
  { groups, selectors, outputs }: CaptureGating,
): { circuit: Circuit; nodeMap: Int32Array } {
  const editor = new CircuitEditor(circuit);
  // What a cell keeps does not pass the net that it drives, so no fault of that net shows in it.
  const inputs = Array.from(circuit.inputs, (node) => {
    const cell = editor.add(Gate.Input);
    editor.redefine(node, Gate.Buf, cell);
    return cell;
  });
  const isCode = (code: number): number =>
    editor.add(
      Gate.And,
      ...selectors.map((input, bit) => editor.add((code >> bit) & 1 ? Gate.Buf : Gate.Not, inputs[input])),
    );
  const chosen = groups.map((group) => editor.add(Gate.Or, ...groupCodes(groups, group).map(isCode)));
  const gated = outputs.map(({ domain, own }, output) => {
    const loaded = inputs[own ?? inputs.push(editor.add(Gate.Input)) - 1];
    return editor.add(Gate.Output, editor.choose(chosen[domain], circuit.outputs[output], loaded));
  });
  return editor.finish(inputs, gated);
}

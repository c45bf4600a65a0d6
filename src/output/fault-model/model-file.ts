import { join } from 'node:path';
import { z } from 'zod';
import { type FaultSet, FaultSetBuilder } from '../../design/faults/fault-set.js';
import { Gate } from '../../design/netlist/circuit.js';
import { CircuitBuilder } from '../../design/netlist/circuit-builder.js';
import { pinIndex } from '../../design/netlist/flat-netlist.js';
import { statePin } from '../../design/netlist/scan-cells.js';
import type { Plan } from '../../design/plan/plan.js';
import type { TestView } from '../../design/test-view/test-view.js';
import { readText } from '../../formats/text-file.js';
import type { StuckCell } from '../../methods/generators/registers/reset-signature.js';
import type { Planned } from '../../planning/flow/planned.js';
import type { TestModel } from '../../planning/grading/playback.js';
import type { Terminal } from '../../planning/grading/scan-map.js';
import { inputError } from '../../support/diagnostics.js';
import { joinedBytes } from '../../support/long-text.js';
import { type DeadReset, deadResetSchema, listDeadResets } from './dead-resets.js';
import { type FaultNames, namesJson, namesSchema, storedNames } from './fault-names.js';
import { listedNames } from './listed-names.js';

/** Lets `diagnose` work from the output folder alone, long after the netlist has moved on. */
export const MODEL_FILE = 'fault-model.json';

export interface FaultModel extends TestModel {
  /** A test point can split the faults of one row of faults.csv apart, and then each part is here. */
  readonly faults: FaultSet;
  /** The faults that also break a chain. */
  readonly chainFaults: readonly StuckCell[];
  readonly deadResets: readonly DeadReset[];
  readonly names: FaultNames;
}

const numbers = z.array(z.int());
const terminals = z.array(z.tuple([z.int(), z.int(), z.any().optional()]));
const fileSchema = z.object({
  signature: z.string(),
  /** By node: its gate, then how far back each of its fan-ins stands. */
  nodes: z.array(numbers),
  feedback: z.object({ partner: numbers, cleared: numbers, warmUp: z.int() }).optional(),
  cells: terminals,
  observers: terminals,
  /** Row, line, stuck value, then the conditions. */
  faults: z.array(numbers),
  /** Row, chain, depth, value. */
  chainFaults: z.array(numbers),
  deadResets: z.array(deadResetSchema).default([]),
  /** Absent in a folder of lock format 1. */
  names: namesSchema.optional(),
});

export function modelFile(test: TestView, { plan, grade, rows }: Planned): Buffer {
  const { circuit, cells, observers } = grade.model;
  const { feedback, gate, faninStart, fanin } = circuit;
  const { faults, classOf } = grade.placed;
  const pieces = distinctMembers(rows.classOf, classOf, faults.count);
  const listed = (all: readonly Terminal[]): unknown[] =>
    all.map(({ chain, depth, standsFor }) => (standsFor ? [chain, depth, standsFor] : [chain, depth]));
  const nodeText = (node: number): string => {
    let text = `[${gate[node]}`;
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) text += `,${node - fanin[edge]}`;
    return `${text}]`;
  };
  const faultText = (piece: number): string => {
    const fault = classOf[pieces[piece]];
    let text = `[${rows.classOf[pieces[piece]]},${faults.line[fault]},${faults.stuck[fault]}`;
    for (let at = faults.conditionStart[fault]; at < faults.conditionStart[fault + 1]; at++)
      text += `,${faults.conditions[at]}`;
    return `${text}]`;
  };
  const fields = (content: object): string => JSON.stringify(content).slice(1, -1);
  const terminalFields = fields({
    feedback: feedback && { ...feedback, partner: [...feedback.partner], cleared: [...feedback.cleared] },
    cells: listed(cells),
    observers: listed(observers),
    deadResets: listDeadResets(test, plan),
  });
  const chainFaults = (rows.settings.faults ?? 'stuck-at') === 'stuck-at' ? chainFaultsOf(test, plan, rows) : [];
  return Buffer.concat([
    Buffer.from(`{${fields({ signature: plan.checkpoints.at(-1)?.signature })},"nodes":[`),
    ...joinedBytes(circuit.size, nodeText, ','),
    Buffer.from(`],${terminalFields},"faults":[`),
    ...joinedBytes(pieces.length, faultText, ','),
    Buffer.from(
      `],${fields({ chainFaults: chainFaults.map(([member, ...place]) => [rows.classOf[member], ...place]) })},"names":`,
    ),
    ...namesJson(test.view, rows, pieces.concat(chainFaults.map(([member]) => member))),
    Buffer.from('}\n'),
  ]);
}

/** The first member with each pair of a row and a simulated fault. Few faults serve more than one row. */
function distinctMembers(rowOf: Int32Array, faultOf: Int32Array, faults: number): number[] {
  const firstRow = new Int32Array(faults).fill(-1);
  const further = new Set<number>();
  const members: number[] = [];
  for (let member = 0; member < rowOf.length; member++) {
    const [row, fault] = [rowOf[member], faultOf[member]];
    if (firstRow[fault] === row) continue;
    if (firstRow[fault] < 0) firstRow[fault] = row;
    else if (further.size === further.add(row * faults + fault).size) continue;
    members.push(member);
  }
  return members;
}

/** Member, chain, depth and value. */
function chainFaultsOf(
  { view, repairs, flipFlops }: TestView,
  { chains }: Plan,
  { members }: Planned['rows'],
): number[][] {
  const cellOf = new Map(flipFlops.map((name, index) => [name, repairs.scanned[index]]));
  const placeOfNode = new Map<number | undefined, number[]>();
  chains.forEach((cells, chain) => {
    cells.forEach((member, depth) => {
      const cell = member.kind === 'design' ? cellOf.get(member.instance) : undefined;
      const output = cell && statePin(cell.type);
      const net = output && cell.nets[pinIndex(cell.type, output.pin)];
      if (net)
        placeOfNode.set(view.nodeOfNet.get(net), [
          chain,
          depth,
          Number(output.inverted !== (member.kind === 'design' && member.inverted === true)),
        ]);
    });
  });
  const found: number[][] = [];
  members.codes.forEach((code, member) => {
    const place = placeOfNode.get(code >> 1);
    if (place) found.push([member, place[0], place[1], (code & 1) ^ place[2]]);
  });
  return found;
}

export function readModel(folder: string, plan: Plan): FaultModel {
  const { rows, names, ...model } = readModelFile(join(folder, MODEL_FILE), plan);
  return { ...model, names: names ?? listedNames(folder, rows) };
}

function readModelFile(file: string, plan: Plan): Omit<FaultModel, 'names'> & { rows: number[]; names?: FaultNames } {
  try {
    const content = fileSchema.parse(JSON.parse(readText(file)));
    if (content.signature !== plan.checkpoints.at(-1)?.signature) throw new Error('another test');
    const builder = new CircuitBuilder();
    for (const [node, [gate, ...back]] of content.nodes.entries())
      builder.add(
        z.enum(Gate).parse(gate),
        back.map((distance) => node - distance),
      );
    const { feedback } = content;
    const rows = content.faults.concat(content.chainFaults).map(([row]) => row);
    const faults = new FaultSetBuilder();
    for (const [, line, stuck, ...conditions] of content.faults) faults.add(line, stuck, conditions);
    const listed = (all: z.output<typeof terminals>): Terminal[] =>
      all.map(([chain, depth, standsFor]) => ({ chain, depth, standsFor }));
    return {
      circuit: {
        ...builder.build(),
        feedback: feedback && {
          ...feedback,
          partner: Int32Array.from(feedback.partner),
          cleared: Uint8Array.from(feedback.cleared),
        },
      },
      cells: listed(content.cells),
      observers: listed(content.observers),
      layout: { ...plan, chainLengths: plan.chains.map(({ length }) => length) },
      faults: faults.build(),
      chainFaults: content.chainFaults.map(([, chain, depth, value]) => ({ chain, depth, value })),
      deadResets: content.deadResets,
      rows,
      names: content.names && storedNames(content.names, rows.length),
    };
  } catch {
    const remedy = 'Restore it, or run `bistgen generate --frozen` on the netlist that was taped out.';
    throw inputError(
      'NOT_AN_OUTPUT_FOLDER',
      { file },
      'this file is missing, damaged, or not of the same run as the lock file',
      remedy,
    );
  }
}

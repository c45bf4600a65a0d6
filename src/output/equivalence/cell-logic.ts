import type { CellPin, CellType, Storage } from '../../design/netlist/cell-type.js';
import { asLiteral, type Expression, namesIn } from '../../design/netlist/expression.js';
import { pinIndex } from '../../design/netlist/flat-netlist.js';
import { FALSE, type Literal, type LogicGraph, TRUE } from './logic-graph.js';

/** Gives the value on a cell's pin, or for `STATE` the value that the cell stores. */
export type PinReader = (pin: number) => Literal;

export const STATE = -1;

/** When something pulls a net up, and when down. With neither, the net floats. */
export interface Drive {
  readonly high: Literal;
  readonly low: Literal;
}

export const FLOATING: Drive = { high: FALSE, low: FALSE };

export const driveTo = (value: Literal): Drive => ({ high: value, low: value ^ 1 });

type Formula = (graph: LogicGraph, read: PinReader) => Literal;

const formulas = new WeakMap<CellType, Map<Expression, Formula>>();

/** Pins that cannot matter, such as the input that a multiplexer does not select, are not read. */
export function functionOf(graph: LogicGraph, type: CellType, expression: Expression, read: PinReader): Literal {
  let formula = formulas.get(type)?.get(expression);
  if (!formula) {
    const seen = new Set<string>();
    const repeated = namesIn(expression).filter((name) => seen.size === seen.add(name).size);
    formula = compile(type, expression, new Set(repeated));
    formulas.set(type, (formulas.get(type) ?? new Map()).set(expression, formula));
  }
  return formula(graph, read);
}

function compile(type: CellType, expression: Expression, repeated: ReadonlySet<string>): Formula {
  if (expression.op === 'constant') return () => (expression.value ? TRUE : FALSE);
  if (expression.op === 'name') {
    const { state, invertedState } = type.storage ?? {};
    const inverted = Number(expression.name === invertedState);
    const pin = inverted || expression.name === state ? STATE : pinIndex(type, expression.name);
    return (_, read) => read(pin) ^ inverted;
  }
  if (expression.op === 'not') {
    const operand = compile(type, expression.operand, repeated);
    return (graph, read) => operand(graph, read) ^ 1;
  }
  // A select line is named more often than what it selects, so it comes first.
  const weight = (operand: Expression): number => Number(repeated.has(asLiteral(operand)?.name ?? ''));
  const operands = expression.operands
    .toSorted((a, b) => weight(b) - weight(a))
    .map((operand) => compile(type, operand, repeated));
  if (expression.op === 'xor') {
    return (graph, read) => operands.reduce((sum, operand) => graph.xor(sum, operand(graph, read)), FALSE);
  }
  const flip = Number(expression.op === 'or');
  return (graph, read) => {
    let product = TRUE;
    for (let at = 0; at < operands.length && product !== FALSE; at++) {
      product = graph.and(product, operands[at](graph, read) ^ flip);
    }
    return product ^ flip;
  };
}

/** What an output pin does to its net. */
export function outputDrive(graph: LogicGraph, type: CellType, pin: number, read: PinReader): Drive {
  const { function: output, threeState } = type.pins[pin];
  const enable = threeState ? functionOf(graph, type, threeState, read) ^ 1 : TRUE;
  if (enable === FALSE) return FLOATING;
  const value = functionOf(graph, type, output as Expression, read);
  return { high: graph.and(enable, value), low: graph.and(enable, value ^ 1) };
}

export function joinDrives(graph: LogicGraph, drives: readonly Drive[]): Drive {
  return drives.reduce((a, b) => ({ high: graph.or(a.high, b.high), low: graph.or(a.low, b.low) }), FLOATING);
}

/** When a cell's state is forced to 0 and when to 1, which is never at once, and when both its outputs are forced alike. */
export function asynchronousControls(
  graph: LogicGraph,
  type: CellType,
  read: PinReader,
): { reset: Literal; set: Literal; clash: Literal } {
  const { clear, preset, whenBoth } = type.storage as Storage;
  const setWins = whenBoth?.[0] ?? false;
  const reset = clear ? functionOf(graph, type, clear, read) : FALSE;
  const set = preset ? functionOf(graph, type, preset, read) : FALSE;
  return {
    reset: setWins ? graph.and(reset, set ^ 1) : reset,
    set: setWins ? set : graph.and(set, reset ^ 1),
    clash: whenBoth?.[1] === setWins ? graph.and(reset, set) : FALSE,
  };
}

/** The value on a pin that no logic explains, such as a black box's output. Both sides share it by the pin's path. */
export function pinVariable(graph: LogicGraph, cellPath: string, { name }: CellPin): Literal {
  return graph.variable(`pin ${cellPath}/${name}`);
}

/** A black box may leave any of its pins floating. */
export function boxDrive(graph: LogicGraph, cellPath: string, pin: CellPin): Drive {
  const [enable, value] = [graph.variable(`enable ${cellPath}/${pin.name}`), pinVariable(graph, cellPath, pin)];
  return { high: graph.and(enable, value), low: graph.and(enable, value ^ 1) };
}

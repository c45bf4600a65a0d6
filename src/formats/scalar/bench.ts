import { GENERIC_FLIP_FLOP, type Module } from '../../design/netlist/design.js';
import type { Diagnostics } from '../../support/diagnostics.js';
import { excerpt, forEachLine } from '../lines.js';
import { type Mention, moduleNameOf, ScalarModule } from './scalar-module.js';

const NAME = String.raw`[^\s(),=]+`;
const PORT = new RegExp(String.raw`^(INPUT|OUTPUT)\s*\(\s*(${NAME})\s*\)$`, 'i');
const GATE = new RegExp(String.raw`^(${NAME})\s*=\s*(${NAME})\s*\(([^()=]*)\)$`);
const UNFINISHED = /^[^\s(),=]+\s*(?:[=(][^)]*)?$/;

const ONE_INPUT_TYPES = new Map([
  ['BUF', 'buf'],
  ['BUFF', 'buf'],
  ['NOT', 'not'],
  ['INV', 'not'],
  ['DFF', GENERIC_FLIP_FLOP],
]);
const TYPES = new Map([
  ...['and', 'nand', 'or', 'nor', 'xor', 'xnor'].map((type) => [type.toUpperCase(), type] as const),
  ...ONE_INPUT_TYPES,
]);

interface Gate extends Mention {
  readonly type: string;
  readonly operands: readonly string[];
}

interface Statements {
  readonly inputs: Mention[];
  readonly outputs: Mention[];
  readonly gates: Gate[];
}

/** Reads an ISCAS `.bench` netlist. Drivers and loops are checked later, as for every format. */
export function readBench(text: string, file: string, diagnostics: Diagnostics): Module {
  return toModule(parse(text, file, diagnostics), file);
}

function parse(text: string, file: string, diagnostics: Diagnostics): Statements {
  const statements: Statements = { inputs: [], outputs: [], gates: [] };
  const inputLines = new Map<string, number>();
  let mistakes = 0;
  const report = (code: string, line: number, message: string, remedy: string): void => {
    mistakes++;
    diagnostics.error(code, { file, line }, message, remedy);
  };

  const addInput = (net: string, line: number): void => {
    const earlier = inputLines.get(net);
    if (earlier) {
      report('BENCH_REPEATED_INPUT', line, `input ${net} is already declared on line ${earlier}`, 'Remove one.');
    } else {
      inputLines.set(net, line);
      statements.inputs.push({ net, line });
    }
  };

  const addGate = ([, net, word, list]: RegExpExecArray, line: number): void => {
    const keyword = word.toUpperCase();
    const type = TYPES.get(keyword);
    const operands = list.split(',').map((operand) => operand.trim());
    if (!type) {
      const remedy = `Use one of ${[...TYPES.keys()].join(', ')}.`;
      report('BENCH_UNKNOWN_GATE', line, `unknown gate ${excerpt(word)} drives ${net}`, remedy);
    } else if (operands.some((operand) => operand === '' || /\s/.test(operand))) {
      const message = `syntax error in the inputs of ${net}: ${excerpt(list)}`;
      report('BENCH_SYNTAX', line, message, 'List one or more nets, with one comma between each two.');
    } else if (operands.length > 1 && ONE_INPUT_TYPES.has(keyword)) {
      const message = `${keyword} takes one input, but ${net} is given ${operands.length}`;
      report('BENCH_INPUT_COUNT', line, message, `Write ${net} = ${keyword}(net).`);
    } else {
      statements.gates.push({ net, line, type, operands });
    }
  };

  forEachLine(text, (content, line, cutShort) => {
    const gate = GATE.exec(content);
    const port = gate ? null : PORT.exec(content);
    if (gate) addGate(gate, line);
    else if (port?.[1].toUpperCase() === 'INPUT') addInput(port[2], line);
    else if (port) statements.outputs.push({ net: port[2], line });
    else if (cutShort && UNFINISHED.test(content)) {
      const message = `the file is truncated: it ends inside ${excerpt(content)}`;
      report('FILE_TRUNCATED', line, message, 'Copy or download the file again.');
    } else {
      const remedy = 'Each line is INPUT(net), OUTPUT(net) or net = GATE(net, ...); # starts a comment.';
      report('BENCH_SYNTAX', line, `syntax error in ${excerpt(content)}`, remedy);
    }
  });
  if (statements.outputs.length === 0 && mistakes === 0) {
    report('BENCH_NO_OUTPUTS', 1, 'the netlist has no outputs', 'Add OUTPUT(net) lines, or check that it is whole.');
  }
  return statements;
}

function toModule({ inputs, outputs, gates }: Statements, file: string): Module {
  const module = new ScalarModule(
    inputs,
    outputs,
    gates,
    gates.flatMap(({ operands }) => operands),
  );
  for (const gate of gates) {
    const { net, line, type, operands } = gate;
    if (type === GENERIC_FLIP_FLOP) module.cell(type, `${net}_ff`, line, Object.entries({ Q: net, D: operands[0] }));
    else module.gate(type, gate, operands);
  }
  return module.finish(moduleNameOf(file), file, 1);
}

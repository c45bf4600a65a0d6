import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { evaluate, named } from '../../../src/design/netlist/expression.js';
import { parseFunction } from '../../../src/formats/liberty/function.js';
import { readLiberty } from '../../../src/formats/liberty/read.js';
import { identifier } from '../../../src/formats/verilog/names.js';
import { cellModel } from '../../../src/output/emit/cell-model.js';
import { Diagnostics } from '../../../src/support/diagnostics.js';
import { Random } from '../../../src/support/random.js';
import { dataFile, missing, scratchFolder } from '../../support/environment.js';
import { randomExpression } from '../../support/random-expression.js';

const OSU = '/usr/share/qflow/tech/osu018/osu018_stdcells.lib';
const WIDTH = 7;

const pinsOf = (cell, direction) => cell.pins.filter((pin) => pin.direction === direction);
const run = (cwd, program, ...options) => execFileSync(program, options, { cwd, encoding: 'utf8', stdio: 'pipe' });

function cellsIn(file) {
  const diagnostics = new Diagnostics();
  const cells = readLiberty(file, diagnostics);
  diagnostics.throwIfErrors();
  return cells;
}

/** Each cell's outputs after each step. Character i of a step drives every cell's input i. */
function simulate(cells, steps) {
  const instances = cells.map((cell, index) => {
    const outputs = pinsOf(cell, 'output');
    const connections = [
      ...pinsOf(cell, 'input').map(({ name }, i) => `.${identifier(name)}(in[${i}])`),
      ...outputs.map(({ name }, i) => `.${identifier(name)}(out${index}[${i}])`),
    ];
    return `wire [0:${outputs.length - 1}] out${index}; ${identifier(cell.name)} u${index} (${connections});`;
  });
  const folder = scratchFolder({
    'all.v': `${cells.map((cell) => cellModel(cell)).join('')}
      module bench; reg [0:${WIDTH - 1}] in; ${instances.join('\n')}
        task show; $display("${cells.map(() => '%b')}", ${cells.map((_, index) => `out${index}`)}); endtask
        initial begin ${steps.map((step) => `#1 in = ${WIDTH}'b${step.padEnd(WIDTH, '0')}; #1 show;`).join('\n')} end
      endmodule`,
  });
  run(folder, 'iverilog', '-g2005', 'all.v');
  const rows = run(folder, 'vvp', 'a.out')
    .trim()
    .split('\n')
    .map((row) => row.split(','));
  return cells.map((_, index) => rows.map((row) => row[index]));
}

/** The same from the cell's functions; undefined until the stored value is known. */
function predict(cell, steps) {
  const { storage } = cell;
  const inputs = pinsOf(cell, 'input').map(({ name }) => name);
  let state: boolean | undefined;
  let wasHigh = true;
  return steps.map((step) => {
    let inverted = !state;
    const levelOf = (name) =>
      name === storage?.state ? state : name === storage?.invertedState ? inverted : step[inputs.indexOf(name)] === '1';
    const holds = (expression) => expression !== undefined && evaluate(expression, levelOf);
    if (storage) {
      const [isHigh, clear, preset] = [storage.clock, storage.clear, storage.preset].map(holds);
      if (clear && preset) state = storage.whenBoth[0] ?? false;
      else if (clear || preset) state = preset;
      else if (isHigh && (storage.kind === 'latch' || !wasHigh)) {
        const [ifLow, ifHigh] = [state ?? false, state ?? true].map((guess) =>
          evaluate(storage.next, (name) => (name === storage.state ? guess : levelOf(name))),
        );
        state = ifLow === ifHigh ? ifLow : undefined;
      }
      wasHigh = isHigh;
      inverted = (clear && preset ? storage.whenBoth[1] : undefined) ?? !state;
      if (state === undefined) return undefined;
    }
    return pinsOf(cell, 'output')
      .map((pin) => (holds(pin.threeState) ? 'z' : Number(holds(pin.function))))
      .join('');
  });
}

/** Every input pattern in Gray code, then a random walk: one input changes at a time. */
function walk() {
  const random = new Random(1);
  const values = Array.from({ length: 2 ** WIDTH }, (_, row) => row ^ (row >> 1));
  while (values.length < 600) values.push(values.at(-1) ^ (1 << random.below(WIDTH)));
  return values.map((value) => value.toString(2).padStart(WIDTH, '0'));
}

function expectModelsToFollowFunctions(cells) {
  const steps = walk();
  simulate(cells, steps).forEach((seen, index) => {
    const wanted = predict(cells[index], steps);
    const known = wanted.findIndex((outputs) => outputs !== undefined);
    expect(seen.slice(known).join(), cells[index].name).toBe(wanted.slice(known).join());
  });
}

describe.each([
  ['Nangate45', dataFile('liberty/nangate45_typ.lib.gz')],
  ['SKY130', dataFile('liberty/sky130hd_tt.lib.gz')],
  ['OSU 0.18', OSU],
])('%s', (_, file) => {
  test.skipIf(missing(file, 'iverilog'))('every model follows its functions', () => {
    expectModelsToFollowFunctions(cellsIn(file).filter((cell) => pinsOf(cell, 'output').length > 0));
  });

  test.skipIf(missing(file, 'verilator', 'yosys'))('Verilator and Yosys accept every model', () => {
    expectToolsToAccept(cellsIn(file));
  });
});

function expectToolsToAccept(cells) {
  const folder = scratchFolder({ 'all.v': cells.map((cell) => cellModel(cell)).join('') });
  expect(run(folder, 'verilator', '--lint-only', '-Wall', '-Wno-DECLFILENAME', '-Wno-MULTITOP', 'all.v')).not.toMatch(
    /%Warning/,
  );
  const log = run(folder, 'yosys', '-p', 'read_verilog all.v; proc; check -assert');
  const latches = cells.filter(({ storage }) => storage?.kind === 'latch');
  expect(log.match(/^Latch inferred/gm) ?? []).toHaveLength(latches.length);
}

test.skipIf(missing('verilator', 'yosys'))('buses, memories and awkward names are accepted', () => {
  const folder = scratchFolder({
    'odd.lib': `library (odd) { type (two) { bit_from : 1; bit_to : 0; }
      cell (ram) { memory () { } bus (Q) { bus_type : two; direction : output; } }
      cell (filler) { }
      cell ("2-bit") { bus (A) { bus_type : two; direction : input; } pin (state, clock) { direction : input; }
        ff (Q, QN) { next_state : "A[0] ^ A[1]"; clocked_on : "clock & state"; }
        pin (Q) { direction : output; function : Q; } }
      cell (set_reset) { latch (IQ, IQN) { clear : R; preset : S; } pin (R, S) { direction : input; }
        pin (Q) { direction : output; function : IQ; } } }`,
  });
  expectToolsToAccept(cellsIn(join(folder, 'odd.lib')));
});

function flipFlop(name, next) {
  return {
    name,
    pins: [
      ...['A', 'B', 'C', 'CK'].map((pin) => ({ name: pin, direction: 'input' })),
      { name: 'Q', direction: 'output', function: named('IQ') },
    ],
    storage: { kind: 'flip-flop', state: 'IQ', invertedState: 'IQN', next, clock: named('CK') },
  };
}

test.skipIf(missing('iverilog'))('any next-state function is modelled', () => {
  expectModelsToFollowFunctions(fc.sample(randomExpression, 200).map((next, index) => flipFlop(`ff${index}`, next)));
});

test.skipIf(missing('iverilog'))('a scan flip-flop shifts while its data is unknown, however it is written', () => {
  const cells = ['(A & !C) | (B & C)', 'A ^ (C & (A ^ B))', '(A B C) + (!A B C) + (A !C)'].map((text, index) =>
    flipFlop(`ff${index}`, parseFunction(text, {})),
  );
  for (const seen of simulate(cells, ['x110', 'x111', 'x010', 'x011'])) expect(seen.join('')).toBe('x110');
});

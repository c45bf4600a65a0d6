import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { NodeQueue } from '../../src/engines/analysis/node-queue.js';
import { joinedBytes } from '../../src/support/long-text.js';
import { packageFile } from '../../src/support/package-files.js';
import { scratchFolder } from '../support/environment.js';

const lines = (count, text) => Array.from({ length: count }, (_, index) => text(index)).join('\n');

function bistgen(flags, ...args) {
  const env = { ...process.env, NODE_OPTIONS: '' };
  return spawnSync(process.execPath, [...flags, packageFile('dist/cli/main.js'), ...args], { encoding: 'utf8', env });
}

test('the node queue gives its nodes in order from either end', () => {
  const step = fc.oneof(fc.nat(4999), fc.constantFrom('takeLowest', 'takeHighest'));
  fc.assert(
    fc.property(fc.array(step, { size: 'large' }), (steps) => {
      const [queue, waiting] = [new NodeQueue(5000), new Set()];
      for (const next of steps) {
        if (typeof next === 'number') {
          queue.add(next);
          waiting.add(next);
          continue;
        }
        const wanted = [...waiting].sort((a, b) => a - b).at(next === 'takeLowest' ? 0 : -1) ?? -1;
        expect(queue[next]()).toBe(wanted);
        waiting.delete(wanted);
      }
    }),
  );
});

test.each([0, 1, 4096, 4097, 9000])('%i lines joined in pieces are the lines joined', (count) => {
  const text = (line) => `é${line}`;
  expect(Buffer.concat(joinedBytes(count, text, '\n')).toString()).toBe(lines(count, text));
});

test('a design too large for the heap gets a larger one, unless the user set the limit', () => {
  const folder = scratchFolder({
    'chip.v': `module leaf(input a, output y); assign n0 = a, y = n200; ${lines(200, (at) => `not (n${at + 1}, n${at});`)} endmodule
      module chip(input a, output [299:0] y); ${lines(300, (at) => `leaf u${at}(a, y[${at}]);`)} endmodule`,
    'bist.yaml': 'design: { netlist: chip.v }',
  });
  const check = (flag) => bistgen([flag], 'check', join(folder, 'bist.yaml'), '--json');
  const restarted = check('--max-heap-size=64');
  expect([restarted.status, restarted.stderr, JSON.parse(restarted.stdout).errors]).toEqual([0, '', undefined]);
  const refused = check('--max-old-space-size=48');
  expect([refused.status, JSON.parse(refused.stdout).errors[0].code]).toEqual([2, 'HEAP_TOO_SMALL']);
});

// A small stack makes a modest design stand for a huge one.
test('no step takes stack in step with the depth, the ports, the flip-flops or a fan-out', () => {
  const count = 12_000;
  const folder = scratchFolder({
    'chip.bench': [
      'INPUT(n0)',
      'INPUT(enable)',
      `OUTPUT(n${count})`,
      lines(count, (at) => `n${at + 1} = NOT(n${at})`),
      lines(count, (at) => `INPUT(i${at})\nOUTPUT(q${at})\nq${at} = DFF(d${at})\nd${at} = AND(i${at}, enable)`),
      `OUTPUT(rare)\nrare = AND(${lines(20, (at) => `q${at}`).replaceAll('\n', ', ')})\n`,
    ].join('\n'),
    'bist.yaml': 'design: { netlist: chip.bench }\neffort: low\ntest: { patterns: 64 }\ntestPoints: { max: 1 }',
  });
  const args = ['generate', join(folder, 'bist.yaml'), '--out', join(folder, 'out'), '--threads', '1'];
  const { status, stderr } = bistgen(['--stack-size=90'], ...args);
  expect([status, stderr]).toEqual([0, '']);
});

import { spawnSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { packageFile } from '../../../src/support/package-files.js';
import { askProcess } from '../../../src/support/yosys/keeper.js';

const SERVER = `process.on('message', (request) =>
  request === 'crash' ? process.exit(3) : process.send({ reply: String(process.pid), isSpent: request === 'large' }))`;
const question = (request) => ({ command: ['-e', SERVER], build: 'test', request });

test('a process serves one job after another, until it is spent or ends', () => {
  const answers = ['small', 'large', 'small', 'crash', 'large'].map((request) => askProcess(question(request)));
  const [first, second, third, crashed, last] = answers;
  expect(second).toEqual(first);
  expect(crashed).toEqual({ ended: 'status 3' });
  expect(new Set([first, third, last].map(({ reply }) => Number(reply) || 0)).size).toBe(3);
});

test('a kept process ends with the program, and does not hold it up', () => {
  const script = `const { askProcess } = await import('${pathToFileURL(packageFile('dist/support/yosys/keeper.js'))}');
    console.log(askProcess(${JSON.stringify(question('small'))}).reply);`;
  const { status, stdout } = spawnSync(process.execPath, ['--input-type=module', '-e', script], { encoding: 'utf8' });
  expect([status, Number(stdout) > 0]).toEqual([0, true]);
  expect(() => process.kill(Number(stdout), 0)).toThrow('ESRCH');
});

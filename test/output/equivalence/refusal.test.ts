import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { expect, test, vi } from 'vitest';
import { run } from '../../../src/cli/run.js';
import { project } from '../../support/project.js';

// An emitter that turns the design's gate into another.
vi.mock('../../../src/formats/verilog/write.js', async (original) => {
  const real = await original();
  return { ...real, moduleText: (...given) => real.moduleText(...given).replace('xor g ', 'xnor g ') };
});

test.each([[[]], [['--check']]])(
  'a failed proof ends generate %j with status 1, and nothing written',
  async (flags) => {
    const { folder, out } = project('module top(input a, input b, output y); xor g(y, a, b); endmodule');
    const [stdout, stderr] = [new PassThrough(), new PassThrough()];
    const status = await run(['generate', join(folder, 'bist.yaml'), '--out', out, ...flags], { stdout, stderr });
    const message = String(stderr.read());
    expect(status).toBe(1);
    expect(message).toMatch(/error NOT_EQUIVALENT: .*: output y differs\n/);
    expect(message).not.toMatch(/^\s+at /m);
    expect(existsSync(out)).toBe(false);
  },
);

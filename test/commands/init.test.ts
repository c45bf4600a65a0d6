import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { generate } from '../../src/commands/generate.js';
import { init } from '../../src/commands/init.js';
import { loadDescription } from '../../src/planning/config/description.js';
import { scratchFolder } from '../support/environment.js';
import { SMALL_BENCH } from '../support/small-bench.js';

test.each(['small', '123', 'a #b, [c]: d'])('the description of "%s.bench" works as it is', async (name) => {
  const folder = scratchFolder({ [`${name}.bench`]: SMALL_BENCH });
  const [netlist, out] = [join(folder, `${name}.bench`), join(folder, 'configs/d.yaml')];
  const { description } = await init(netlist, { out });
  expect(readFileSync(out, 'utf8')).toBe(description);
  expect(description).not.toContain(folder);
  expect(loadDescription(out).design.netlist).toEqual([netlist]);
  const { report } = await generate(out, { out: join(folder, 'out'), threads: 1 });
  expect(report.scan.scanned).toBe(1);
});

test('writes the clock and the reset that it infers', async () => {
  const folder = scratchFolder({
    'a.v': `module a(input [1:0] ck, input rst_n, input d, output q);
      wire next;
      and g(next, d, rst_n);
      dff r(.CK(ck[1]), .D(next), .Q(q));
    endmodule`,
  });
  await init(join(folder, 'a.v'), { out: join(folder, 'a.yaml') });
  expect(loadDescription(join(folder, 'a.yaml')).design).toMatchObject({
    top: 'a',
    clocks: ['ck[1]'],
    resets: [{ name: 'rst_n', active: 'low' }],
  });
});

test('never overwrites a file', async () => {
  const folder = scratchFolder({ 'a.bench': SMALL_BENCH, 'a.yaml': 'mine' });
  await expect(init(join(folder, 'a.bench'), { out: join(folder, 'a.yaml') })).rejects.toThrow('OUTPUT_CLASH');
  expect(readFileSync(join(folder, 'a.yaml'), 'utf8')).toBe('mine');
});

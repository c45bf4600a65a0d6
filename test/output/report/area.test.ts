import { join } from 'node:path';
import { expect, test } from 'vitest';
import { generate } from '../../../src/commands/generate.js';
import { scratchFolder } from '../../support/environment.js';
import { resistantBench } from '../../support/resistant-bench.js';

test("the estimate of a generator's area has its stored data in it", async () => {
  const reportOf = async (method) => {
    const folder = scratchFolder({
      'a.bench': resistantBench(),
      'a.yaml': `design: { netlist: a.bench }\ntest: { patterns: 200 }\nscan: { chains: 4 }\neffort: low
testPoints: { method: none }\ngenerator: { method: ${method}, width: 32 }`,
    });
    return (await generate(join(folder, 'a.yaml'), { out: join(folder, 'out'), threads: 1 })).report;
  };
  const plain = await reportOf('random');
  const { area, generator } = await reportOf('reseeding');
  expect(generator.storedBits).toBeGreaterThan(50);
  expect(area.parts.generator - plain.area.parts.generator).toBeCloseTo(
    generator.gateEquivalents + 0.45 * generator.storedBits,
    0,
  );
});

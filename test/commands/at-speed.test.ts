import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { faultsim } from '../../src/commands/faultsim.js';
import { verify } from '../../src/commands/verify.js';
import { missing } from '../support/environment.js';
import { project } from '../support/project.js';

const DESIGN = `module top(input clk, input a, input b, input c, output y, output z);
  DFF f0(.CK(clk), .D(n3), .Q(q0)); DFF f1(.CK(clk), .D(n2), .Q(q1)); DFF f2(.CK(clk), .D(n1), .Q(q2));
  xor g1(n1, a, q0); nand g2(n2, n1, q2); xnor g3(n3, q1, b); nor g4(y, n2, c);
  not g5(inverse, q1); and g6(never, q1, inverse); or g7(z, never, n3);
endmodule`;

describe.skipIf(missing('iverilog', 'verilator')).each(['capture', 'shift'])('launch on %s', (launch) => {
  const settings = `test: { patterns: 100, faults: transition, launch: ${launch} }\nscan: { chains: 2 }`;

  test.each(['icarus', 'verilator', 'bundled'])('the good design passes in %s', async (simulator) => {
    const { run, out } = project(DESIGN, settings);
    await run();
    expect(await verify(out, { simulator })).toMatchObject({ passed: true });
  });

  test('an edge that takes longer than a clock period fails the test, and a quicker one does not', async () => {
    const { run, out } = project(DESIGN, `${settings}\ntestPoints: { method: none }`);
    await run();
    const [file, rows] = [join(out, 'rtl/top.v'), readFileSync(join(out, 'faults.csv'), 'utf8')];
    const good = readFileSync(file, 'utf8');
    // The testbench's clock has a period of 10 ns.
    const passesWith = async (delay) => {
      const slow = good.replace(/\bnand\s+g2\b/, `nand #(${delay}) g2`);
      expect(slow).not.toBe(good);
      writeFileSync(file, `\`timescale 1ns/1ps\n${slow}`);
      return (await verify(out, { simulator: 'icarus' })).passed;
    };
    expect(rows).toMatch(/\nn2,n2,str,detected,\d+\nn2,n2,stf,detected,/);
    expect([await passesWith('15, 0'), await passesWith('0, 15'), await passesWith('3, 3')]).toEqual([
      false,
      false,
      true,
    ]);
  });
});

test.skipIf(missing('iverilog'))('a gate-exhaustive self-test reaches its signature', async () => {
  const { run, out } = project(DESIGN, 'test: { patterns: 200, faults: gate-exhaustive }');
  expect((await run()).report.faults).toMatchObject({ total: 26, undetected: 0 });
  expect(readFileSync(join(out, 'faults.csv'), 'utf8')).toContain('\nnever,never,11,redundant,\n');
  expect(await verify(out, { simulator: 'icarus' })).toMatchObject({ passed: true });
});

test('top-up patterns detect at least as many faults as the self-test misses', async () => {
  const { run, out, folder } = project(DESIGN, 'test: { patterns: 1, topUp: true }\ntestPoints: { method: none }');
  const { faults, topUpPatterns } = (await run()).report;
  const options = { liberty: [join(folder, 'tiny.lib')], patterns: join(out, 'top-up.pat') };
  const graded = await faultsim(join(folder, 'design.v'), options);
  expect(faults.redundant).toBeGreaterThan(0);
  expect(graded.patterns).toBe(topUpPatterns);
  expect(graded.faults.detected).toBeGreaterThanOrEqual(faults.undetected);
});

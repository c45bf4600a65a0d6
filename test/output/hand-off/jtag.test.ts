import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { packageFile } from '../../../src/support/package-files.js';
import { playSvf } from '../../support/bitbang.js';
import { missing } from '../../support/environment.js';
import { describeEvidence } from '../../support/evidence.js';
import { DOMAINS } from '../../support/example.js';
import { errorsOf, project } from '../../support/project.js';

const JTAG = 'controller: { access: jtag }\ntest: { patterns: 30 }\nseed: 1';
const PASSED = { status: 0, log: expect.stringMatching(/SDR 34 .*\nSTATE RESET;\nshutdown/) };

describe.skipIf(missing('iverilog', 'openocd'))('OpenOCD', () => {
  test('passes a good chip with bist.svf, and fails one with a fault', async () => {
    const { run, out } = project(DOMAINS, JTAG);
    await run();
    expect(await playSvf(out, 'bist.svf')).toMatchObject(PASSED);
    expect(await playSvf(out, 'bist.svf', 'force dut.u_cut.d1 = 0;')).toMatchObject({
      status: 1,
      log: expect.stringContaining('tdo check error'),
    });
  });

  test('runs another seed and a longer test on the chip that was already made', async () => {
    const { run, out, folder } = project(DOMAINS, JTAG);
    const { signature } = (await run()).report;
    cpSync(out, join(folder, 'chip'), { recursive: true });
    const description = join(folder, 'bist.yaml');
    writeFileSync(description, readFileSync(description, 'utf8').replace('30', '77').replace('seed: 1', 'seed: 500'));
    const { report, changes } = await run({ frozen: true });
    expect(changes.parts).toEqual(['pattern count', 'seed']);
    expect(report.signature).not.toBe(signature);
    expect(await playSvf(join(folder, 'chip'), '../out/bist.svf')).toMatchObject(PASSED);
  });

  test('finds BYPASS, reads settings back, sees no result early, and can run twice', async () => {
    const { run, out } = project(DOMAINS, JTAG);
    await run();
    const own = `STATE RESET; STATE IDLE;
      SIR 4 TDI (F); SDR 8 TDI (B5) TDO (6A) MASK (FF);
      SIR 4 TDI (0); SDR 8 TDI (B5) TDO (6A) MASK (FF);
      SIR 4 TDI (3); SDR 20 TDI (12345) TDO (0001E) MASK (FFFFF); SDR 20 TDI (00020) TDO (12345) MASK (FFFFF);
      SIR 4 TDI (2); RUNTEST 20 TCK; SDR 34 TDI (000000000) TDO (000000000) MASK (3FFFFFFFF);
      RUNTEST 2000 TCK; SDR 34 TDI (000000000) TDO (000000001) MASK (000000003);`;
    const whole = readFileSync(join(out, 'bist.svf'), 'utf8');
    writeFileSync(join(out, 'own.svf'), `${own.replaceAll('; ', ';\n')}\n${whole}${whole}`);
    expect(await playSvf(out, 'own.svf')).toMatchObject(PASSED);
  });
});

test('an even IDCODE is refused', async () => {
  expect(await errorsOf(project(DOMAINS, 'controller: { access: jtag, idcode: 0x10 }').run())).toMatchObject([
    { code: 'BAD_VALUE', line: 4 },
  ]);
});

describeEvidence('JTAG, external scan and low-toggle shifting', {
  netlist: packageFile('configs/packet_filter.v'),
  top: 'packet_filter',
  settings: { controller: { access: 'jtag' }, scan: { external: true }, generator: { method: 'low-toggle' } },
});

import type { Checkpoint, Plan } from '../../design/plan/plan.js';
import { hexOf } from '../../support/bits.js';
import { render } from '../../support/render.js';
import { INSTRUCTIONS, jtagSettings } from '../emit/tap.js';

/** The test clock cycles that the synchronisers add, with room to spare. */
const HANDSHAKE_CYCLES = 32;
/** The SVF file that runs the test. `period` is the test clock's, in ns. */
export function svfText(plan: Plan, idcode: number, period: number): string {
  const { cycles, signature } = plan.checkpoints.at(-1) as Checkpoint;
  const resultWidth = plan.compactor.width + 2;
  const wait = cycles + HANDSHAKE_CYCLES;
  return render('hand-off/bist.svf', {
    ...plan,
    signature,
    period,
    wait,
    seconds: (wait * period * 1.001e-9).toExponential(3).toUpperCase(),
    instructions: INSTRUCTIONS,
    idcode: hexOf(idcode, 32),
    settings: jtagSettings(plan),
    resultWidth,
    zeros: hexOf(0, resultWidth),
    ones: hexOf(2n ** BigInt(resultWidth) - 1n, resultWidth),
    result: hexOf((BigInt(`0x${signature}`) << 2n) | 3n, resultWidth),
  });
}

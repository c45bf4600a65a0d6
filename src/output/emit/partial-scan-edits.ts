import { BIT_Z, type Bit } from '../../design/netlist/design.js';
import type { Scope } from '../../design/netlist/flat-netlist.js';
import type { TestView } from '../../design/test-view/test-view.js';
import { cached } from '../../support/collections.js';
import { FIRST_CLOCK, SCAN_ENABLE } from './added-signals.js';
import type { TestWiring } from './test-wiring.js';

/** Stops the unscanned flip-flops' clocks while the chains shift, and clears those that feed themselves. */
export function holdUnscanned(wiring: TestWiring, { unscanned }: TestView): void {
  const clocks = new Map<Scope, Map<Bit, Bit>>();
  for (const { clock, data } of unscanned?.values() ?? []) {
    const { scope, instance } = clock.cell;
    const plain = wiring.bitAt(clock) === BIT_Z ? wiring.control(FIRST_CLOCK, scope) : wiring.bitAt(clock);
    const comment =
      'Rests the unscanned flip-flops while the chains shift. Scan enable changes only while the clock is high.';
    const gate = (): Bit =>
      wiring.addForce(scope, 'bist_capture_clk', wiring.control(SCAN_ENABLE, scope), 1, plain, comment);
    wiring.connect(
      clock,
      cached(
        cached(clocks, scope, () => new Map<Bit, Bit>()),
        plain,
        gate,
      ),
    );
    if (data)
      wiring.connect(
        data,
        wiring.addForce(
          scope,
          `${instance.name}_bist_d`,
          wiring.control({ kind: 'warm-up' }, scope),
          0,
          wiring.bitAt(data),
        ),
      );
  }
}

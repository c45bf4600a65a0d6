import { createHash } from 'node:crypto';
import type { Plan } from '../../design/plan/plan.js';
import type { GeneratorMethod } from '../../methods/generators/method.js';
import { GENERATOR_METHODS } from '../../methods/generators/methods.js';
import { PLAIN_METHOD } from '../../methods/generators/random/method.js';
import type { TestView } from '../../methods/repair/build-test-view.js';
import type { Description } from '../config/description.js';
import { chosenSettings } from '../points/point-plans.js';

export function digest(...parts: (Uint8Array | Int32Array | unknown[])[]): string {
  const hash = createHash('sha256');
  for (const part of parts) hash.update(Array.isArray(part) ? JSON.stringify(part) : part);
  return hash.digest('hex').slice(0, 16);
}

/** What the generator method asks of the chains. */
export function chainWishes({
  generator: { method, options },
}: Description): Pick<GeneratorMethod, 'usualChains'> & { restitches?: true } {
  const { usualChains, restitches } = GENERATOR_METHODS[method];
  return { ...(usualChains && { usualChains }), ...(restitches?.(options) && { restitches: true }) };
}

/** What each group of decisions rests on. Lock files hold these digests, so what goes into one may never change. */
export function basisOf(description: Description, test: TestView): Plan['basis'] {
  const { scan, testPoints, generator, seed, test: settings } = description;
  const { circuit } = test.view;
  return {
    netlist: digest(circuit.gate, circuit.faninStart, circuit.fanin, [test.inputs, test.outputs, test.flipFlops]),
    scan: digest([
      scan.chains,
      scan.maxLength,
      ...(test.unscanned ? ['partial'] : []),
      ...(settings.apply === 'per-clock' ? [settings.apply] : []),
      ...Object.keys(chainWishes(description)),
      ...(scan.style === 'through-logic' ? [scan.style, scan.goal] : []),
      ...(testPoints.method === 'scan-path' && testPoints.options.order === 'apart' ? ['apart'] : []),
    ]),
    testPoints: digest([
      testPoints.method,
      chosenSettings(description),
      testPoints.max,
      settings.patterns,
      settings.efficiency ?? 100,
      seed,
      settings.faults,
    ]),
    generator:
      generator.method === PLAIN_METHOD ? undefined : digest([generator, { ...settings, topUp: undefined }, seed]),
    seed,
  };
}

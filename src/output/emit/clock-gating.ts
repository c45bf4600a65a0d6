import type { Plan } from '../../design/plan/plan.js';
import type { TestView } from '../../design/test-view/test-view.js';
import { groupCodes } from '../../methods/repair/capture-groups.js';
import { domainName } from '../../methods/repair/domains.js';
import { type BusBit, concatenation } from './bus-text.js';
import { restsClocks } from './reset-sequence.js';
import type { WrapperNets } from './wrapper-nets.js';

/** The module of templates/rtl/clocks.v.hbs, and its instance in the wrapper. */
export interface ClockGating {
  readonly name: string;
  readonly clock: string;
  readonly rests: boolean;
  readonly hasDomains: boolean;
  /** The scan cells that choose the capture group. */
  readonly selectors: string;
  readonly lastSelector: number;
  /** `chosen` is high if the domain captures this pattern. */
  readonly domains: readonly { readonly net: string; readonly what: string; readonly chosen: string }[];
}

/** Undefined if no clock skips an edge. */
export function clockGating(test: TestView, plan: Plan, nets: WrapperNets): ClockGating | undefined {
  if (!nets.isGated) return undefined;
  const { selectors, groups, repairs } = test;
  return {
    name: plan.name,
    clock: nets.testClock,
    rests: restsClocks(plan),
    hasDomains: nets.hasDomains,
    selectors: concatenation(selectors.map((name) => nets.driveOf(name) as BusBit).reverse()),
    lastSelector: selectors.length - 1,
    domains: repairs.clocking.domains.map((domain, index) => ({
      net: nets.domainClocks[index],
      what: domainName(domain, plan.clocks[0]),
      chosen: groupCodes(groups, groups[index])
        .map((code) => `group_i == ${selectors.length}'d${code}`)
        .join(' || '),
    })),
  };
}

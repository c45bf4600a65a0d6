// The views of those parts in templates/rtl/top/ that wire up the test logic.

import type { Plan } from '../../design/plan/plan.js';
import { methodModule } from './generator-logic.js';
import { phaseDecoder } from './phase-decoder.js';
import { type ResetSequence, resetSequence, restsClocks } from './reset-sequence.js';
import { hasJtag, type JtagSetting, jtagSettings } from './tap.js';
import { hasLaunchStrobe, readsPatternCount } from './test-logic.js';
import type { WrapperNets } from './wrapper-nets.js';

interface Instance {
  /** What the names of the added modules start with. */
  readonly name: string;
  readonly clock: string;
}

const instance = ({ name }: Plan, { testClock }: WrapperNets): Instance => ({ name, clock: testClock });

interface ExternalScanView {
  readonly lastChain: number;
  readonly ownInputs: string;
}

export function externalScanView({ access, chains }: Plan, { ownInputs }: WrapperNets): ExternalScanView | undefined {
  return access?.externalScan ? { lastChain: chains.length - 1, ownInputs } : undefined;
}

interface JtagView extends Instance {
  readonly settings: readonly JtagSetting[];
}

export function jtagView(plan: Plan, nets: WrapperNets): JtagView | undefined {
  return hasJtag(plan) ? { ...instance(plan, nets), settings: jtagSettings(plan) } : undefined;
}

interface ControllerView extends Instance {
  readonly hasJtag: boolean;
  /** Of the nets for the signals that a tester can take over. */
  readonly prefix: string;
  readonly readsPattern: boolean;
  readonly rests: boolean;
  readonly resets?: ResetSequence;
  readonly hasGenerator: boolean;
  readonly launches: boolean;
}

export function controllerView(plan: Plan, nets: WrapperNets): ControllerView {
  return {
    ...instance(plan, nets),
    hasJtag: hasJtag(plan),
    prefix: plan.access?.externalScan ? 'bist_own_' : 'bist_',
    readsPattern: readsPatternCount(plan),
    rests: restsClocks(plan),
    resets: resetSequence(plan),
    hasGenerator: methodModule(plan) !== undefined,
    launches: hasLaunchStrobe(plan),
  };
}

/** Serves the source and the generator behind it. */
interface SourceView extends Instance {
  readonly hasJtag: boolean;
  readonly hasGenerator: boolean;
  readonly steers: boolean;
  /** Makes both wait for the end of the reset test. */
  readonly afterFills: string;
}

export function sourceView(plan: Plan, nets: WrapperNets): SourceView {
  const generator = methodModule(plan);
  return {
    ...instance(plan, nets),
    hasJtag: hasJtag(plan),
    hasGenerator: generator !== undefined,
    steers: generator?.steers === true,
    afterFills: plan.resetTest ? ' && !bist_filling' : '',
  };
}

export function phasesView(plan: Plan, nets: WrapperNets): Instance | undefined {
  return phaseDecoder(plan) && instance(plan, nets);
}

interface CellsView extends Instance {
  readonly hasPhases: boolean;
  readonly launches: boolean;
  readonly hasExternalScan: boolean;
  readonly captures: boolean;
  readonly drives: boolean;
}

export function cellsView(plan: Plan, { domainClocks, added }: WrapperNets): CellsView {
  return {
    name: plan.name,
    clock: domainClocks[0],
    hasPhases: phaseDecoder(plan) !== undefined,
    launches: hasLaunchStrobe(plan),
    hasExternalScan: plan.access?.externalScan === true,
    captures: added.captures.length > 0,
    drives: added.drives.length > 0,
  };
}

interface SignatureView extends Instance {
  readonly warmsUp: boolean;
  readonly pulsesResets: boolean;
}

export function signatureView(plan: Plan, nets: WrapperNets): SignatureView {
  return { ...instance(plan, nets), warmsUp: Boolean(plan.warmUp), pulsesResets: plan.resetTest !== undefined };
}

import type { Plan, RegisterPlan } from '../../design/plan/plan.js';
import { counterView } from '../../methods/generators/registers/counters.js';
import { sumOfUnits } from '../../methods/generators/sources/polynomial.js';
import { signalCount } from '../../methods/scan/chains.js';
import { hexOf } from '../../support/bits.js';
import { render } from '../../support/render.js';
import { feedbackView, methodModule, methodPorts } from './generator-logic.js';
import { resetSequence, restsClocks } from './reset-sequence.js';
import { countBits, tapView } from './tap.js';

const TERMS_PER_LINE = 6;

function xorText(vector: string, bits: readonly number[]): string {
  const lines: string[] = [];
  for (let first = 0; first < bits.length; first += TERMS_PER_LINE) {
    const terms = bits.slice(first, first + TERMS_PER_LINE).map((bit) => `${vector}[${bit}]`);
    lines.push(terms.join(' ^ '));
  }
  return lines.join('\n      ^ ') || "1'b0";
}

function registerView({ width, polynomial, taps }: RegisterPlan): object {
  return {
    width,
    lastStage: width - 1,
    lastChain: taps.length - 1,
    polynomial: polynomial.map((exponent) => ['1', 'x'][exponent] ?? `x^${exponent}`).join(' + '),
    feedback: hexOf(sumOfUnits(polynomial.slice(1)), width),
  };
}

function chainsByStage({ width, taps }: RegisterPlan): number[][] {
  const chains = Array.from({ length: width }, (): number[] => []);
  for (const [chain, stages] of taps.entries()) {
    for (const stage of stages) chains[stage].push(chain);
  }
  return chains;
}

export const hasLaunchStrobe = ({ scanPath, chains }: Plan): boolean =>
  scanPath !== undefined && signalCount(chains) > 0;

/** Whether logic outside the controller reads its pattern counter. */
export function readsPatternCount(plan: Plan): boolean {
  const { points = [], warmUp } = plan;
  return methodModule(plan) !== undefined || warmUp !== undefined || points.some(({ phases }) => phases);
}

/** The pattern source, the signature register and the controller, by module name. */
export function testLogicModules(plan: Plan): Map<string, string> {
  const { source, compactor, checkpoints } = plan;
  const { cycles, signature } = checkpoints[checkpoints.length - 1];
  const method = methodModule(plan);
  const generator = methodPorts(plan);
  const idcode = plan.access?.idcode;
  const hasJtag = idcode !== undefined;
  const views = {
    ...(hasJtag && { tap: tapView(plan, idcode) }),
    ...(method && { generator: { ...generator, ...method.view } }),
    lfsr: {
      ...registerView(source),
      ...feedbackView(source),
      generator,
      hasJtag,
      isWired: source.taps.every(({ length }) => length === 1),
      seed: source.seed,
      channels: source.taps.map((stages) => xorText('state_q', stages)),
    },
    misr: {
      ...registerView(compactor),
      inputs: chainsByStage(compactor).map((chains) => xorText('chains_i', chains)),
    },
    controller: {
      ...registerView(compactor),
      generator,
      captures: plan.captureCycles !== 0,
      resets: resetSequence(plan),
      rests: restsClocks(plan),
      afterFills: plan.resetTest ? ' && !filling_o' : '',
      launches: hasLaunchStrobe(plan),
      cycles,
      signature,
      shift: counterView(plan.shiftCycles),
      atSpeed: plan.captureCycles > 1 && {
        ...counterView(plan.captureCycles),
        launch: plan.captureCycles / 2 - 1,
        capture: plan.captureCycles / 2,
      },
      pattern: counterView(plan.patterns),
      hasJtag,
      count: counterView(hasJtag ? 2 ** countBits(plan) : plan.patterns),
      readsPattern: readsPatternCount(plan),
    },
  };
  return new Map(
    Object.entries(views).map(([part, view]) => {
      const module = `${plan.name}_bist_${part}`;
      return [
        module,
        render(part === 'generator' ? `methods/${method?.template}.v` : `rtl/${part}.v`, { ...view, module }),
      ];
    }),
  );
}

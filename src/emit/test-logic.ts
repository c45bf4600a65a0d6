import { fromExponents, toHex } from '../generators/field.js';
import type { Plan, RegisterPlan } from '../plan/plan.js';
import { render } from './render.js';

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
    feedback: toHex(fromExponents(polynomial.slice(1)), width),
  };
}

function chainsByStage({ width, taps }: RegisterPlan): number[][] {
  const chains = Array.from({ length: width }, (): number[] => []);
  for (const [chain, stages] of taps.entries()) {
    for (const stage of stages) chains[stage].push(chain);
  }
  return chains;
}

/** A counter that runs from 0 to `steps - 1`. */
function counterView(steps: number): object {
  const width = (steps - 1).toString(2).length;
  return { steps, width, msb: width - 1, last: steps - 1 };
}

/** Whether logic outside the controller reads its pattern counter. */
export function readsPatternCount({ points, warmUp }: Plan): boolean {
  return warmUp !== undefined || points.some(({ phases }) => phases);
}

/** The pattern source, the signature register and the controller, by module name. */
export function testLogicModules(plan: Plan): Map<string, string> {
  const { source, compactor, checkpoints } = plan;
  const { cycles, signature } = checkpoints[checkpoints.length - 1];
  const views = {
    lfsr: {
      ...registerView(source),
      seed: source.seed,
      channels: source.taps.map((stages) => xorText('state_q', stages)),
    },
    misr: {
      ...registerView(compactor),
      inputs: chainsByStage(compactor).map((chains) => xorText('chains_i', chains)),
    },
    controller: {
      ...registerView(compactor),
      cycles,
      signature,
      shift: counterView(plan.shiftCycles),
      atSpeed: plan.captureCycles > 1 && {
        ...counterView(plan.captureCycles),
        launch: plan.captureCycles / 2 - 1,
        capture: plan.captureCycles / 2,
      },
      pattern: counterView(plan.patterns),
      readsPattern: readsPatternCount(plan),
    },
  };
  return new Map(
    Object.entries(views).map(([part, view]) => {
      const module = `${plan.name}_bist_${part}`;
      return [module, render(`${part}.v`, { ...view, module })];
    }),
  );
}

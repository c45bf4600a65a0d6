import type { Plan } from '../../design/plan/plan.js';
import type { Source } from '../../design/plan/source.js';
import type { GeneratorModule } from '../../methods/generators/method.js';
import { GENERATOR_METHODS, generatorOf } from '../../methods/generators/methods.js';
import { counterView } from '../../methods/generators/registers/counters.js';
import { feedbackColumns } from '../../methods/generators/sources/source.js';
import { hexOf } from '../../support/bits.js';
import { render } from '../../support/render.js';

/** The module of the plan's generator method, if it has one, and what the other templates must know of it. */
export function methodModule(plan: Plan): (GeneratorModule & { template: string; steers: boolean }) | undefined {
  const generator = generatorOf(plan);
  const module = GENERATOR_METHODS[generator.method].module(generator, plan.shiftCycles);
  return module && { ...module, template: generator.method, steers: module.drives === 'source' };
}

/** The widths of the signals that join a method's module to the source and the controller. */
export interface MethodPorts {
  /** The module changes the source's next state, and not what the chains get from it. */
  readonly steers: boolean;
  readonly width: number;
  readonly lastStage: number;
  readonly lastChain: number;
  readonly pattern: ReturnType<typeof counterView>;
  readonly shift: ReturnType<typeof counterView>;
}

export function methodPorts(plan: Plan): MethodPorts | false {
  const module = methodModule(plan);
  const { width, taps } = plan.source;
  return (
    module !== undefined && {
      steers: module.steers,
      width,
      lastStage: width - 1,
      lastChain: taps.length - 1,
      pattern: counterView(plan.patterns),
      shift: counterView(plan.shiftCycles),
    }
  );
}

/** How templates/rtl/lfsr.v.hbs computes the next state. */
export function feedbackView(source: Source): object {
  const { width } = source;
  const columns = source.kind === 'cellular' ? [] : feedbackColumns(source).map((column) => hexOf(column, width));
  return {
    isLfsr: source.kind === 'lfsr',
    cellular: source.kind === 'cellular' && source,
    glfsr: source.kind === 'glfsr' && {
      stageBits: columns.length,
      columns: columns.map((column, bit) => ({ column, bit: width - columns.length + bit })),
    },
  };
}

/** The method's stored data: a module for each memory and, where that is only a ROM's model, the image. */
export function memoryModules(plan: Plan): { name: string; text: string; image?: string }[] {
  return (methodModule(plan)?.memories ?? []).map((memory) => {
    const name = `${plan.name}_bist_generator_${memory.name}`;
    return {
      name,
      text: render('methods/memory.v', { ...memory, module: name }),
      image: memory.isRom ? `${memory.words.join('\n')}\n` : undefined,
    };
  });
}

import type { Checkpoint, Plan } from '../../design/plan/plan.js';
import { hexOf } from '../../support/bits.js';

export const INSTRUCTIONS = { IDCODE: 1, RUNBIST: 2, PATTERNS: 3, SEED: 4, EXPECTED: 5 } as const;

export const hasJtag = ({ access }: Plan): boolean => access?.idcode !== undefined;

/** Leaves room to lengthen a test after tapeout. */
const LEAST_COUNT_BITS = 20;

/** The width of the PATTERNS register. */
export const countBits = ({ patterns }: Pick<Plan, 'patterns'>): number =>
  Math.max(LEAST_COUNT_BITS, patterns.toString(2).length);

/** A register that replaces a constant of the self-test. */
export interface JtagSetting {
  readonly name: string;
  readonly instruction: string;
  readonly code: number;
  readonly width: number;
  readonly msb: number;
  /** After reset, in hex. */
  readonly value: string;
}

export function jtagSettings(plan: Plan): JtagSetting[] {
  const { source, compactor, checkpoints } = plan;
  const values = {
    PATTERNS: [countBits(plan), hexOf(plan.patterns, countBits(plan))],
    SEED: [source.width, source.seed],
    EXPECTED: [compactor.width, (checkpoints.at(-1) as Checkpoint).signature],
  } as const;
  return Object.entries(values).map(([instruction, [width, value]]) => ({
    name: instruction.toLowerCase(),
    instruction,
    code: INSTRUCTIONS[instruction as keyof typeof values],
    width,
    msb: width - 1,
    value,
  }));
}

export function tapView(plan: Plan, idcode: number): object {
  const settings = jtagSettings(plan);
  const resultWidth = plan.compactor.width + 2;
  const registers = [
    { instruction: 'IDCODE', msb: 31, reads: `32'h${hexOf(idcode, 32)}` },
    { instruction: 'RUNBIST', msb: resultWidth - 1, reads: 'result' },
    ...settings.map(({ instruction, msb, name }) => ({ instruction, msb, reads: `${name}_o` })),
  ];
  return {
    instructions: INSTRUCTIONS,
    settings,
    registers,
    resultWidth,
    resultMsb: resultWidth - 1,
    signatureMsb: plan.compactor.width - 1,
    shiftMsb: Math.max(...registers.map(({ msb }) => msb)),
  };
}

import { z } from 'zod';
import { type Plane, planeOf } from '../../../engines/engine/planes.js';
import { groupBy, indices } from '../../../support/collections.js';
import { natural } from '../../../support/schemas.js';
import { minimiseCover, type Variable } from '../logic/minimise.js';
import { counterWidth } from '../registers/counters.js';
import type { CellPosition } from '../registers/layout.js';
import { bit, type Cover, coverSchema, type Literal, type NetworkBuilder, not, TRUE } from '../registers/network.js';

/**
 * One decoder, and the cells that it forces while it is true. A cell's number is `depth * chains + chain`. The chains that
 * it `inverts` get the complement of their signal in every pattern, before its layer forces anything.
 */
const fixSchema = z.object({
  when: coverSchema,
  zeros: z.array(natural),
  ones: z.array(natural),
  inverts: z.array(natural).optional(),
});
export type Fix = z.output<typeof fixSchema>;

/** A later layer overrides an earlier one. Within a layer, 1 overrides 0. */
export const layersSchema = z.array(z.array(fixSchema));
export type Layers = readonly (readonly Fix[])[];

export const cellNumber = ({ chain, depth }: CellPosition, chains: number): number => depth * chains + chain;

const invertedBy = (layer: readonly Fix[]): number[] => layer.flatMap(({ inverts = [] }) => inverts);

/**
 * For chains of one cell. One that is forced to a single value then takes a lone NAND or NOR, which inverts the bits that it
 * lets pass. They are as random as before.
 */
export function withInvertingGates(layer: readonly Fix[]): readonly Fix[] {
  const [zeros, ones] = (['zeros', 'ones'] as const).map((side) => new Set(layer.flatMap((fix) => fix[side])));
  const inverts = [...zeros, ...ones].filter((chain) => zeros.has(chain) !== ones.has(chain)).sort((a, b) => a - b);
  return inverts.length > 0 ? [{ when: [], zeros: [], ones: [], inverts }, ...layer] : layer;
}

/** The gates that put the fixes on top of `signals`, which has one for each chain. */
export function fixingLogic(
  builder: NetworkBuilder,
  signals: readonly Literal[],
  layers: Layers,
  shiftCycles: number,
): Literal[] {
  const chains = signals.length;
  const entering = shiftDecoder(builder, shiftCycles);
  const outputs = [...signals];
  for (const layer of layers) {
    for (const chain of invertedBy(layer)) outputs[chain] = not(outputs[chain]);
    for (const side of ['zeros', 'ones'] as const) {
      const forcers = outputs.map((): Literal[] => []);
      for (const fix of layer) {
        for (const [chain, cells] of groupBy(fix[side], (cell) => cell % chains)) {
          const depths = cells.map((cell) => Math.floor(cell / chains));
          forcers[chain].push(builder.and([builder.cover(fix.when), entering(depths)]));
        }
      }
      for (const [chain, active] of forcers.entries()) {
        const signal = outputs[chain];
        outputs[chain] = side === 'ones' ? builder.or([signal, ...active]) : builder.and([signal, ...active.map(not)]);
      }
    }
  }
  return outputs;
}

/** Gives the function for a signal that is true while the bits for these depths enter their chain. */
function shiftDecoder(builder: NetworkBuilder, shiftCycles: number): (depths: readonly number[]) => Literal {
  const shifts = indices(shiftCycles);
  const counter = Array.from({ length: counterWidth(shiftCycles) }, (_, index) => ({
    literal: bit('shift', index),
    values: planeOf(shiftCycles, (shift) => ((shift >> index) & 1) === 1),
  }));
  return (depths) => {
    const on = depths.map((depth) => shiftCycles - 1 - depth).sort((a, b) => a - b);
    const off = shifts.filter((shift) => !on.includes(shift));
    return off.length === 0 ? TRUE : builder.cover(minimiseCover(counter, on, off) as Cover);
  };
}

/** What a search sees of fixes: their effect on the circuit's inputs, over a whole test. */
export class FixModel {
  private readonly cellOfInput: number[];
  private readonly inputOfCell: Map<number, number>;

  constructor(
    private readonly cells: readonly CellPosition[],
    chains: number,
  ) {
    this.cellOfInput = cells.map((cell) => cellNumber(cell, chains));
    this.inputOfCell = new Map(this.cellOfInput.map((cell, input) => [cell, input]));
  }

  /** `forces` has `2 * input + value` for each. */
  fix(when: Cover, forces: readonly number[]): Fix {
    const [zeros, ones] = [0, 1].map((value) =>
      forces
        .filter((literal) => (literal & 1) === value)
        .map((literal) => this.cellOfInput[literal >> 1])
        .sort((a, b) => a - b),
    );
    return { when, zeros, ones };
  }

  /** Gives the function that applies the fixes to a table of inputs. */
  forcing(layers: Layers, variables: readonly Variable[]): (inputs: readonly Plane[]) => Plane[] {
    const values = new Map(variables.map(({ literal, values }) => [literal, values]));
    const steps = layers.flatMap((layer) => {
      const active = layer.map(({ when }) => coverPlane(when, values, variables[0].values.length));
      const inverted = new Set(invertedBy(layer));
      const always = new Int32Array(variables[0].values.length).fill(-1);
      return [
        ...this.cells.flatMap(({ chain }, input) =>
          inverted.has(chain) ? { input, side: 'inverts', where: always } : [],
        ),
        ...(['zeros', 'ones'] as const).flatMap((side) =>
          layer.flatMap((fix, index) =>
            fix[side].map((cell) => ({ input: this.inputOfCell.get(cell) ?? -1, side, where: active[index] })),
          ),
        ),
      ];
    });
    return (inputs) => {
      const outputs = [...inputs];
      for (const { input, side, where } of steps) {
        if (input < 0) continue;
        if (outputs[input] === inputs[input]) outputs[input] = inputs[input].slice();
        const plane = outputs[input];
        if (side === 'ones') for (let word = 0; word < plane.length; word++) plane[word] |= where[word];
        else if (side === 'zeros') for (let word = 0; word < plane.length; word++) plane[word] &= ~where[word];
        else for (let word = 0; word < plane.length; word++) plane[word] ^= where[word];
      }
      return outputs;
    };
  }
}

export function coverPlane(cover: Cover, values: ReadonlyMap<Literal, Plane>, words: number): Plane {
  const sum = new Int32Array(words);
  const product = new Int32Array(words);
  for (const term of cover) {
    product.fill(-1);
    for (const literal of term) {
      const flip = values.has(literal) ? 0 : -1;
      const plane = values.get(flip ? not(literal) : literal) as Plane;
      for (let word = 0; word < words; word++) product[word] &= plane[word] ^ flip;
    }
    for (let word = 0; word < words; word++) sum[word] |= product[word];
  }
  return sum;
}

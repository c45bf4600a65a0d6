import { planeOf } from '../../../engines/engine/planes.js';
import { minimiseCover, type Variable } from '../logic/minimise.js';
import { counterWidth } from '../registers/counters.js';
import { bit, type Cover, FALSE, type Literal, type Network, NetworkBuilder, not, TRUE } from '../registers/network.js';
import type { Markov, Setting } from './source.js';

/** What the decoders tell each chain's source, in this order. */
export const SIGNALS = ['lean', 'hard', 'up0', 'up1', 'up2', 'up3', 'invert'] as const;

/** The phase and virtual-chain decoders with the parameter and inversion logic: all that the paper counts. */
export function decoderNetwork({ settings, terms, phaseBits, segmentBits }: Markov, shiftCycles: number): Network {
  const builder = new NetworkBuilder();
  const [phases, segments] = [settings.length, settings[0][0].length];
  const points = Array.from({ length: phases * segments }, (_, point) => ({
    phase: Math.floor(point / segments),
    segment: point % segments,
  }));
  const counterBits = (
    bus: 'pattern' | 'shift',
    lowest: number,
    steps: number,
    part: 'phase' | 'segment',
  ): Variable[] =>
    Array.from({ length: steps > 1 ? counterWidth(steps) : 0 }, (_, place) => ({
      literal: bit(bus, lowest + place),
      values: planeOf(points.length, (point) => ((points[point][part] >> place) & 1) === 1),
    }));
  const variables = [
    ...counterBits('pattern', phaseBits, phases, 'phase'),
    ...counterBits('shift', segmentBits, segments, 'segment'),
  ];
  const size = (cover: Cover): number => cover.flat().length + cover.length;
  /** `wanted` gives undefined where either value will do. */
  const decode = (wanted: (point: (typeof points)[number]) => boolean | undefined): Literal => {
    const [on, off] = [true, false].map((level) =>
      [...points.keys()].filter((point) => wanted(points[point]) === level),
    );
    if (on.length === 0 || off.length === 0) return on.length > 0 ? TRUE : FALSE;
    const [plain, inverse] = [minimiseCover(variables, on, off) as Cover, minimiseCover(variables, off, on) as Cover];
    return size(plain) <= size(inverse) ? builder.cover(plain) : not(builder.cover(inverse));
  };

  const outputs = settings[0].flatMap((_, chain) => {
    const ofSetting = (wanted: (setting: Setting) => boolean | undefined): Literal =>
      decode(({ phase, segment }) => wanted(settings[phase][chain][segment]));
    const whileLeaning = (wanted: (setting: Setting) => boolean): Literal =>
      ofSetting((setting) => (setting >= 16 ? wanted(setting) : undefined));
    const inversions = settings.map((_, phase) => {
      const own = terms.filter((term) => term.phase === phase && term.chain === chain);
      const cover = own.map(({ mask, value }) =>
        Array.from({ length: counterWidth(shiftCycles) }, (_, place) =>
          (mask >> place) & 1 ? bit('shift', place, (value >> place) & 1) : TRUE,
        ),
      );
      return own.length > 0 ? builder.and([decode((point) => point.phase === phase), builder.cover(cover)]) : FALSE;
    });
    return [
      ofSetting((setting) => setting >= 16),
      whileLeaning((setting) => setting >= 32),
      ...[0, 1, 2, 3].map((state) => whileLeaning((setting) => ((setting >> state) & 1) === 1)),
      builder.or(inversions),
    ];
  });
  return builder.build(outputs);
}

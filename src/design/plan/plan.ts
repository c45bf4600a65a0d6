import type { Direction, Range } from '../netlist/design.js';
import type { Access } from './access.js';
import type { PortSharing } from './port-sharing.js';
import type { Rebuilt } from './rebuilt.js';
import type { Sequence } from './sequence.js';
import type { Source } from './source.js';

export const LOCK_FILE = 'bist.lock.json';
export const LOCK_FORMAT = 2;

/** A linear feedback register with an XOR network between it and the chains. */
export interface RegisterPlan {
  readonly width: number;
  /** The exponents of its primitive polynomial, falling, from `width` to 0. */
  readonly polynomial: readonly number[];
  /** By chain: the stages that the phase shifter combines for it, or the MISR stages that it feeds. */
  readonly taps: readonly (readonly number[])[];
}

export type SourcePlan = Source;

/** A net, or one pin on it, that a gate holds at a level while the chains shift. */
export interface ForcePlan {
  readonly net: string;
  readonly pin?: string;
  readonly level: 0 | 1;
}

export interface DesignCell {
  readonly kind: 'design';
  readonly instance: string;
  readonly net?: string;
  readonly launch?: LaunchGates;
  /** It has no multiplexer of its own: the logic passes on the cell before it, or what a multiplexer at this pin brings. */
  readonly link?: 'logic' | Omit<ForcePlan, 'level'>;
  /** It holds the complement of the bit that was shifted in for it. */
  readonly inverted?: boolean;
}

/** A flip-flop of the design, or one that the self-test adds. Names are hierarchical, with dots. */
export type ChainCell =
  | DesignCell
  /** Parts two of the design's flip-flops at the launching shift. */
  | { readonly kind: 'dummy' }
  /** Holds an enable signal of the gates in the scan path. */
  | { readonly kind: 'enable'; readonly signal: number }
  /** Drives one input of the test view and captures one output; either may be absent. */
  | { readonly kind: 'boundary'; readonly input?: string; readonly output?: string }
  /** Serves the test point with this index. */
  | { readonly kind: 'point'; readonly point: number };

/** A `Point`, with nets in place of nodes. */
export interface PointPlan {
  readonly kind: PointKind;
  readonly net: string;
  /** The only pins that it feeds, each as instance/pin. */
  readonly pins?: readonly string[];
  readonly phases?: string;
  readonly driver?: { readonly net: string; readonly inverted: boolean };
  readonly sharesWith?: string;
  /** The output port whose cell captures it. */
  readonly into?: string;
  /** The fingerprint that finds the net again under another name. */
  readonly print?: string;
  /** The same for the gate behind each of `pins`. */
  readonly pinPrints?: readonly string[];
}

/** What `bist_signature` shows, in hex, with `patterns` compacted. */
export interface Signature {
  readonly patterns: number;
  readonly signature: string;
}

/** It shows `cycles` rising edges after `bist_start` rose. */
export interface Checkpoint extends Signature {
  readonly cycles: number;
}

/** Fills the chains with one level, and pulses one line of asynchronous sets and resets. */
export interface ResetStep {
  readonly line: number;
  readonly fill: 0 | 1;
  /** By chain, a character for each cell: the bit that the pulse puts there, or `-` if it leaves the cell alone. */
  readonly forced: readonly string[];
}

export interface PortPlan {
  readonly name: string;
  readonly direction: Direction;
  readonly range?: Range;
  /** The level of a supply. */
  readonly supply?: 0 | 1;
}

/** Every decision made for one design: plain data, stored as the lock file. */
export interface Plan {
  /** Format 1 stands for the hardware that was written with it: see regenerate/format-1.ts. */
  readonly format: 1 | typeof LOCK_FORMAT;
  readonly name: string;
  /** The emitted top module, and its ports other than the `bist_` ones, the clocks included. */
  readonly top: string;
  readonly ports: readonly PortPlan[];
  /** Goes before the names of the design's modules. */
  readonly prefix?: string;
  /** Scalar ports, or bits of buses as `name[index]`. The test runs on the rising edge of the first. */
  readonly clocks: readonly string[];
  /** By input bit: the level at which the chip must hold it during the test. */
  readonly steady?: Readonly<Record<string, 0 | 1>>;
  /** Digests of the netlist, and of the settings that govern each group of decisions. */
  readonly basis: {
    readonly netlist: string;
    readonly scan: string;
    readonly testPoints: string;
    /** The description's seed, and a digest of the placement that the chains follow. */
    readonly seed?: number;
    readonly placement?: string;
    readonly generator?: string;
  };
  readonly access?: Access;
  /** The chains, the port cells and the registers were fitted to the design, for the least area. */
  readonly isFitted?: true;
  readonly portSharing?: PortSharing;
  /** What the plan reached, in %. */
  readonly efficiency?: number;
  /** The seed that `source` was made from. */
  readonly seed: number;
  readonly patterns: number;
  /** Shift cycles between captures: at least the length of the longest chain. */
  readonly shiftCycles: number;
  /**
   * Cycles between shifts at full speed. If more than 1, two of them launch and capture, and the clock rests otherwise.
   * If 0, the outputs go straight to the signature.
   */
  readonly captureCycles: number;
  /** Under partial scan: the first patterns, which give the unscanned flip-flops known values and are not compacted. */
  readonly warmUp?: number;
  /** What comes before the patterns, in a design with asynchronous sets or resets. */
  readonly resetTest?: readonly ResetStep[];
  /** Absent in format 1. */
  readonly sequence?: Sequence;
  /** Each from scan-in to scan-out. */
  readonly chains: readonly (readonly ChainCell[])[];
  readonly points: readonly PointPlan[];
  /** What cuts the paths that cannot settle: each pin as `instance/pin=level`, and each net that is not captured. */
  readonly masks?: readonly string[];
  readonly synthesis?: Rebuilt;
  readonly forces?: readonly ForcePlan[];
  /** For scan-path points: the faults that needed one, those of them still with no test, and the settings of the enables. */
  readonly scanPath?: { readonly targets: number; readonly unreached: number; readonly subPhases: number };
  readonly source: SourcePlan;
  /** A key of GENERATOR_METHODS and that method's decisions. Absent where the source's patterns are applied as they are. */
  readonly generator?: { readonly method: string; readonly data: unknown };
  readonly compactor: RegisterPlan;
  /** By rising pattern count. The last is the whole test: `bist_done` rises with it. */
  readonly checkpoints: readonly Checkpoint[];
}

export type PointKind = 'and' | 'or' | 'observe' | 'cut';

/** What messages and comments call them. */
export const POINT_NAMES: Readonly<Record<PointKind, string>> = {
  and: 'AND control point',
  or: 'OR control point',
  observe: 'observation point',
  cut: 'transparent scan flip-flop',
};

/**
 * The gates before a flip-flop's scan input, which act at the launching shift alone. Each has an enable,
 * `2 * signal + inverted`. Signal 0 is the launch strobe, without which none acts.
 */
export interface LaunchGates {
  readonly and?: number;
  readonly or?: number;
}

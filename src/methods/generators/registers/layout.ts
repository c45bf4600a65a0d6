export type ScanLayout = {
  readonly shiftCycles: number;
  readonly captureCycles?: number;
  /** The first patterns, whose responses are not compacted. */
  readonly warmUp?: number;
  readonly chainLengths: readonly number[];
};

/** Depth 0 is next to scan-in. */
export type CellPosition = { readonly chain: number; readonly depth: number };

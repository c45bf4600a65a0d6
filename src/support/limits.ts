/** Input past these is refused before it can exhaust time or memory. */
export const LIMITS = {
  /** Instances after flattening. */
  instances: 10_000_000,
  /** Bytes of one file, after unzipping. */
  fileBytes: 2 ** 31,
  /** Depth of hierarchy, of brackets and of groups. */
  nesting: 1000,
  /** Bytes of a description. */
  descriptionBytes: 1_000_000,
  /** Bits of one bus, constant or concatenation. */
  busWidth: 2 ** 20,
} as const;

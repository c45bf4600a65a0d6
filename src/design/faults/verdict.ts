export enum Verdict {
  /** The search hit its limit. Such a fault is reported as undetected, never as redundant. */
  Undecided,
  Testable,
  Redundant,
}

/**
 * What a net carries in test mode, or what a pin needs there. From 0 up, it is a drive that the self-test supplies:
 * the levels 0 and 1, then each domain's clock and its complement. So `drive ^ 1` is always the inverse.
 */
export type Drive = number;

/** A known value that the patterns set. */
export const DATA: Drive = -1;
/** As a need: any value will do. As what a net carries: a value that cannot be predicted. */
export const ANY: Drive = -2;
/** The pins behind a buffer need different things. */
export const MIXED: Drive = -3;

export const clockDrive = (domain: number, inverted = false): Drive => 2 * (domain + 1) + Number(inverted);
export const isClock = (drive: Drive): boolean => drive >= 2;
export const domainOf = (drive: Drive): number => (drive >> 1) - 1;
export const invertedIf = (drive: Drive, inverted: boolean): Drive => (drive >= 0 ? drive ^ Number(inverted) : drive);

/**
 * What a net carries in test mode, or what a pin needs there. From 0 up, it is a drive that the self-test supplies:
 * the levels 0 and 1, then each domain's clock and its complement, then the same for each line of reset pulses.
 * So `drive ^ 1` is always the inverse.
 */
export type Drive = number;

/** A known value that the patterns set. */
export const DATA: Drive = -1;
/** As a need: any value will do. As what a net carries: a value that cannot be predicted. */
export const ANY: Drive = -2;
/** The pins behind a buffer need different things. */
export const MIXED: Drive = -3;

const FIRST_PULSE = 2 ** 24;

export const clockDrive = (domain: number, inverted = false): Drive => 2 * (domain + 1) + Number(inverted);
export const isClock = (drive: Drive): boolean => drive >= 2 && drive < FIRST_PULSE;
export const domainOf = (drive: Drive): number => (drive >> 1) - 1;
/** It stays at `rest`, but for a pulse in the reset test. */
export const pulseDrive = (line: number, rest: number): Drive => FIRST_PULSE + 2 * line + rest;
export const isPulse = (drive: Drive): boolean => drive >= FIRST_PULSE;
export const lineOf = (drive: Drive): number => (drive - FIRST_PULSE) >> 1;
/** The level that a drive has at every shift and capture, if it has one. */
export const levelOf = (drive: Drive): number | undefined => (drive >= 0 && !isClock(drive) ? drive & 1 : undefined);
export const invertedIf = (drive: Drive, inverted: boolean): Drive => (drive >= 0 ? drive ^ Number(inverted) : drive);

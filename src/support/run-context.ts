/** Called during long work with the step's name and how much of it is done. */
export type Progress = (step: string, done: number, total: number) => void;

/** How work is run. Nothing in here may change a result. */
export interface RunContext {
  readonly threads: number;
  readonly progress?: Progress;
}

export const SINGLE_THREAD: RunContext = { threads: 1 };

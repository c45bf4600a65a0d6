/** A complaint about the input comes again. A crash or a lack of memory may not. */
export const isComplaint = (failure: string): boolean => /ERROR: (?!Exception)/.test(failure);

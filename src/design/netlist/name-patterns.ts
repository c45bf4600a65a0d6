/** Names from a description, in which `*` stands for any text and `?` for one character. */
export class NamePatterns {
  private readonly used = new Set<number>();

  constructor(private readonly patterns: readonly string[] = []) {}

  matches(...names: string[]): boolean {
    let found = false;
    for (const [index, pattern] of this.patterns.entries()) {
      if (!names.some((name) => fits(pattern, name))) continue;
      this.used.add(index);
      found = true;
    }
    return found;
  }

  get isEmpty(): boolean {
    return this.patterns.length === 0;
  }

  /** The positions of the patterns that have matched nothing so far. */
  get unused(): number[] {
    return [...this.patterns.keys()].filter((index) => !this.used.has(index));
  }
}

/** Backs up only to the last star, so that no pattern takes exponential time. */
function fits(pattern: string, name: string): boolean {
  let [at, star, resume] = [0, -1, 0];
  for (let letter = 0; letter < name.length; ) {
    if (pattern[at] === '*') [star, resume] = [at++, letter];
    else if (pattern[at] === '?' || pattern[at] === name[letter]) [at, letter] = [at + 1, letter + 1];
    else if (star >= 0) [at, letter] = [star + 1, ++resume];
    else return false;
  }
  return /^\**$/.test(pattern.slice(at));
}

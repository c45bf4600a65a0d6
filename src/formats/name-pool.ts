/** Makes up names that clash with none in the source, nor with each other. */
export class NamePool {
  private readonly taken: Set<string>;
  private readonly lastSuffix = new Map<string, number>();

  constructor(taken: Iterable<string>) {
    this.taken = new Set(taken);
  }

  /** `wanted`, or else `wanted_2`, `wanted_3` and so on. */
  unique(wanted: string): string {
    let name = wanted;
    while (this.taken.has(name)) {
      const suffix = (this.lastSuffix.get(wanted) ?? 1) + 1;
      this.lastSuffix.set(wanted, suffix);
      name = `${wanted}_${suffix}`;
    }
    this.taken.add(name);
    return name;
  }
}

/** Hands out names that are not in use yet. */
export class FreeNames {
  private readonly taken: Set<string>;
  /** Where the search for each stem goes on, so that many requests for one stem take linear time. */
  private readonly lastNumber = new Map<string, number>();

  constructor(taken: Iterable<string>) {
    this.taken = new Set(taken);
  }

  /** The name itself if it is free, and otherwise the name with .2, .3 and so on. */
  take(name: string): string {
    if (this.taken.has(name)) return this.numbered(`${name}.`, 2);
    this.taken.add(name);
    return name;
  }

  /** The stem followed by the lowest free number. */
  numbered(stem: string, first = 1): string {
    let number = this.lastNumber.get(stem) ?? first;
    while (this.taken.has(stem + number)) number++;
    this.lastNumber.set(stem, number);
    return this.take(stem + number);
  }
}

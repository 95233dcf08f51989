/** The numbers by which a file calls its names, levels or expressions, and their places in the table. */
export class Numbers {
  /** The first number defined. Those that follow it without a gap, as exporters write them, are in `dense`. */
  private first = -1;
  private dense = new Int32Array(64);
  private count = 0;
  private readonly sparse = new Map<number, number>();

  constructor(
    readonly noun: string,
    private readonly parent: Numbers | null,
  ) {}

  /** -1 if the number is not defined. */
  placeOf(number: number): number {
    for (let at: Numbers | null = this; at !== null; at = at.parent) {
      const offset = number - at.first;
      if (offset >= 0 && offset < at.count) return at.dense[offset];
      const place = at.sparse.size === 0 ? undefined : at.sparse.get(number);
      if (place !== undefined) return place;
    }
    return -1;
  }

  define(number: number, place: number): void {
    if (this.count === 0) this.first = number;
    if (number !== this.first + this.count) {
      this.sparse.set(number, place);
      return;
    }
    if (this.count === this.dense.length) {
      const larger = new Int32Array(2 * this.count);
      larger.set(this.dense);
      this.dense = larger;
    }
    this.dense[this.count++] = place;
  }
}

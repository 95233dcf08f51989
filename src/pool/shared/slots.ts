/**
 * A collection for members that come and go with every request.
 *
 * A Map or a Set would do, but each time that V8 rebuilds one, the old table keeps its entries and points to the new.
 * Once one table is in the old generation, every later member survives with all that it holds until a full collection.
 */
export class Slots<Member> {
  private readonly slots: (Member | undefined)[] = [];
  private readonly vacant: number[] = [];

  get size(): number {
    return this.slots.length - this.vacant.length;
  }

  /** Gives the member's slot, which goes to another once it is removed. */
  add(member: Member): number {
    const slot = this.vacant.pop() ?? this.slots.length;
    this.slots[slot] = member;
    return slot;
  }

  at(slot: number): Member | undefined {
    return this.slots[slot];
  }

  /** It must be called exactly once for each `add`. */
  remove(slot: number): void {
    this.slots[slot] = undefined;
    this.vacant.push(slot);
  }

  members(): Member[] {
    return this.slots.filter((member) => member !== undefined);
  }
}

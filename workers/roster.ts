/**
 * A collection for members that come and go with every request.
 *
 * A Map or a Set would do, but each time that V8 rebuilds one, the old table keeps its entries and points to the new.
 * Once one table is in the old generation, every later member survives with all that it holds until a full collection.
 */
export class Roster<Member> {
  private readonly seats: (Member | undefined)[] = [];
  private readonly vacant: number[] = [];

  get size(): number {
    return this.seats.length - this.vacant.length;
  }

  /** Gives the member's seat, which goes to another once it is removed. */
  add(member: Member): number {
    const seat = this.vacant.pop() ?? this.seats.length;
    this.seats[seat] = member;
    return seat;
  }

  at(seat: number): Member | undefined {
    return this.seats[seat];
  }

  /** Once for each `add`. */
  remove(seat: number): void {
    this.seats[seat] = undefined;
    this.vacant.push(seat);
  }

  members(): Member[] {
    return this.seats.filter((member) => member !== undefined);
  }
}

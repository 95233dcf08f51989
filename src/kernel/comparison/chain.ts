import { type Cell, isValue } from "../evaluation/cell.js";
import { LOST, type Walker } from "../evaluation/walker.js";
import { baseOf, keyOf } from "../rules/rules.js";

/** A chain is followed no further than this. Each link that is held pins all that it mentions. */
const MAX_LINKS = 1 << 16;

/** The links of one side that have been found so far. */
export class Chain {
  readonly links: Cell[] = [];
  end: Cell | null = null;
  private readonly start: Cell;
  private readonly places = new Map<object | number, number[]>();
  /** Its links cannot be followed further, so its end is found by forcing. */
  private isLost = false;

  constructor(start: Cell) {
    this.start = start;
  }

  /** The places of its links that have the head of this one. The list grows with the chain. */
  placesOf(link: Cell): readonly number[] | undefined {
    return this.places.get(keyOf(baseOf(link)));
  }

  /** Records its next link, or its end, and gives that. After null it must be called again. */
  grow(walker: Walker): Cell | null {
    const { links, places, start } = this;
    const last = links.at(-1);
    const link = this.isLost ? walker.normal(start) : last === undefined ? walker.view(start) : walker.unfold(last);
    this.isLost ||= link === LOST;
    if (link === null || link === LOST) return null;
    if (isValue(link)) this.end = link;
    else {
      const key = keyOf(baseOf(link));
      if (!places.has(key)) places.set(key, []);
      places.get(key)?.push(links.length);
      this.isLost = links.push(link) > MAX_LINKS;
    }
    return link;
  }
}

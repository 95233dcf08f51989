/**
 * Frozen constants (§6.1) and η on them (§6.2), as a search.
 *
 * The paper freezes one side at each link while the other unfolds, and compares arguments wherever heads agree. Taken
 * together, those processes try every pair of a link of one chain with a link of the other. Here each such try is a
 * job, and so is finding the next link of either chain. No job waits for another: a worker that is held up by one
 * starts a second worker at its heartbeat.
 */
import { type Cell, ERASED, isValue } from "../evaluation/cell.js";
import { machine } from "../evaluation/machine.js";
import { END, leaf, type Proof, Rule, UNTOUCHED } from "../rules/proof.js";
import { congruence, isFunction, open, Relation, type Split } from "../rules/rules.js";
import { type Branch, Frame, Purpose } from "../schedule/branch.js";
import { Conjunction } from "./all.js";
import { Chain } from "./chain.js";
import type { Pair } from "./pair.js";

type SearchStep =
  | { readonly kind: "grow"; readonly chain: Chain }
  /** Link `place` of `chain` against the first `count` of the other chain's `rivals`, from the latest back. */
  | {
      readonly kind: "match";
      readonly chain: Chain;
      readonly place: number;
      readonly rivals: readonly number[];
      count: number;
    }
  /** The function at the end of `chain` against the other's first link. That pair's own search covers the rest. */
  | { readonly kind: "eta"; readonly chain: Chain };

class Queue<T> {
  /** The front is the end of `now`. */
  private now: T[] = [];
  private later: T[] = [];

  get isEmpty(): boolean {
    return this.now.length + this.later.length === 0;
  }

  add(item: T): void {
    this.later.push(item);
  }

  take(): T | undefined {
    if (this.now.length === 0) [this.now, this.later] = [this.later.reverse(), this.now];
    return this.now.pop();
  }
}

class Search {
  readonly pair: Pair;
  readonly left: Chain;
  readonly right: Chain;
  /** The workers that were started because another was held up. */
  reliefs = 0;
  /** Jobs of the two kinds take turns. Matches multiply, and in one queue they would leave the chains ever less time to grow. */
  private readonly growths = new Queue<SearchStep>();
  private readonly tries = new Queue<SearchStep>();
  private grewLast = false;

  constructor(pair: Pair) {
    this.pair = pair;
    this.left = new Chain(pair.left);
    this.right = new Chain(pair.right);
    for (const chain of [this.left, this.right]) this.add({ kind: "grow", chain });
  }

  other(chain: Chain): Chain {
    return chain === this.left ? this.right : this.left;
  }

  get idle(): boolean {
    return this.growths.isEmpty && this.tries.isEmpty;
  }

  add(job: SearchStep): void {
    (job.kind === "grow" ? this.growths : this.tries).add(job);
  }

  take(): SearchStep | undefined {
    this.grewLast = this.tries.isEmpty || (!this.grewLast && !this.growths.isEmpty);
    return (this.grewLast ? this.growths : this.tries).take();
  }

  /** Adds the jobs that follow from the latest link of a chain, or from its end. */
  extend(chain: Chain, link: Cell, eta: boolean): void {
    const other = this.other(chain);
    if (isValue(link)) {
      if (eta && isFunction(link) && other.links.length > 0) this.add({ kind: "eta", chain });
      return;
    }
    const place = chain.links.length - 1;
    const rivals = other.placesOf(link);
    if (rivals !== undefined) this.add({ kind: "match", chain, place, rivals, count: rivals.length });
    if (eta && place === 0 && other.end !== null && isFunction(other.end)) this.add({ kind: "eta", chain: other });
    this.add({ kind: "grow", chain });
  }
}

export function startSearch(pair: Pair): Branch {
  return startWorker(new Search(pair));
}

function startWorker(search: Search): Branch {
  const helper = search.pair.branch.race.need(search.pair, Purpose.Frozen, false);
  helper.stack.push(new Worker(helper, search));
  return helper;
}

/** Takes jobs until one shows the pair convertible, or none is left. */
class Worker extends Frame {
  private readonly search: Search;
  /** It has started another worker during this job. One is enough: that one does the same if it is held up. */
  private relieved = false;
  private growing: Chain | null = null;
  private conjunction: Conjunction | null = null;
  /** The places of the two sides that are being compared. */
  private places: [number, number] = [UNTOUCHED, UNTOUCHED];

  constructor(branch: Branch, search: Search) {
    super(branch);
    this.search = search;
  }

  step(): void {
    if (this.growing !== null) {
      this.grow(this.growing);
      return;
    }
    const { search } = this;
    const job = search.take();
    this.relieved = false;
    machine.fuel--;
    if (job === undefined) {
      this.finish(false, null);
      return;
    }
    const { chain } = job;
    const other = search.other(chain);
    if (job.kind === "grow") {
      // Against a side with no links, what is left to find is found by the pair's own branch.
      if (other.end === null || other.links.length > 0 || (isFunction(other.end) && chain.links.length === 0)) {
        this.growing = chain;
      }
    } else if (job.kind === "eta") {
      const [a, b] = this.sides(chain, chain.end as Cell, other.links[0]);
      if (!search.pair.tries(a, b)) this.try(open(a, b, Relation.Equal), this.sides(chain, END, 0));
    } else {
      const rival = job.rivals[--job.count];
      if (job.count > 0) search.add(job);
      const [a, b] = this.sides(chain, chain.links[job.place], other.links[rival]);
      if (!search.pair.tries(a, b)) this.try(congruence(a, b, Relation.Equal), this.sides(chain, job.place, rival));
    }
  }

  /** Puts something of one chain and its counterpart of the other in the order left, right. */
  private sides<T>(chain: Chain, own: T, others: T): [T, T] {
    return chain === this.search.left ? [own, others] : [others, own];
  }

  private grow(chain: Chain): void {
    const { walker, race } = this.branch;
    const link = chain.grow(walker);
    if (link === null) return;
    if (link === ERASED) {
      this.finish(true, race.settings.recordsProofs ? leaf(Rule.Erased, ...this.sides(chain, END, UNTOUCHED)) : null);
    } else {
      this.growing = null;
      this.search.extend(chain, link, race.settings.eta);
    }
  }

  private try(split: Split | null, places: [number, number]): void {
    if (split === null) return;
    this.places = places;
    this.conjunction = new Conjunction(this.branch, split, null);
    this.conjunction.start(this.branch);
  }

  receive(holds: boolean, proof: Proof | null): void {
    if (holds) this.finish(true, this.conjunction?.conclude(true, proof, ...this.places, null) ?? null);
  }

  override isPending(): boolean {
    return !this.relieved && !this.search.idle;
  }

  override promote(): Branch {
    this.relieved = true;
    const next = startWorker(this.search);
    // The jobs are pairs of links, so the k-th lies about √k links along the chains.
    next.base += Math.floor(Math.sqrt(++this.search.reliefs));
    return next;
  }
}

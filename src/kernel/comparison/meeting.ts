/**
 * Two long evaluations that may come to one thunk, as `BIG` and `id (id (… BIG))` do, or to calls of one definition.
 *
 * A pair would finish the side that it is held up in before it went on with the other. This frame lets them take turns
 * instead, which costs nothing if both are needed. If they come to wait for the value of one thunk with nothing left to do
 * to it, they are convertible, and that thunk need not be evaluated. For a while the sides may also go link by link, so that
 * one can come to a call that the other has already unfolded.
 */
import { type Cell, isValue } from "../evaluation/cell.js";
import { lastAwaited } from "../evaluation/machine.js";
import { Walker } from "../evaluation/walker.js";
import { MEET, type Proof } from "../rules/proof.js";
import { congruence, Relation } from "../rules/rules.js";
import { Frame } from "../schedule/branch.js";
import { earliest } from "../schedule/earliest.js";
import { guesses } from "../strategy/guesses.js";
import { wearOf } from "../strategy/shares.js";
import { reached, tuning } from "../tuning.js";
import { Conjunction } from "./all.js";
import { Chain } from "./chain.js";
import type { Pair } from "./pair.js";

interface Side {
  readonly cell: Cell;
  readonly walker: Walker;
  wear: number;
}

export class Meeting extends Frame {
  private readonly pair: Pair;
  private readonly sides: readonly [Side, Side];
  /** The index of the side that runs. */
  private turn = 1;
  /** Null once the sides are forced. */
  private chains: readonly [Chain, Chain] | null;
  private steps = 0;
  /** The parts of the links that are being tried, and their places. */
  private tried: readonly [Conjunction, number, number] | null = null;

  constructor(pair: Pair, walks: boolean) {
    super(pair.branch);
    const { branch, left, right } = pair;
    this.pair = pair;
    this.chains = walks ? [new Chain(left), new Chain(right)] : null;
    if (walks) branch.walker.reset();
    this.sides = [
      { cell: left, walker: branch.walker, wear: 0 },
      { cell: right, walker: new Walker(), wear: 0 },
    ];
    branch.walker = this.sides[this.turn].walker;
  }

  /** Once a side has its value there is nothing to meet, and the pair goes on as it would have. */
  step(): void {
    const { branch, chains, sides, turn } = this;
    const link = chains === null ? branch.walker.need(sides[turn].cell, false) : chains[turn].grow(branch.walker);
    if (link === null) return;
    if (isValue(link)) {
      branch.walker = sides[0].walker;
      if (chains !== null) branch.walker.reset();
      branch.pop();
    } else if (chains !== null) this.tryLatest(link, chains);
  }

  /** Tries a link against the other side's first that has its head. */
  private tryLatest(link: Cell, chains: readonly [Chain, Chain]): void {
    const { turn } = this;
    const own = chains[turn].placesOf(link) as readonly number[];
    const rival = chains[1 - turn].placesOf(link)?.[0];
    if (rival === undefined || !guesses.looksBack(link, own.length)) return;
    const latest = own[own.length - 1];
    const [i, j] = turn === 0 ? [latest, rival] : [rival, latest];
    const split = congruence(chains[0].links[i], chains[1].links[j], Relation.Equal);
    if (split === null) return;
    this.tried = [new Conjunction(this.branch, split, null), i, j];
    this.tried[0].start(this.branch);
  }

  receive(holds: boolean, proof: Proof | null): void {
    if (!holds || this.tried === null) return;
    const [conjunction, i, j] = this.tried;
    reached.metAtCall++;
    this.pair.conclude(true, conjunction.conclude(true, proof, i, j, null));
  }

  override triesAbove(): boolean {
    return this.isTried || this.chains !== null;
  }

  override endTurn(steps: number): void {
    const { branch, pair, sides } = this;
    if (haveMet(pair.left, pair.right)) {
      reached.met++;
      pair.conclude(true, branch.race.settings.recordsProofs ? MEET : null);
      return;
    }
    sides[this.turn].wear += wearOf(steps, this.chains !== null && branch.walker.isBusy());
    this.steps += steps;
    if (this.chains !== null && this.steps >= tuning.meetingSteps) {
      this.chains = null;
      for (const side of sides) {
        side.walker.reset();
        side.wear = 0;
      }
    }
    this.turn = earliest(sides, ({ wear }) => wear);
    branch.walker = sides[this.turn].walker;
  }
}

function haveMet(a: Cell, b: Cell): boolean {
  const last = lastAwaited(a);
  return last !== null && last.value === null && last === lastAwaited(b);
}

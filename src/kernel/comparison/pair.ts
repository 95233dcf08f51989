/**
 * The comparison of two cells (§5.2). A branch does it in one of two ways, or by a hint's `Advice` in a mixture of them.
 *
 * - *Arguments first*: walk both chains, and at each two links try their parts or unfold, as `guesses` picks. This is
 *   what proof checkers do.
 * - *Computing*: force both sides, and compare the values.
 *
 * Either can be the wrong guess, so the frame holds the alternatives. One that walks has a rival that computes, whose
 * answer is as good as its own. Both have a hedge, the frozen search, which can only answer yes.
 */

import { type Cell, ERASED, isValue, Kind, PINNED, pin, slots, spend, thunk } from "../evaluation/cell.js";
import { LINK_STEPS } from "../evaluation/interpret.js";
import { lastAwaited, machine } from "../evaluation/machine.js";
import { isOffset } from "../evaluation/offset.js";
import { type Link, LOST } from "../evaluation/walker.js";
import { recall, remember } from "../rules/memo.js";
import {
  byOnePart,
  difference,
  END,
  leaf,
  type Proof,
  Rule,
  SAME,
  type Sides,
  Trail,
  UNTOUCHED,
} from "../rules/proof.js";
import { baseOf, confront, congruence, isFunction, keyOf, open, Relation, type Split } from "../rules/rules.js";
import { same } from "../rules/same.js";
import { type Branch, Frame, Purpose } from "../schedule/branch.js";
import { type Advice, adviceAt, adviceFor, stopsShort } from "../strategy/advice.js";
import { Choice, type Course, guesses } from "../strategy/guesses.js";
import { reached, tuning } from "../tuning.js";
import { Conjunction } from "./all.js";
import { startSearch } from "./frozen.js";
import { Meeting } from "./meeting.js";

/** A pair takes about as long as this many steps of evaluation. */
const PAIR_STEPS = 4;

/** Starts a comparison, whose answer goes to the frame now on top of the branch's stack. */
export function compare(branch: Branch, a: Cell, b: Cell, relation: Relation, advice: Advice): void {
  if (same(a, b)) {
    machine.fuel--;
    branch.answer(true, branch.race.settings.recordsProofs ? SAME : null);
  } else compareDistinct(branch, a, b, relation, advice);
}

export function compareDistinct(branch: Branch, a: Cell, b: Cell, relation: Relation, advice: Advice): void {
  const { recordsProofs } = branch.race.settings;
  machine.fuel -= PAIR_STEPS;
  if (a === ERASED || b === ERASED) {
    branch.answer(true, recordsProofs ? SAME : null);
    return;
  }
  const known = relation === Relation.Equal ? recall(a, b) : null;
  if (known !== null) {
    reached.memoHit++;
    branch.answer(known.holds, known.proof);
    return;
  }
  const top = branch.top();
  const before = top instanceof Pair && top.passesAnswerOn() ? top : null;
  const pair = new Pair(branch, pin(a), pin(b), relation, advice, before);
  if (before !== null && before.run > tuning.sparseRun) pair.trail = thinOut(branch, before);
  branch.stack.push(pair);
}

/**
 * A pair that waits only for its last part is on the stack for its hedge and its memo entry. But its glue pins the lazy
 * lists that it was made from, however far they have been consumed. So most pairs of a long run leave at once, and
 * the rest, but for the first, each time the run has grown by `tuning.longRun`.
 */
function thinOut(branch: Branch, last: Pair): Trail | null {
  reached[last.run % tuning.longRun === 0 ? "longRunThinned" : "runThinned"]++;
  if (last.run % tuning.longRun !== 0)
    return last.run % tuning.sparseRun !== 0 && last.helpers === null ? last.leave() : null;
  const trails: (Trail | null)[] = [];
  let pair: Frame | null = last;
  for (; pair instanceof Pair && (pair.run > 0 || pair.isPrivate); pair = branch.top()) trails.push(pair.leave());
  return trails.reduceRight((outer, inner) => (outer === null ? inner : (inner?.within(outer) ?? outer)));
}

/** Against a value there is nothing to do but force, unless η applies. */
function leavesChoice(a: Cell, b: Cell): boolean {
  return isValue(a) ? !isValue(b) && isFunction(a) : !isValue(b) || isFunction(b);
}

/** The same thunk, unevaluated. Its captures are still shared. */
function copy(cell: Cell): Cell {
  return isValue(cell) || cell.head.kind === Kind.Spent ? cell : thunk(cell.head, slots(cell), PINNED);
}

/** The field of a successor, or the argument of `s x`. Long runs are made of these, and they need no list of parts. */
function onlyPart({ head, a, b, c }: Cell): Cell | null {
  if (head.kind === Kind.Data) return b === null ? a : null;
  return head.kind === Kind.Applied && c === null && a?.head.kind === Kind.Variable ? b : null;
}

const enum Move {
  Stay,
  View,
  Unfold,
  Force,
}

const enum State {
  Moving,
  /** Comparing the parts of two links. If they differ, nothing follows. */
  Trying,
  /** Comparing the parts of two values. Their answer is the pair's. */
  Parts,
  /** Comparing the values as a pair of their own, which the memo may know. */
  Values,
}

export class Pair extends Frame implements Course {
  readonly left: Cell;
  readonly right: Cell;
  state = State.Moving;
  /** How many pairs below it, without a gap, wait only for the one above them. */
  readonly run: number;
  made: object | null = null;
  futile = false;
  /** If proofs are recorded, what they need of those of them that have left the stack. */
  trail: Trail | null = null;
  /** Its sides are copies that nothing else refers to. */
  isPrivate = false;
  /** Where each side has got to, and its place on its chain. */
  a: Cell;
  b: Cell;
  private placeOfA = UNTOUCHED;
  private placeOfB = UNTOUCHED;
  private moveA: Move;
  private moveB: Move;
  private readonly relation: Relation;
  private readonly advice: Advice;
  private readonly walks: boolean;
  private opened = false;
  private conjunction: Conjunction | null = null;
  /** The alternatives not yet started. */
  private mayRival: boolean;
  private mayHedge: boolean;

  constructor(branch: Branch, a: Cell, b: Cell, relation: Relation, advice: Advice, before: Pair | null) {
    super(branch);
    this.run = before === null ? 0 : before.run + 1;
    const walks =
      advice === null ? (before === null || guesses.walks(this, before)) && leavesChoice(a, b) : stopsShort(advice);
    this.walks = walks;
    this.left = this.a = a;
    this.right = this.b = b;
    this.moveA = !walks || advice?.left === END ? Move.Force : advice?.right === END ? Move.Stay : Move.View;
    this.moveB = !walks || advice?.right === END ? Move.Force : advice?.left === END ? Move.Stay : Move.View;
    this.relation = relation;
    this.advice = advice;
    this.mayRival = walks;
    this.mayHedge = leavesChoice(a, b);
  }

  /** Whether its branch is now comparing the parts of these links. */
  tries(a: Cell, b: Cell): boolean {
    return this.state === State.Trying && this.a === a && this.b === b;
  }

  /** Whether the answer of the frame above it is its own, so that it may be part of a run. */
  passesAnswerOn(): boolean {
    return this.state === State.Parts || (this.state === State.Values && this.height > tuning.tallStack);
  }

  /** Leaves the top of the stack, so that the answer of its last part goes to the frame below. */
  leave(): Trail | null {
    this.branch.pop();
    if (this.left.head.kind === Kind.Delayed) spend(this.left);
    if (this.right.head.kind === Kind.Delayed) spend(this.right);
    return this.branch.race.settings.recordsProofs && this.state === State.Parts ? this.asTrail() : this.trail;
  }

  step(): void {
    if (this.moveA !== Move.Stay) {
      const a = this.move(this.moveA, this.left, this.a);
      if (a === null) return;
      if (a === LOST) this.moveA = Move.Force;
      else {
        if (this.moveA === Move.View && isValue(a)) this.hasNoLinks(a);
        this.a = a;
        this.placeOfA = isValue(a) ? END : this.placeOfA + 1;
        this.moveA = Move.Stay;
        if (isValue(a) && this.placeOfB !== END && !this.mayOpen(a)) this.moveB = Move.Force;
        if (a === ERASED) this.conclude(true, this.leaf(Rule.Erased));
      }
      if (a === LOST || a === ERASED) return;
    }
    if (this.moveB !== Move.Stay) {
      const b = this.move(this.moveB, this.right, this.b);
      if (b === null) return;
      if (b === LOST) this.moveB = Move.Force;
      else {
        if (this.moveB === Move.View && isValue(b)) this.hasNoLinks(b);
        this.b = b;
        this.placeOfB = isValue(b) ? END : this.placeOfB + 1;
        this.moveB = Move.Stay;
        if (b === ERASED) this.conclude(true, this.leaf(Rule.Erased));
      }
      if (b === LOST || b === ERASED) return;
    }
    if (this.placeOfA === END && this.placeOfB === END) this.compareValues();
    else if (this.placeOfA !== END && this.placeOfB !== END) this.compareLinks();
    else if (this.mayOpen(this.placeOfA === END ? this.a : this.b)) {
      this.opened = true;
      this.try(open(this.a, this.b, Relation.Equal));
    } else this.unfold(Choice.Force);
  }

  private move(move: Move, side: Cell, link: Cell): Link {
    const { walker } = this.branch;
    if (move === Move.View) return walker.view(side);
    if (move === Move.Unfold) return walker.unfold(link);
    return walker.normal(side, this.run <= tuning.sparseRun);
  }

  /** A side without links leaves no choice, and so nothing for an alternative to do but η. */
  private hasNoLinks(side: Cell): void {
    this.mayRival &&= isFunction(side);
    this.mayHedge &&= isFunction(side);
  }

  private compareLinks(): void {
    const { a, b, placeOfA, placeOfB, advice } = this;
    machine.fuel -= LINK_STEPS;
    if (same(a, b)) {
      this.conclude(true, this.leaf(Rule.Same));
      return;
    }
    const split = keyOf(baseOf(a)) === keyOf(baseOf(b)) ? congruence(a, b, Relation.Equal) : null;
    const choice =
      advice === null
        ? guesses.atLinks(this, a, b, split, placeOfA + placeOfB)
        : adviceAt(advice, placeOfA, placeOfB, split !== null);
    if (choice === Choice.Try && split !== null) this.try(split);
    else this.unfold(choice);
  }

  /** η before unfolding (§6.2): against a function, a link is first applied to a fresh variable as it stands. */
  private mayOpen(value: Cell): boolean {
    return this.walks && !this.opened && isFunction(value) && this.branch.race.settings.eta;
  }

  private try(split: Split): void {
    this.state = State.Trying;
    this.compareParts(split);
  }

  private compareParts(split: Split): void {
    const conjunction = new Conjunction(this.branch, split, this.advice);
    // Only a proof needs it later, and a deep term has one at every level.
    this.conjunction = conjunction.proofs === null ? null : conjunction;
    conjunction.start(this.branch);
  }

  private unfold(choice: Choice): void {
    const { placeOfA, placeOfB } = this;
    const toEnd = placeOfA === END || placeOfB === END || choice === Choice.Force;
    if (toEnd && this.advice !== null) this.branch.race.dropHint();
    this.state = State.Moving;
    this.moveA = placeOfA === END ? Move.Stay : toEnd ? Move.Force : choice === Choice.Right ? Move.Stay : Move.Unfold;
    this.moveB = placeOfB === END ? Move.Stay : toEnd ? Move.Force : choice === Choice.Left ? Move.Stay : Move.Unfold;
  }

  private compareValues(): void {
    const { a, b, branch, advice } = this;
    const { eta, recordsProofs } = branch.race.settings;
    const only = a.head === b.head && !isOffset(a) ? onlyPart(a) : null;
    if (only !== null && (a.head.kind === Kind.Data || (a.a === b.a && b.c === null))) {
      this.state = State.Parts;
      this.conjunction = null;
      compare(branch, only, onlyPart(b) as Cell, Relation.Equal, adviceFor(advice, 0));
    } else if ((a !== this.left || b !== this.right) && (isFunction(a) || isFunction(b))) {
      // Each opening makes a new variable, so the memo can know two functions only by themselves.
      this.state = State.Values;
      compare(branch, a, b, this.relation, advice);
    } else if (a === b) this.conclude(true, this.leaf(Rule.Same));
    else {
      const split = confront(a, b, this.relation, eta);
      if (split === null) {
        this.conclude(false, recordsProofs ? difference(this.sides()) : null);
        return;
      }
      this.state = State.Parts;
      this.compareParts(split);
    }
  }

  receive(holds: boolean, proof: Proof | null): void {
    if (this.state === State.Trying && !holds) {
      this.unfold(this.advice === null ? guesses.afterTry(this, this.placeOfA + this.placeOfB) : Choice.Force);
    } else if (!this.branch.race.settings.recordsProofs) this.conclude(holds, null);
    else this.conclude(holds, this.proofFrom(holds, proof));
  }

  private proofFrom(holds: boolean, proof: Proof | null): Proof | null {
    const cells = holds ? null : this.sides();
    if (this.state === State.Values) return holds ? proof : { ...(proof as Proof), cells };
    if (this.conjunction === null) return byOnePart(Rule.Parts, 0, proof as Proof, cells);
    return this.conjunction.conclude(holds, proof, this.placeOfA, this.placeOfB, cells);
  }

  private sides(): Sides {
    return [this.left, this.right, this.a, this.b];
  }

  private asTrail(): Trail {
    const { split, direct, proofs = null } = this.conjunction ?? {};
    return Trail.extend(this.trail, split?.rule ?? Rule.Parts, direct ?? 0, proofs, this.sides());
  }

  override triesAbove(): boolean {
    return this.isTried || this.state === State.Trying;
  }

  override endTurn(): void {
    const { branch, left, right, moveA, moveB } = this;
    if (this.state !== State.Moving || this.placeOfA === END || this.placeOfB === END) return;
    // In the search it is a hedge that looks along the chains, and a hint knows where to stop.
    const walks = this.walks && this.advice === null && !branch.race.settings.races;
    const isHeldUp = branch.walker.isBusy() && (walks || (moveA === Move.Force && moveB === Move.Force));
    if (isHeldUp && [left, right].every((side) => lastAwaited(side)?.value === null)) {
      reached.meeting++;
      branch.stack.push(new Meeting(this, walks));
    }
  }

  override isPending(): boolean {
    // Whether a rival should share this branch's evaluation is known only once that has ended or has lasted.
    const { walker, purpose } = this.branch;
    if (purpose === Purpose.Main && this.branch.top() === this && walker.path.length > 0 && !walker.isBusy())
      return false;
    return this.mayRival || this.mayHedge;
  }

  override promote(): Branch {
    const { branch } = this;
    if (this.mayRival) {
      this.mayRival = false;
      const helper = branch.race.need(this, Purpose.Unfold, true);
      // Unless both are to force the same thunks, this branch's links would pin all that the rival computes from them.
      const apart = this.state !== State.Moving || !branch.walker.isBusy();
      const [a, b] = apart ? [copy(this.left), copy(this.right)] : [this.left, this.right];
      const rival = new Pair(helper, a, b, this.relation, SAME, null);
      rival.isPrivate = apart;
      rival.mayHedge = false;
      helper.stack.push(rival);
      return helper;
    }
    this.mayHedge = false;
    return startSearch(this);
  }

  override hear(helper: Branch, holds: boolean, proof: Proof | null): void {
    if (!holds && helper.purpose !== Purpose.Unfold) return;
    reached[helper.purpose === Purpose.Unfold ? "unfoldHelperWon" : "frozenHelperWon"]++;
    this.conclude(holds, proof);
  }

  private leaf(rule: Rule): Proof | null {
    return this.branch.race.settings.recordsProofs ? leaf(rule, this.placeOfA, this.placeOfB) : null;
  }

  conclude(holds: boolean, proof: Proof | null): void {
    const { race } = this.branch;
    if (holds && !this.isTried && this.placeOfA >= 0 && this.placeOfB >= 0) {
      reached.openingProlonged++;
      race.lastSkip = race.steps;
    }
    if (this.relation === Relation.Equal) remember(this.left, this.right, holds, proof);
    this.finish(holds, this.trail === null ? proof : this.trail.close(proof as Proof));
  }
}

/**
 * What a comparison sees of a thunk (§4.4 of the paper), and the evaluation that it has asked the interpreter for.
 *
 * `force` goes straight to a weak head normal form. A comparison wants to stop on the way, at each call of a
 * definition, a fix or a native, and at each `match`, `proj` and `when`. Those stops are the thunk's *chain*:
 *
 *     exp 40 ──▶ (fix …) 40 ──▶ match 40 with … ──▶ add (exp′ 39) (exp′ 39) ──▶ … ──▶ S …
 *     link 0       link 1           link 2                   link 3                  end
 *
 * `view` finds link 0 by β alone, and `unfold` the link after a given one. Only the head is glued: a subject that an
 * unfolding needs is forced at full speed. Each link is itself a thunk, and one that nobody has started waits for the
 * next link, so that forcing goes on from where unfolding stopped.
 */

import { reached, tuning } from "../tuning.js";
import {
  argumentsOf,
  type Cell,
  type Head,
  isGlued,
  isPartial,
  KEPT,
  Kind,
  NO,
  notesOf,
  PINNED,
  peekNotes,
  pin,
  slot,
  unapplied,
  withArguments,
} from "./cell.js";
import { isCofix, nextToUnroll, subjectOf } from "./eliminate.js";
import { APPLY, CALL, recursiveArgument } from "./heads.js";
import { apply, LINK_STEPS, link, reduce, stackOf, view } from "./interpret.js";
import { drive, machine, starve } from "./machine.js";
import { definitionOf } from "./make.js";
import { lacksOperands, operandsOf, PROBE } from "./native.js";
import { noteInspected } from "./obstacles.js";

/** Nearly every link is found within this many steps. */
const FIRST_ALLOWANCE = 48;

/** No environment has so many native definitions that each unfold to the next. */
const MAX_ALIASES = 6000;

/** The result of `view` or `unfold` when the chain cannot be followed further. */
export const LOST: unique symbol = Symbol("lost");
/** A link, a value, `LOST`, or null after a pause; then the same request must be made again. */
export type Link = Cell | typeof LOST | null;

/** The evaluation that one branch has under way. */
export class Walker {
  /** The thunks being forced, outermost first. */
  path: Cell[] = [];
  /** The steps of the whole turns that this evaluation has taken; -1 during the turn in which it began. */
  private waited = -1;
  /** Whether a short evaluation makes thunks that keep their glue. */
  keepsGlue = true;
  /** The same, as asked for this evaluation. */
  private glued = true;
  /** The steps that gluing may take at its next try. */
  private allowance = FIRST_ALLOWANCE;

  /** Whether it has been in one evaluation for long. */
  isBusy(): boolean {
    return this.path.length > 0 && this.waited >= tuning.busySteps;
  }

  /** Whether the thunks that its evaluation makes let go of their captures when they are entered. */
  dropsGlue(): boolean {
    return !this.keepsGlue || !this.glued || this.waited >= tuning.glueSteps;
  }

  endTurn(steps: number): void {
    if (this.path.length > 0) this.waited = this.waited < 0 ? 0 : this.waited + steps;
  }

  reset(): void {
    if (this.path.length > 0) this.path = [];
    this.allowance = FIRST_ALLOWANCE;
  }

  /** The value of a cell, or null after a pause. */
  need(cell: Cell, glued = true): Cell | null {
    if (cell.value === null && this.path.length === 0) {
      this.path.push(cell);
      this.waited = -1;
      this.glued = glued;
      this.resume();
    }
    return this.path.length === 0 ? cell.value : null;
  }

  /** The end of a cell's chain. It is its value, except that a native definition which lacks operands unfolds. */
  normal(cell: Cell, glued = true): Cell | null {
    for (let current = this.need(cell, glued), unfolded = 0; current !== null; unfolded++) {
      const { head } = unapplied(current);
      noteInspected(current);
      if (head.kind !== Kind.Native || head.constant?.kind !== "def") return current;
      // Only a circle that a table of calls has closed is so long.
      if (unfolded > MAX_ALIASES) return starve(head);
      const definition = definitionOf(head.result as Head);
      if (!isPartial(current)) current = this.need(definition);
      else {
        const notes = notesOf(current);
        notes.next ??= withArguments(APPLY, definition, argumentsOf(current));
        current = this.need(notes.next);
      }
    }
    return null;
  }

  /** Goes on with the evaluation that `need` began, and says whether it is done. */
  resume(): boolean {
    machine.birth = this.dropsGlue() ? null : KEPT;
    const done = drive(this.path);
    machine.birth = PINNED;
    return done;
  }

  view(cell: Cell): Link {
    if (cell.head.kind <= Kind.Redex) return pin(cell);
    const fuel = this.beginGluing();
    return this.endGluing(fuel, view(cell, 0));
  }

  unfold(outermost: Cell): Link {
    // In the call of a glued function it is the function that unfolds, and each call around it then gets its arguments again.
    let cell = outermost;
    let calls: Cell[] | null = null;
    for (; peekNotes(cell).next === null && isCallOfLink(cell); cell = cell.a as Cell) {
      calls ??= [];
      calls.push(cell);
    }
    let { next } = peekNotes(cell);
    const decisive = next ?? this.decisive(cell);
    if (decisive === null) return null;
    const fuel = this.beginGluing();
    machine.fuel -= LINK_STEPS;
    next ??= link(cell, unfolded(cell, decisive));
    for (let i = (calls?.length ?? 0) - 1; i >= 0 && next !== null; i--) {
      const call = (calls as Cell[])[i];
      next = --machine.fuel < 0 ? null : link(call, apply(next, stackOf(call), false, 0));
    }
    return this.endGluing(fuel, next);
  }

  /** Gluing cannot pause, so it has an allowance of its own, which is charged to the turn afterwards. Gives what the turn has besides. */
  private beginGluing(): number {
    const { fuel } = machine;
    machine.fuel = Math.min(this.allowance, tuning.linkSteps);
    machine.glues = true;
    return fuel - machine.fuel;
  }

  /** Where the allowance was not enough, the request starts again with twice as much. So others get their turns meanwhile. */
  private endGluing(fuel: number, result: Cell | null): Link {
    const triesAgain = result === null && machine.fuel <= 0 && this.allowance < tuning.linkSteps;
    this.allowance = triesAgain ? 2 * this.allowance : FIRST_ALLOWANCE;
    machine.fuel += fuel;
    machine.glues = false;
    if (result !== null) return result;
    machine.starved = false;
    machine.first = machine.last = null;
    if (triesAgain) return null;
    reached.chainLost++;
    return LOST;
  }

  /** The value on which a link's next depends: its subject, whether its native computes, or that native's result. */
  private decisive(cell: Cell): Cell | null {
    if (cell.head.kind === Kind.Defined) return NO;
    if (cell.head.kind === Kind.Redex) {
      let subject = this.need(subjectOf(cell));
      while (subject !== null && isCofix(subject)) {
        const next = nextToUnroll(subject);
        subject = next && this.need(next);
      }
      return subject;
    }
    const { head } = cell.a as Cell;
    if (head.kind === Kind.Fix) return this.need(slot(cell, 1 + recursiveArgument(head)));
    if (head.kind === Kind.Defined) {
      const computes = lacksOperands(cell) ? NO : this.need(probeOf(cell));
      if (computes === null || computes === NO) return computes;
    }
    return this.need(cell);
  }
}

function isCallOfLink({ head, a }: Cell): boolean {
  return head === CALL && isGlued(a as Cell) && operandsOf((a as Cell).head) === 0;
}

/** δ and ι on a link, while gluing. Nothing that it needs is left to force. */
function unfolded(cell: Cell, decisive: Cell): Cell | null {
  if (cell.head.kind === Kind.Defined) return view(definitionOf(cell.head), 0);
  if (cell.head.kind === Kind.Redex) return reduce(cell, decisive, 0);
  const f = cell.a as Cell;
  if (f.head.kind === Kind.Fix) return apply(f, stackOf(cell), true, 0);
  return decisive === NO ? apply(definitionOf(f.head), stackOf(cell), false, 0) : decisive;
}

function probeOf(call: Cell): Cell {
  const notes = notesOf(call);
  notes.question ??= withArguments(PROBE, (call.a as Cell).head.result?.cell as Cell, argumentsOf(call));
  return notes.question;
}

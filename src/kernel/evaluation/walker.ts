/**
 * Glued evaluation (§4.4 of the paper): what a comparison sees of a thunk.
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

import type { DataType } from "../syntax/constant.js";
import { reached, tuning } from "../tuning.js";
import {
  applyFrom,
  computes,
  contract,
  expose,
  isCofix,
  isConstructor,
  nextToUnroll,
  stuckFix,
  subjectOf,
} from "./apply.js";
import {
  argumentsOf,
  type Cell,
  type Head,
  isGlued,
  isPartial,
  isValue,
  joined,
  KEPT,
  Kind,
  NO,
  notesOf,
  PINNED,
  peekNotes,
  pin,
  slots,
  unapplied,
  value,
  withArguments,
} from "./cell.js";
import { type Code, Op } from "./code.js";
import { APPLY, CALL, recursiveArgument } from "./heads.js";
import { definitionOf } from "./interpret.js";
import { Continuation, drive, force, machine, NO_CELLS, starve, Then } from "./machine.js";
import {
  activation,
  gather,
  make,
  makeKid,
  makeKids,
  membersOf,
  newScope,
  projections,
  redex,
  shared,
} from "./make.js";
import { PROBE, staysOpen } from "./native.js";
import { markOpen } from "./numeral.js";
import { noteInspected } from "./obstacles.js";
import type { Unit } from "./program.js";

/** A move makes links and notes, and takes about as long as this many steps of `force`. */
export const MOVE_STEPS = 3;

/** No environment has so many native definitions that each unfold to the next. */
const MAX_ALIASES = 6000;

/** The result of `view` or `unfold` when the chain cannot be followed further. */
export const LOST: unique symbol = Symbol("lost");
/** A link, a value, `LOST`, or null after a pause; then the same request must be made again. */
export type Link = Cell | typeof LOST | null;

/** Arguments that wait for a function, last first; or a thunk that waits for its `next`. */
type Pending = Cell[] | Cell;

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
  private pending: Pending[] = [];
  /** The cell to look at next, or null between requests. */
  private focus: Cell | null = null;
  /** Whether `focus` is a link to unfold, rather than a cell to view. */
  private unfolding = false;
  private moves = 0;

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
    if (this.pending.length > 0) this.pending = [];
    this.focus = null;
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
      const definition = definitionOf(head.unit as Unit);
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
    if (this.focus === null) {
      if (cell.head.kind <= Kind.Redex) return pin(cell);
      this.begin(cell, false);
    }
    return this.run();
  }

  unfold(link: Cell): Link {
    if (this.focus === null) this.begin(link, true);
    return this.run();
  }

  private begin(cell: Cell, unfolding: boolean): void {
    this.focus = cell;
    this.unfolding = unfolding;
    this.moves = 0;
  }

  private run(): Link {
    do {
      const cell = this.focus as Cell;
      if (this.unfolding) {
        if (!this.unfoldOnce(cell)) return null;
      } else if (cell.head.kind <= Kind.Redex) {
        pin(cell);
        if (this.pending.length === 0) {
          this.focus = null;
          return cell;
        }
        this.deliver(cell);
      } else if (cell.head.kind === Kind.Spent || this.moves > tuning.linkMoves) {
        reached.chainLost++;
        this.reset();
        return LOST;
      } else this.enter(cell);
    } while (machine.fuel > 0);
    return null;
  }

  private charge(steps: number): void {
    machine.fuel -= MOVE_STEPS * steps;
    this.moves++;
  }

  private enter(cell: Cell): void {
    const known = peekNotes(cell).next;
    if (known !== null) {
      this.focus = known;
      return;
    }
    const head = cell.head;
    if (head.cost === 0) {
      // A closed function. Compiled code calls it without forcing it, so it must look the same either way.
      this.focus = cell.value ?? force(cell, 0);
      return;
    }
    this.pending.push(pin(cell));
    if (head.kind === Kind.Apply) {
      this.charge(1);
      this.continueWith(cell.a as Cell, argumentsOf(cell));
    } else this.evaluate(head.kind === Kind.Closed ? (head.unit as Unit).code : (head.code as Code), slots(cell));
  }

  private evaluate(code: Code, environment: readonly Cell[]): void {
    this.charge(1 + (code.kids.length >> 3));
    switch (code.op) {
      case Op.Construct:
        this.focus = value(code.built as Head, makeKids(code, 0, environment));
        break;
      case Op.Apply:
        this.continueWith(makeKid(code.kids[0], environment), makeKids(code, 1, environment));
        break;
      case Op.Match:
      case Op.Project:
      case Op.When:
        this.focus = redex(code, environment);
        break;
      case Op.Split: {
        const { fields } = (code.type as DataType).constructors[0];
        this.charge(fields >> 3);
        this.continueWith(makeKid(code.kids[1], environment), projections(makeKid(code.kids[0], environment), fields));
        break;
      }
      case Op.Scope: {
        // Its body is the same term, so the table of calls would give the thunk that is being viewed for it.
        const [body] = code.kids;
        this.evaluate(body.code, gather(body.pick, [...environment, newScope(code.index)]));
        break;
      }
      default:
        this.focus = make(code, environment);
    }
  }

  private continueWith(f: Cell, args: readonly Cell[]): void {
    this.focus = f;
    this.unfolding = false;
    if (args.length > 0) this.pending.push(args.toReversed());
  }

  /** Hands a link or a value to what waits for it. */
  private deliver(result: Cell): void {
    const waiting = this.pending.pop() as Pending;
    if (Array.isArray(waiting)) this.apply(result, waiting);
    else link(waiting, result);
  }

  private apply(f: Cell, reversed: Cell[]): void {
    // The arguments of a native definition are kept together until it has them all, as those of a partial call are.
    const spread = isPartial(f) || (f.head === CALL && lacksOperands(f));
    const base = spread ? (f.a as Cell) : f;
    const args = spread ? argumentsOf(f) : [];
    const { kind } = base.head;
    const arity = kind === Kind.Defined ? nativeArity(base) : base.head.arity;
    const wanted = kind === Kind.Fix ? recursiveArgument(base.head) + 1 : arity;
    const held = args.length;
    while (reversed.length > 0 && (wanted === 0 || kind === Kind.Fix || args.length < wanted))
      args.push(reversed.pop() as Cell);
    if (reversed.length > 0) this.pending.push(reversed);
    machine.fuel -= args.length >> 4;
    if (isGlued(base) || (kind !== Kind.Function && kind !== Kind.Constructor && computes(base.head, args.length))) {
      this.focus = shared(CALL, joined([base], args), PINNED);
    } else if (kind === Kind.Function && args.length === arity) {
      const lambda = base.head.code as Code;
      const [body] = lambda.kids;
      machine.fuel -= lambda.index >> 6;
      this.evaluate(body.code, gather(body.pick, activation(lambda, args, slots(base))));
    } else {
      // Nothing is left that could compute, so this cannot pause.
      this.focus = applyFrom(f, args, held, 0) as Cell;
    }
  }

  /** Starts on the unfolding of a link. Returns false, having changed nothing, if it paused for a subject. */
  private unfoldOnce(cell: Cell): boolean {
    const known = peekNotes(cell).next;
    if (known !== null) {
      this.continueWith(known, NO_CELLS);
      return true;
    }
    const f = cell.a as Cell;
    if (cell.head === CALL && isGlued(f) && nativeArity(f) === 0) {
      this.charge(1);
      this.pending.push(cell, argumentsOf(cell).reverse());
      this.focus = f;
      return true;
    }
    const unfolded = this.unfolded(cell);
    if (unfolded === null) return false;
    this.charge(1);
    this.pending.push(cell);
    this.continueWith(...unfolded);
    return true;
  }

  /** δ and ι: a cell and the arguments to apply it to. */
  private unfolded(cell: Cell): [Cell, readonly Cell[]] | null {
    if (cell.head.kind === Kind.Defined) return [definitionOf(cell.head.unit as Unit), NO_CELLS];
    if (cell.head.kind === Kind.Redex) {
      let subject = this.need(subjectOf(cell));
      while (subject !== null && isCofix(subject)) {
        const next = nextToUnroll(subject);
        subject = next && this.need(next);
      }
      return subject === null ? null : contract(cell, expose(subject, 0) as Cell);
    }
    const f = cell.a as Cell;
    const args = argumentsOf(cell);
    if (f.head.kind === Kind.Fix) {
      const subject = this.need(args[recursiveArgument(f.head)]);
      if (subject === null) return null;
      if (!isConstructor(subject)) return [stuckFix(f, args, subject), NO_CELLS];
      const captures = slots(f);
      return [makeKid((f.head.code as Code).kids[f.head.index], captures), membersOf(f, captures, true).concat(args)];
    }
    if (f.head.kind === Kind.Defined) {
      const numerals = lacksOperands(cell) ? NO : this.need(probeOf(cell));
      if (numerals === null) return null;
      if (numerals === NO) return [definitionOf(f.head.unit as Unit), args];
    }
    const result = this.need(cell);
    return result === null ? null : [result, NO_CELLS];
  }
}

/** Records the next link of a thunk, and lets the thunk take its value from there unless it has begun on its own. */
function link(cell: Cell, next: Cell): void {
  const notes = notesOf(cell);
  notes.next ??= next;
  if (cell.value !== null || notes.started || lacksOperands(cell)) return;
  const open = cell.head === CALL && peekNotes(cell).question?.value === NO && staysOpen(cell.a as Cell);
  if (isValue(next)) {
    cell.value = open ? markOpen(next) : next;
    return;
  }
  notes.started = true;
  notes.awaited = next;
  if (open) notes.continuation = new Continuation(Then.MarkOpen, null, null, NO_CELLS, 0);
}

/** The operands of a native definition, or 0 for any other cell. */
function nativeArity(cell: Cell): number {
  return cell.head.kind === Kind.Defined ? ((cell.head.unit as Unit).literal?.head.arity ?? 0) : 0;
}

/** A native definition with too few arguments. Its value must stay the native, though its chain unfolds it. */
function lacksOperands(cell: Cell): boolean {
  return cell.head === CALL ? nativeArity(cell.a as Cell) > argumentsOf(cell).length : nativeArity(cell) > 0;
}

function probeOf(call: Cell): Cell {
  const notes = notesOf(call);
  notes.question ??= withArguments(PROBE, ((call.a as Cell).head.unit as Unit).literal as Cell, argumentsOf(call));
  return notes.question;
}

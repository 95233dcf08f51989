/**
 * The first tier: evaluation to weak head normal form with every definition unfolded, by walking code.
 * `compile.ts` mirrors `evaluate` case by case, and charges the same steps at the same places.
 */

import type { DataType } from "../syntax/constant.js";
import { apply, applyFrom, expose, fieldsOf, invoke, project, reduce } from "./apply.js";
import { type Cell, ERASED, type Head, slots, value } from "./cell.js";
import { type Code, type Edge, Op } from "./code.js";
import { warm } from "./compile.js";
import { type Continuation, force, machine, NO_CELLS, release, save, Then } from "./machine.js";
import { activation, cellOf, gather, make, makeKid, makeKids, newScope, projections, redex } from "./make.js";
import { payFor, probe } from "./native.js";
import { markOpen } from "./numeral.js";
import { noteStuckOn } from "./obstacles.js";
import type { Unit } from "./program.js";

export function enterDelayed(thunk: Cell, depth: number): Cell | null {
  const head = thunk.head;
  if (warm(head)) return head.enter(thunk, depth);
  return interpretThunk(thunk, depth);
}

export function interpretThunk(thunk: Cell, depth: number): Cell | null {
  const { code } = thunk.head;
  const environment = slots(thunk);
  release(thunk);
  return evaluate(code as Code, environment, depth);
}

export function enterClosed(thunk: Cell, depth: number): Cell | null {
  const { code } = thunk.head.unit as Unit;
  if (thunk.head.cost > 0) machine.fuel -= code.weight >> 6;
  return evaluate(code, NO_CELLS, depth);
}

/** δ */
export function enterDefined(thunk: Cell, depth: number): Cell | null {
  const unit = thunk.head.unit as Unit;
  if (unit.literal !== null) return unit.literal;
  const body = definitionOf(unit);
  return body.value ?? force(body, depth);
}

export function definitionOf(unit: Unit): Cell {
  return cellOf(unit.instance.program.definition(unit));
}

export function evaluate(code: Code, environment: readonly Cell[], outer: number): Cell | null {
  // A unit of depth stands for some 150 bytes of stack, and a node takes several frames.
  const depth = outer + 3;
  switch (code.op) {
    case Op.Construct:
      return value(code.built as Head, makeKids(code, 0, environment));
    case Op.Apply:
      return evaluateApplied(code, 0, environment, makeKids(code, 1, environment), depth);
    case Op.Match: {
      const subject = evaluateKid(code.kids[0], environment, depth + 1);
      return subject === null ? saveMatch(code, environment) : match(code, environment, subject, depth);
    }
    case Op.Split: {
      const fields = (code.type as DataType).constructors[0].fields;
      return evaluateApplied(code, 1, environment, projections(makeKid(code.kids[0], environment), fields), depth);
    }
    case Op.Project:
      return projectBy(code, evaluateKid(code.kids[0], environment, depth + 1), depth);
    case Op.When:
      return force(redex(code, environment), depth);
    case Op.Scope:
      return evaluateKid(code.kids[0], [...environment, newScope(code.index)], depth + 1);
    default: {
      const cell = make(code, environment);
      return cell.value ?? force(cell, depth);
    }
  }
}

function evaluateKid(kid: Edge, environment: readonly Cell[], depth: number): Cell | null {
  if (kid.code.op >= Op.Construct) return evaluate(kid.code, gather(kid.pick, environment), depth);
  const cell = makeKid(kid, environment);
  return cell.value ?? force(cell, depth);
}

/** β, for a function whose call has been charged. */
export function evaluateBody(
  lambda: Code,
  args: readonly Cell[],
  captures: readonly Cell[],
  depth: number,
): Cell | null {
  return evaluateKid(lambda.kids[0], activation(lambda, args, captures), depth + 2);
}

/** Kid `i` applied to `args`. */
function evaluateApplied(
  code: Code,
  i: number,
  environment: readonly Cell[],
  args: Cell[],
  depth: number,
): Cell | null {
  const inline = code.inline[i];
  if (inline !== null) return evaluateBody(inline.code, args, gather(inline.pick, environment), depth);
  if (args.length === 0) return evaluateKid(code.kids[i], environment, depth + 1);
  const f = evaluateKid(code.kids[i], environment, depth + 1);
  return f === null ? save(Then.Apply, null, null, args) : apply(f, args, depth + 1);
}

/** ι for `match` */
function match(code: Code, environment: readonly Cell[], subject: Cell, depth: number): Cell | null {
  const exposed = subject.head.tag >= 0 ? subject : expose(subject, depth);
  if (exposed === null) return saveMatch(code, environment);
  const type = code.type as DataType;
  const index = exposed.head.tag - type.firstTag;
  if (index < 0 || index >= type.constructors.length) return stuckMatch(code, environment, exposed);
  return evaluateApplied(code, index + 1, environment, fieldsOf(exposed, type), depth + 1);
}

export function stuckMatch(code: Code, environment: readonly Cell[], subject: Cell): Cell {
  noteStuckOn(subject);
  return value((code.built as Head).result as Head, [subject, ...makeKids(code, 1, environment)]);
}

/** Leaves out what only the subject uses: that may be the start of a long list which the subject is walking. */
function saveMatch(code: Code, environment: readonly Cell[]): null {
  const live = new Array<Cell>(environment.length).fill(ERASED);
  for (const i of usedByCases(code)) live[i] = environment[i];
  return save(Then.Match, code, null, live);
}

export function usedByCases(code: Code): readonly number[] {
  code.live ??= [...new Set([...code.kids.slice(1), ...code.inline].flatMap((edge) => edge?.pick ?? []))];
  return code.live;
}

/** ι for `proj`, on a subject whose evaluation may have paused. */
export function projectBy(code: Code, subject: Cell | null, depth: number): Cell | null {
  const exposed = subject === null || subject.head.tag >= 0 ? subject : expose(subject, depth);
  if (exposed === null) return save(Then.Project, code, null, NO_CELLS);
  const field = project(code.built as Head, exposed);
  return field.value ?? force(field, depth);
}

export function proceed({ then, code, cell, cells, from }: Continuation, result: Cell, depth: number): Cell | null {
  switch (then) {
    case Then.Match:
      return match(code as Code, cells, result, depth);
    case Then.Project:
      return projectBy(code as Code, result, depth);
    case Then.Apply:
      return applyFrom(result, cells, from, depth);
    case Then.Retry:
      return invoke(cell as Cell, cells, depth);
    case Then.Probe:
      return probe(cell as Cell, cells, depth);
    case Then.Reduce:
      return reduce(cell as Cell, result, depth);
    case Then.Expose:
      return expose(result, depth);
    case Then.MarkOpen:
      return markOpen(result);
    case Then.Calculate:
      return payFor(cells[0], cell as Cell, from);
  }
}

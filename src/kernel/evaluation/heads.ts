/** The heads that belong to nodes of code. */
import type { DataType } from "../syntax/constant.js";
import { Form, identical } from "../syntax/shape.js";
import { callValue, enterApply, enterRedex } from "./apply.js";
import { Head, Kind, thunkHead } from "./cell.js";
import { type Code, costOf, Op } from "./code.js";
import { enterDelayed } from "./interpret.js";

export const SIDES: Head = new Head(Kind.Pi);
export const CALL: Head = thunkHead(Kind.Call, enterApply);
export const APPLY: Head = thunkHead(Kind.Apply, enterApply);

/** Whether two cells with these heads and the same slots are one term. */
export function sameHead(a: Head, b: Head): boolean {
  if (a === b) return true;
  if (a.kind !== b.kind || a.index !== b.index) return false;
  if (a.code !== null && b.code !== null) return a.code.shape === b.code.shape && a.code.instance === b.code.instance;
  if (a.kind === Kind.Sort) return identical(a.levels, b.levels);
  return (a.kind === Kind.Redex || a.kind === Kind.Stuck) && a.constant === b.constant;
}

/** The head of a node's closure or thunk. */
export function headOf(code: Code): Head {
  code.head ??= newHead(code);
  return code.head;
}

function newHead(code: Code): Head {
  if (code.op === Op.Recursion) return (code.members as Head[])[code.shape.label.numbers[0]];
  const head = code.op === Op.Lambda ? new Head(Kind.Function) : thunkHead(Kind.Delayed, enterDelayed);
  head.code = code;
  head.cost = costOf(code);
  head.arity = code.arity;
  head.call = callValue;
  return head;
}

export function memberHeads(code: Code): Head[] {
  return code.kids.map((_, index) => {
    const head = new Head(code.shape.form === Form.Fix ? Kind.Fix : Kind.Cofix);
    head.code = code;
    head.index = index;
    if (head.kind === Kind.Fix) {
      const lambda = code.inline[index]?.code;
      head.arity = lambda === undefined ? recursiveArgument(head) + 1 : lambda.arity - code.kids.length;
      head.cost = lambda === undefined ? 1 : costOf(lambda);
      head.call = callValue;
    }
    return head;
  });
}

/** The `on` of a fix. */
export function recursiveArgument(head: Head): number {
  return (head.code as Code).shape.label.numbers[head.index + 1];
}

export const enum Elimination {
  Match,
  Project,
  When,
}

/** Which elimination a `Redex` or `Stuck` is. A match has its type as `constant`, and a projection its field. */
export function eliminationOf(head: Head): Elimination {
  if (head.constant !== null) return Elimination.Match;
  return head.index >= 0 ? Elimination.Project : Elimination.When;
}

export function redexHead(code: Code): Head {
  if (code.op === Op.Project) return projectionHead(code.shape.label.numbers[0]);
  if (code.type === null) return WHEN;
  const cost = 1 + (code.kids.length >> 6);
  let head = matchHeads.get(code.type);
  if (head?.cost !== cost) {
    head = eliminationHead(-1, code.type);
    head.cost = cost;
    matchHeads.set(code.type, head);
  }
  return head;
}

const WHEN = eliminationHead(-1, null);
const matchHeads = new WeakMap<DataType, Head>();

export function projectionHead(field: number): Head {
  return field < NEAR_FIELDS.length ? NEAR_FIELDS[field] : eliminationHead(field, null);
}

const NEAR_FIELDS = Array.from({ length: 32 }, (_, field) => eliminationHead(field, null));

function eliminationHead(field: number, type: Head["constant"]): Head {
  const redex = thunkHead(Kind.Redex, enterRedex);
  redex.result = new Head(Kind.Stuck);
  for (const head of [redex, redex.result]) {
    head.index = field;
    head.constant = type;
  }
  return redex;
}

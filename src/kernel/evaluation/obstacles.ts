/**
 * Where the unfolding of a native definition can stop short of the numeral that it promises.
 *
 * The promise is about the client's own terms. We may have less than those: a proof is erased, a definition is opaque or
 * was sent as an axiom, or a `when` fails for want of one of them. A run that unfolds `times 3 0` can then end at an
 * opaque `zero`, which differs from 0. So such a run notes each obstacle that it meets, and its no counts only if it met none.
 */
import type { Work } from "../../wire/work.js";
import type { Constant } from "../syntax/constant.js";
import type { Shape } from "../syntax/shape.js";
import { type Cell, ERASED, NO, unapplied } from "./cell.js";
import { machine } from "./machine.js";

/** Evaluation is stuck on this value. Anything but a variable or an ill-typed subject is an obstacle. */
export function noteStuckOn(subject: Cell): void {
  const kind = subject.head.constant?.kind;
  if (subject === ERASED || subject === NO || kind === "axiom" || kind === "def") machine.heap.metObstacle = true;
}

/** This value is compared or printed. An axiom is an obstacle here only if it may have come out of such an unfolding. */
export function noteInspected(value: Cell): void {
  const { heap } = machine;
  if (heap.exposed?.has(unapplied(value).head.constant as Constant)) heap.metObstacle = true;
}

/** The axioms and opaque definitions that some definitions mention, directly or through others. It charges the machine. */
export function* axiomsUnder(
  definitions: Iterable<Constant>,
  opaque: ReadonlySet<Constant> | null,
): Work<Set<Constant>> {
  const axioms = new Set<Constant>();
  const shapes = new Set<Shape>();
  const mention = (constant: Constant): void => {
    if (constant.kind === "def" && !opaque?.has(constant)) shapes.add(constant.value);
    else if (constant.kind === "def" || constant.kind === "axiom") axioms.add(constant);
    if (constant.kind === "axiom") for (const result of constant.native?.into ?? []) shapes.add(result);
  };
  for (const definition of definitions) mention(definition);
  for (const { label, kids } of shapes) {
    if (label.constant !== null) mention(label.constant);
    for (const kid of kids) shapes.add(kid);
    machine.fuel -= 1 + (kids.length >> 3);
    yield;
  }
  return axioms;
}

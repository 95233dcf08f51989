/** Arrays as the client wrote them, and not as the trees that the kernel holds. */

import type { Cell } from "../../kernel/evaluation/cell.js";
import { type Proof, Rule } from "../../kernel/rules/proof.js";
import { ARRAY, firstHalf, HALVES } from "../../kernel/syntax/array.js";
import type { Constant } from "../../kernel/syntax/constant.js";
import type * as Wire from "../../wire/index.js";

/** The built-in constructors in an excerpt. They are known by identity, since a client may use the same names. */
const ARRAY_TERM: Wire.Term = { const: ARRAY.name };
const HALVES_TERM: Wire.Term = { const: HALVES.name };

export function builtInTerm(constant: Constant | null): Wire.Term | null {
  return constant === ARRAY ? ARRAY_TERM : constant === HALVES ? HALVES_TERM : null;
}

/** An application in an excerpt, written as an array if it is one. */
export function applicationOrArray(app: Wire.Term[]): Wire.Term {
  const [head, length, of, fallback, tree, ...args] = app;
  if (head !== ARRAY_TERM || tree === undefined) return { app };
  const elements = (part: Wire.Term): Wire.Term[] =>
    "app" in part && part.app[0] === HALVES_TERM ? part.app.slice(1).flatMap(elements) : [part];
  const array = { array: "int63" in length && length.int63 === "0" ? [] : elements(tree), default: fallback, of };
  return args.length === 0 ? array : { app: [array, ...args] };
}

function lengthOf(value: Cell | undefined): number | null {
  return value?.head.constant === ARRAY ? Number(value.a?.extra) : null;
}

/** The lengths of the two arrays that a move starts from, if they differ. Nothing further in is then worth telling. */
export function differingLengths({ cells }: Proof): [string, string] | null {
  const [left, right] = [lengthOf(cells?.[2]), lengthOf(cells?.[3])];
  return left === null || right === null || left === right ? null : [`${left}u63`, `${right}u63`];
}

/** Takes the moves through trees out of a path, and gives the words for each move into an array. */
export function tellArrays(moves: Proof[]): Map<Proof, string> {
  const phrases = new Map<Proof, string>();
  let kept = 0;
  for (let next = 0; next < moves.length; ) {
    const move = moves[next++];
    moves[kept++] = move;
    let count = move.rule === Rule.Parts ? lengthOf(move.cells?.[2]) : null;
    if (count === null) continue;
    if (move.index < 3 || count === 0) {
      phrases.set(move, `in the ${move.index === 1 ? "type" : "default"} of an array`);
      continue;
    }
    let element = 0;
    for (; count > 1 && next < moves.length; next++) {
      for (let i = 0; i < moves[next].times; i++) {
        const half = firstHalf(count);
        element += moves[next].index * half;
        count = moves[next].index === 0 ? half : count - half;
      }
    }
    phrases.set(move, `in element ${element} of an array`);
  }
  moves.length = kept;
  return phrases;
}

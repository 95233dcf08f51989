/** Goals, read from their JSON straight into interned terms. What this throws is only a refusal: see `Cursor`. */

import type { Decoder } from "../kernel/syntax/decode.js";
import { conversionOf, type DecodedGoal } from "../kernel/syntax/goals.js";
import type { Term } from "../kernel/syntax/shape.js";
import { Byte, type Cursor, Keys, unreadable, withKey } from "../wire/cursor.js";
import type * as Wire from "../wire/index.js";
import type { Work } from "../wire/work.js";

const GOAL = {
  convert: new Keys(["id", "context", "lhs", "rhs", "relation", "constraints"]),
  normalize: new Keys(["id", "context", "term"]),
};
const ENTRY = new Keys(["name", "value"]);
const RELATIONS = new Keys(["eq", "le"]);
const NO_CONSTRAINTS: readonly Wire.Constraint[] = [];

export function* readGoal(kind: keyof typeof GOAL, decoder: Decoder, cursor: Cursor): Work<DecodedGoal> {
  const keys = GOAL[kind];
  const context: (Term | null)[] = [];
  /** Or the term to normalise. */
  let lhs: Term | null = null;
  let rhs: Term | null = null;
  let isSubtyping = false;
  let constraints = NO_CONSTRAINTS;
  for (let more = cursor.enter(Byte.OpenObject), seen = 0; more; more = cursor.more()) {
    const key = cursor.key(keys);
    seen = withKey(seen, key);
    switch (keys.names[key]) {
      case "id":
        cursor.skipString();
        break;
      case "context":
        for (let entry = cursor.enter(Byte.OpenArray); entry; entry = cursor.more()) {
          const value = cursor.enter(Byte.OpenObject) ? yield* readEntry(decoder, cursor) : null;
          if (value !== null && value.loose > context.length) throw unreadable();
          context.push(value);
          if (decoder.tired()) yield;
        }
        break;
      case "lhs":
      case "term":
        lhs = (yield* decoder.read(cursor, false)).term;
        break;
      case "rhs":
        rhs = (yield* decoder.read(cursor, false)).term;
        break;
      case "relation": {
        const relation = cursor.word(RELATIONS);
        if (relation < 0) throw unreadable();
        isSubtyping = RELATIONS.names[relation] === "le";
        break;
      }
      case "constraints":
        constraints = yield* readConstraints(decoder, cursor);
    }
  }
  if (lhs === null || lhs.loose > context.length) throw unreadable();
  if (kind === "normalize") return { context, term: lhs, isSubtyping, constraints };
  if (rhs === null || rhs.loose > context.length) throw unreadable();
  return conversionOf(decoder, context, lhs, rhs, isSubtyping, constraints);
}

function* readEntry(decoder: Decoder, cursor: Cursor): Work<Term | null> {
  let value: Term | null = null;
  let seen = 0;
  do {
    const key = cursor.key(ENTRY);
    seen = withKey(seen, key);
    if (ENTRY.names[key] === "name") cursor.skipString();
    else value = (yield* decoder.read(cursor, false)).term;
  } while (cursor.more());
  return value;
}

function* readConstraints(decoder: Decoder, cursor: Cursor): Work<Wire.Constraint[]> {
  const constraints: Wire.Constraint[] = [];
  for (let more = cursor.enter(Byte.OpenArray); more; more = cursor.more()) {
    cursor.expect(Byte.OpenArray);
    const lower = cursor.peek() === Byte.Quote ? cursor.name() : cursor.natural();
    cursor.expect(Byte.Comma);
    const relation = cursor.string();
    if (relation !== "<" && relation !== "<=") throw unreadable();
    cursor.expect(Byte.Comma);
    constraints.push([lower, relation, cursor.name()]);
    cursor.expect(Byte.CloseArray);
    if (decoder.tired()) yield;
  }
  return constraints;
}

/** Declarations and their table, read from their JSON. What these throw is only a refusal: see `Cursor`. */
import { check } from "../../schemas/check.js";
import type { DeclarationSource, UnreadBody } from "../kernel/syntax/declare.js";
import type { Decoder, Source } from "../kernel/syntax/decode.js";
import { Byte, Cursor, Keys, unreadable, withKey } from "../wire/cursor.js";
import type { Work } from "../wire/work.js";
import { readJson } from "./read-json.js";

const ENVIRONMENT = new Keys(["parent", "declarations", "terms"]);
const DEFINITION = new Keys(["def", "value", "levels"]);

/** Takes the places of a batch's `declarations` and `terms`. */
export function* readPrelude(bytes: Buffer, declarations?: number, terms?: number): Work<UnreadBody> {
  const starts = terms === undefined ? [] : yield* new Cursor(bytes, terms).skip(Byte.OpenArray);
  return preludeOf(bytes, declarations, starts);
}

export function* readEnvironment(bytes: Buffer): Work<UnreadBody> {
  const cursor = new Cursor(bytes, 0);
  let declarations: number | undefined;
  let starts: number[] = [];
  for (let more = cursor.enter(Byte.OpenObject), seen = 0; more; more = cursor.more()) {
    const index = cursor.key(ENVIRONMENT);
    seen = withKey(seen, index);
    const key = ENVIRONMENT.names[index];
    if (key === "parent") cursor.skipString();
    else if (key === "terms") starts = yield* cursor.skip(Byte.OpenArray);
    else {
      declarations = cursor.at;
      yield* cursor.skip(Byte.OpenArray);
    }
  }
  if (declarations === undefined) throw unreadable();
  return preludeOf(bytes, declarations, starts);
}

function preludeOf(bytes: Buffer, declarations: number | undefined, starts: number[]): UnreadBody {
  const cursor = new Cursor(bytes, declarations ?? 0);
  let more = declarations !== undefined && cursor.enter(Byte.OpenArray);
  return {
    table: { bytes, starts },
    *next(decoder) {
      if (!more) return null;
      const start = cursor.at;
      const declaration = (yield* readDefinition(decoder, cursor)) ?? (yield* parseDeclaration(cursor, start));
      more = cursor.more();
      return declaration;
    },
  };
}

/** Null for any declaration but a plain definition. Only those hold much. */
function* readDefinition(decoder: Decoder, cursor: Cursor): Work<DeclarationSource | null> {
  let def: string | undefined;
  let value: Source | undefined;
  const levels: string[] = [];
  for (let more = cursor.enter(Byte.OpenObject), seen = 0; more; more = cursor.more()) {
    const index = cursor.key(DEFINITION);
    if (index < 0) return null;
    seen = withKey(seen, index);
    const key = DEFINITION.names[index];
    if (key === "def") def = cursor.name();
    else if (key === "value") value = yield* decoder.read(cursor, true);
    else {
      for (let level = cursor.enter(Byte.OpenArray); level; level = cursor.more()) {
        levels.push(cursor.name());
        if (decoder.tired()) yield;
      }
    }
  }
  return def === undefined || value === undefined ? null : { def, value, levels };
}

function* parseDeclaration(cursor: Cursor, start: number): Work<DeclarationSource> {
  cursor.at = start;
  yield* cursor.skip(Byte.OpenObject);
  return yield* check("Declaration", yield* readJson(cursor.bytes, start, cursor.at, ""));
}

/** The keys of a term, and which of them go together. `schemas/grammar.ts` defines this, and a test holds the two together. */
import { Keys } from "../../wire/cursor.js";

/** The tags come first. `Body` is the tag of a member of a `fix` or `cofix`. `Var` and `Ref` stand alone, and need no bit. */
// biome-ignore format: a table
export const enum Key {
  App, Lam, Let, Pi, Match, Const, Sort, SProp, Fix, Cofix, Proj, Nat, Int63, Float64, String, Array, Erased, When, Body,
  Levels, Name, In, To, Type, Cases, Motive, Pick, Of, Default, Then, On,
  Var, Ref,
}

/** Each form's tag, then its other keys. */
// biome-ignore format: a table
const FORMS = [
  "app", "lam name?", "let in name?", "pi to name?", "match type cases motive?", "const levels?", "sort", "sprop",
  "fix pick?", "cofix pick?", "proj of", "nat type", "int63", "float64", "string", "array default of", "erased",
  "when then motive?", "body on? name?",
].map((form) => form.split(" "));

export const KEYS = new Keys([
  ...FORMS.map(([tag]) => tag),
  ..."levels name in to type cases motive pick of default then on var ref".split(" "),
]);

const bitsOf = (keys: string[]): number =>
  keys.reduce((bits, key) => bits | (1 << KEYS.names.indexOf(key.replace("?", ""))), 0);
const ALLOWED = Int32Array.from(FORMS, bitsOf);
const REQUIRED = Int32Array.from(FORMS, (keys) => bitsOf(keys.filter((key) => !key.endsWith("?"))));

/** The tag of an object that has the keys in `seen`, a bit for each, or -1 if no form has just those. */
export function tagOf(seen: number): Key | -1 {
  const tag = 31 - Math.clz32(seen & -seen);
  return tag <= Key.Body && (seen & ~ALLOWED[tag]) === 0 && (REQUIRED[tag] & ~seen) === 0 ? tag : -1;
}

export function holdsList(key: Key): boolean {
  return key === Key.App || key === Key.Cases || key === Key.When || key === Key.Array || holdsMembers(key);
}

export function holdsMembers(key: Key): boolean {
  return key === Key.Fix || key === Key.Cofix;
}

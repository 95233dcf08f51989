// Usage: node examples/type-checker/main.js [URL]
// With a URL the conversions go to that service, and without one they stay in this process.
import { Checker, parse } from "defeq";
import { Client } from "defeq/client";
import { TypeChecker } from "./checker.js";

/** Borrows defeq's parser, to spare this example one of its own. */
function term(text) {
  return parse(`normalize : ${text}`, { open: true }).normalizeBatch.goals[0].term;
}

function definition(name, type, value) {
  return { name, type: term(type), value: term(value) };
}

const modules = {
  Prelude: [
    definition("Nat", "Type", "forall (N : Type), (N -> N) -> N -> N"),
    definition("two", "Nat", "fun N s z => s (s z)"),
    definition("add", "Nat -> Nat -> Nat", "fun a b N s z => a N s (b N s z)"),
    definition("mul", "Nat -> Nat -> Nat", "fun a b N s => a N (b N s)"),
    definition("pow", "Nat -> Nat -> Nat", "fun a b N => b (N -> N) (a N)"),
    definition("Eq", "forall (A : Type), A -> A -> Type", "fun A x y => forall (P : A -> Type), P x -> P y"),
    definition("refl", "forall (A : Type) (x : A), Eq A x x", "fun A x P p => p"),
  ],
  Theorems: [
    definition("four", "Nat", "add two two"),
    definition("square", "Eq Nat (mul two two) four", "refl Nat four"),
    definition("tower", "Nat -> Nat", "fun n => pow two (pow two (pow two n))"),
    // Both sides are 2^65536.
    definition("huge", "Eq Nat (tower four) (tower (mul two two))", "refl Nat (tower four)"),
  ],
  Mistake: [definition("cube", "Eq Nat (mul two four) four", "refl Nat four")],
};

const [url] = process.argv.slice(2);
const checker = new TypeChecker(url === undefined ? new Checker() : new Client(url));
for (const [name, definitions] of Object.entries(modules)) {
  const { errors, conversions } = await checker.checkModule(definitions);
  console.log(`${name}: ${errors.length === 0 ? "accepted" : "rejected"} (${conversions} conversions in one batch)`);
  for (const error of errors) console.log(`  ${error}`);
}

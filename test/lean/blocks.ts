/** Inductive types on which Lean's kernel goes by the spelling. */
import { prelude } from "./export.js";

const INVALID = "where it may not occur";
const NESTED = { numNested: 1 };

/** The fields of `Tree A` after `n : Nat`, in which `T` stands for that type; true if Lean's kernel accepts it, or else our reason; and its further flags. */
export const BLOCKS: [string, string, true | string, object?][] = [
  ["under a redex", "(fun (X : Type) => X) T", true],
  ["where unfolding drops it", "first Nat (T → Nat)", true],
  ["as the domain of a λ", "Of (fun (n : first Nat T) => n)", INVALID],
  ["as the domain of a λ in a definition", "hides T", INVALID],
  ["as the type of a `let`", "Of (let (n : first Nat T) := 0; fun (m : Nat) => m)", INVALID],
  ["as a domain left of an arrow", "Of (fun (n : first Nat T) => n) → Nat", "left of an arrow", { isReflexive: true }],
  ["as a domain that unfolding drops", "first Nat (Of (fun (n : first Nat T) => n))", true],
  [
    "in the subject of a stuck recursor",
    "Nat.rec.{2} (fun (m : Nat) => Type) Nat (fun (m : Nat) (X : Type) => X) (second T n)",
    INVALID,
  ],
  ["at a parameter that is a redex", "Tree ((fun (X : Type) => X) A)", INVALID],
  ["at a parameter that a `let` gives", "let (X : Type) := A; Tree X", true],
  ["nested", "List T", true, NESTED],
  ["nested only after β", "(fun (X : Type) => List X) T", INVALID],
  ["nested, and again after β", "List T, (fun (X : Type) => List X) T", INVALID, NESTED],
  ["nested where unfolding drops it", "first Nat (List T)", true, NESTED],
  ["nested in two spellings", "List T, List ((fun (X : Type) => X) T)", true, { numNested: 2 }],
  ["nested, with a value of the original", "typed (List T) (List.nil T)", "wrong type", NESTED],
  ["nested on a field", "List (indexed T n)", "mention a field", NESTED],
];

function declare(file, header, constructors, flags) {
  const rules = constructors.map((each) => [...each, "Prop"]);
  file.inductive(header, { params: 1, isRec: true, recursor: "none : Prop", constructors: rules });
  const { inductive } = file.lines.at(-1);
  inductive.recs = [];
  Object.assign(inductive.types[0], flags);
}

/** An export that ends in such a type, and the place of that. Neither it nor `List` has a recursor. */
export function block(fields, flags = {}) {
  const file = prelude()
    .axiom("Of : (Nat → Nat) → Type")
    .def("first : Type → Type → Type", "fun (A : Type) (B : Type) => A")
    .def("second : Type → Nat → Nat", "fun (A : Type) (n : Nat) => n")
    .def("typed : (A : Type) → A → Type", "fun (A : Type) (a : A) => A")
    .def("indexed : Type → Nat → Type", "fun (A : Type) (n : Nat) => A")
    .def("hides : Type → Type", "fun (A : Type) => Of (fun (n : first Nat A) => n)");
  const list = [
    ["List.nil : (A : Type) → List A", 0],
    ["List.cons : (A : Type) → A → List A → List A", 2],
  ];
  declare(file, "List : Type → Type", list, {});
  const from = file.lines.filter((line) => line.inductive ?? line.def ?? line.axiom).length;
  const types = fields.replace(/\bT\b/g, "(Tree A)").split(", ");
  const binders = types.map((type, i) => `(x${i} : ${type})`).join(" ");
  declare(
    file,
    "Tree : Type → Type",
    [[`Tree.mk : (A : Type) (n : Nat) ${binders} → Tree A`, 1 + types.length]],
    flags,
  );
  return { text: file.text, from };
}

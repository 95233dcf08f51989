/** The prelude, with all else that `docs/terms.md` and `docs/primitives.md` let a client declare. */
import type * as Wire from "../../src/wire/index.js";
import { PRIMITIVE_NAMES, type PrimitiveName } from "../../src/wire/primitives.js";
import { PRELUDE } from "../support/prelude.js";
import { at, build, data, def, type Expr, fix, lam, match, sort, times } from "../support/terms.js";

export const onNat = (subject: Expr, zero: Expr, successor: Expr): Expr =>
  match(subject, "nat", [zero, lam("p", successor)]);

function resultsOf(op: PrimitiveName): Expr[] {
  if (/\.(eq|lt|le|equal)$/.test(op)) return ["false", "true"];
  if (op.endsWith("compare")) return ["Eq", "Lt", "Gt", ...(op === "float64.compare" ? ["Gt"] : [])];
  if (op === "float64.classify") return times(9, (index) => index);
  if (op === "float64.frshiftexp") return [["pair", "float", "int"]];
  return /^array\.(make|set|copy)/.test(op) ? ["id"] : [];
}

const native = (op: string) =>
  ({ op, type: "nat", ...(op.startsWith("b") && { false: "false", true: "true" }) }) as Wire.Native;

export const THEORY: Wire.Declaration[] = [
  ...PRELUDE,
  {
    universes: ["U", "V", "W"],
    constraints: [
      ["U", "<", "V"],
      ["V", "<=", "W"],
      ["W", "<=", "V"],
      [1, "<=", "U"],
    ],
  },
  // Each of these has a twin that differs in its name alone.
  data("False", {}),
  data("Absurd", {}),
  data("side", { Left: 0, Right: 0 }),
  data("count", { None: 0, More: 1 }),
  data("box", { Box: 1 }),
  data("unit", { tt: 0 }, { eta: true }),
  {
    ...data("Crate", { crate: 1 }, { params: 1, levels: ["u", "v", "w"] }),
    indices: 1,
    variances: ["covariant", "invariant", "irrelevant"],
  },
  ...["float", "string", "array", "Holds", "a", "b"].map((axiom) => ({ axiom })),
  ...PRIMITIVE_NAMES.map((op) => ({
    axiom: op,
    primitive: { op, into: resultsOf(op).map((result) => build(result)) },
  })),
  { axiom: "make", levels: ["u"], primitive: { op: "array.make", into: [build(["first", at("Poly", "u")])] } },
  { axiom: "sum", levels: ["u"], native: native("add") },
  { axiom: "word", levels: ["u"], int63: { op: "add" } },
  def(
    "sumIn",
    fix("sum", 1, lam("n m", match("m", "nat", ["n", lam("p", ["S", ["sum", "n", "p"]])], lam("_", sort("u"))))),
    {
      levels: ["u"],
      native: native("add"),
    },
  ),
  def(
    "same",
    fix("eq", 0, lam("n m", onNat("n", onNat("m", "true", "false"), match("m", "nat", ["false", ["eq", "p"]])))),
    {
      native: native("beq"),
    },
  ),
  /** `wait n x` is `x`, after a countdown. */
  def("wait", fix("wait", 0, lam("n x", onNat("n", "x", ["wait", "p", "x"])))),
  /** `later n f x` is `Box (f x)`: compiled code cannot know `x` when it makes that thunk. */
  def("later", lam("n f", fix("go", 0, lam("k x", onNat("k", ["Box", ["f", "x"]], ["go", "p", "x"]))))),
  def("upto", fix("upto", 0, lam("n", onNat("n", ["nil", "nat"], ["cons", "nat", "p", ["upto", "p"]])))),
];

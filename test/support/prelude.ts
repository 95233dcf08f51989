/** The declarations that examples and generated terms share. */
import * as Wire from "../../src/wire/index.js";
import { build, cofix, data, def, type Expr, fix, imax, lam, match, mutualFix, pi, proj, sort, succ } from "./terms.js";

export const WIDE_FIELDS = 11;

const onNat = (subject: string, zero: Expr, successor: Expr): Expr =>
  match(subject, "nat", [zero, lam("p", successor)]);
const onList = (nil: Expr, cons: Expr): Expr => match("l", "list", [nil, lam("x r", cons)]);
const addition = fix("add", 0, lam("n m", onNat("n", "m", ["S", ["add", "p", "m"]])));
const parity: [string, number, Expr][] = [
  ["even", 0, lam("n", onNat("n", "true", ["odd", "p"]))],
  ["odd", 0, lam("n", onNat("n", "false", ["even", "p"]))],
];

function int63Results(op: Wire.Int63Primitive["op"]): Expr[] {
  const { into } = Wire.INT63_OPERATIONS[op];
  if (into === 1) return [["pair", "int", "int"]];
  if (into === 2) return op.endsWith("c") ? ["C0", "C1"] : ["false", "true"];
  return into === 3 ? ["Eq", "Lt", "Gt"] : [];
}

export const INT63_NAMES = Object.keys(Wire.INT63_OPERATIONS) as Wire.Int63Primitive["op"][];
const TEST = { type: "nat", false: "false", true: "true" };

export const PRELUDE: Wire.Declaration[] = [
  data("nat", { O: 0, S: 1 }),
  data("bool", { true: 0, false: 0 }),
  data("comparison", { Eq: 0, Lt: 0, Gt: 0 }),
  data("tree", { L: 0, N: 2 }),
  data("list", { nil: 0, cons: 2 }, { params: 1 }),
  data("prod", { pair: 2 }, { params: 2, eta: true }),
  data("couple", { both: 2 }),
  data("subset", { exist: 2 }, { eta: true }),
  data("wide", { narrow: 0, spread: WIDE_FIELDS }),
  data("stream", { scons: 2 }),
  data("carry", { C0: 1, C1: 1 }),
  data("Lift", { up: 1 }, { levels: ["u"] }),
  { axiom: "int" },
  { axiom: "Proof" },
  { axiom: "secret" },
  { axiom: "Poly", levels: ["u"] },

  def("id", lam("x", "x")),
  def("first", lam("x y", "x")),
  def("second", lam("x y", "y")),
  def("compose", lam("f g x", ["f", ["g", "x"]])),
  def("twice", lam("f", ["compose", "f", "f"])),
  def("not", lam("b", match("b", "bool", ["false", "true"]))),
  def("pred", lam("n", onNat("n", 0, "p"))),
  def("add", addition),
  def("mul", fix("mul", 0, lam("n m", onNat("n", 0, ["add", "m", ["mul", "p", "m"]])))),
  def("iter", lam("f", fix("iter", 1, lam("x n", onNat("n", "x", ["f", ["iter", "x", "p"]]))))),
  def("even", mutualFix(parity, 0)),
  def("odd", mutualFix(parity, 1)),
  def("map", lam("B f", fix("map", 0, lam("l", onList(["nil", "B"], ["cons", "B", ["f", "x"], ["map", "r"]]))))),
  def("fold", fix("fold", 2, lam("f z l", onList("z", ["f", "x", ["fold", "f", "z", "r"]])))),
  def("swap", lam("A B p", ["pair", "B", "A", proj(1, "p"), proj(0, "p")])),
  def("from", cofix("from", lam("n", ["scons", "n", ["from", ["S", "n"]]]))),
  def("Next", sort(succ("u")), { levels: ["u"] }),
  def("Arrow", lam("A", pi("_", "A", sort(imax("u", "v")))), { levels: ["u", "v"] }),
  def("Forget", "nat", { levels: ["u"] }),

  def("plus", addition, { native: { op: "add", type: "nat" } }),
  def("minus", fix("minus", 1, lam("n m", onNat("m", "n", ["pred", ["minus", "n", "p"]]))), {
    native: { op: "sub", type: "nat" },
  }),
  def("times", fix("times", 1, lam("n m", onNat("m", 0, ["plus", "n", ["times", "n", "p"]]))), {
    native: { op: "mul", type: "nat" },
  }),
  def("atMost", fix("le", 0, lam("n m", onNat("n", "true", match("m", "nat", ["false", ["le", "p"]])))), {
    native: { op: "ble", ...TEST },
  }),
  ...Wire.NUMERAL_OPERATIONS.map((op) => ({ axiom: `nat.${op}`, native: { op, type: "nat" } })),
  ...Wire.NUMERAL_TESTS.map((op) => ({ axiom: `nat.${op}`, native: { op, ...TEST } })),
  ...INT63_NAMES.map((op) => {
    const into = int63Results(op).map((result) => build(result));
    return { axiom: `int.${op}`, int63: into.length === 0 ? { op } : { op, into } };
  }),
];

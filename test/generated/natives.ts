/**
 * Goals in which a native definition waits for a slow operand, so that a rival unfolds it. Its unfolding may stop at what the
 * client has hidden: an opaque definition, an axiom, an erased proof or a `when`.
 */
import type * as Wire from "../../src/wire/index.js";
import type { GeneratedBatch } from "../support/generate.js";
import { Random } from "../support/random.js";
import { def, type Expr, erased, fix, goal, lam, match, proj, times, when } from "../support/terms.js";
import { onNat, THEORY } from "./theory.js";

/** Terms that are `value` to the client, in which `hidden` and `hiddenId` are `value` and the identity. */
const DISGUISES: ((value: Expr) => Expr)[] = [
  (value) => value,
  () => "hidden",
  () => "behind",
  () => ["id", "hidden"],
  (value) => ["hiddenId", value],
  (value) => when("hidden", value, value),
  (value) => match(erased, "box", [lam("_", value)]),
  (value) => match("hiddenBox", "box", [lam("_", value)]),
  () => proj(0, "hiddenBox"),
];

/** `shortened` are the same declarations without the countdown, which is too deep for the reference. */
export function nativeGoals(seed: number): GeneratedBatch & { shortened: Wire.Declaration[] } {
  const random = new Random(seed);
  const [op, value] = random.pick<[Wire.Native["op"], Expr]>([
    ["mul", 0],
    ["pow", 1],
    ["pow", ["S", 0]],
    ["ble", "true"],
  ]);
  const isAxiom = random.chance(0.3);
  const hide = (name: string, term: Expr): Wire.Declaration => (isAxiom ? { axiom: name } : def(name, term));
  const inner = Array.isArray(value) ? 0 : value;
  const disguised = random.pick(DISGUISES)(inner);
  const base = Array.isArray(value) ? ["S", disguised] : disguised;
  const body =
    op === "ble"
      ? fix("f", 1, lam("m n", onNat("n", base, match("m", "nat", ["false", lam("q", ["f", "q", "p"])]))))
      : fix("f", 1, lam("m n", onNat("n", base, [op === "mul" ? "plus" : "times", "m", ["f", "m", "p"]])));
  const native = (
    op === "ble" ? { op, type: "nat", false: "false", true: "true" } : { op, type: "nat" }
  ) as Wire.Native;
  const declarations = [
    ...THEORY,
    hide("hidden", inner),
    hide("hiddenId", "id"),
    hide("hiddenBox", ["Box", inner]),
    def("slow", ["wait", random.pick([100, 15_000, 15_000]), 3]),
    def("behind", "hidden"),
    def("f", op === "ble" ? lam("n m", [body, "m", "n"]) : body, { native }),
  ];
  const uses: ((result: Expr) => Expr)[] = [
    (result) => result,
    (result) => ["Box", result],
    (result) => ["x", result],
    (result) => lam("_", ["a", result]),
    (result) => when(result, value, "a"),
    (result) => (op === "ble" ? match(result, "bool", ["a", "b"]) : onNat(result, "a", "b")),
    (result) => (op === "ble" ? ["not", result] : [random.pick(["plus", "nat.add", "same"]), 1, result]),
  ];
  const goals = times(4, (index) => {
    const call = op === "ble" ? ["f", 0, "slow"] : ["f", "slow", 0];
    const state = random.below(1 << 20);
    const use = (result: Expr): Expr => uses[state % uses.length](result);
    const other = random.chance(0.6) ? value : op === "ble" ? "false" : 2;
    return goal("x", use(call), use(other), { id: `native ${index}` });
  });
  const opaque = isAxiom ? [] : ["hidden", "hiddenId", "hiddenBox"].filter(() => random.chance(0.8));
  const shortened = declarations.map((each) => ("def" in each && each.def === "slow" ? def("slow", 3) : each));
  return { declarations, terms: [], goals, options: { opaque }, shortened };
}
